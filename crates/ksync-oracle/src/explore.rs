//! Everything that a model can do, by enumeration.

use std::collections::{BTreeSet, HashSet, VecDeque};

use crate::chart::{self, Lines};
use crate::model::{Act, Faults, Model, World};

/// What the reachable configurations show. Unless `complete`, only what was seen is known.
#[derive(Clone, Debug, Default)]
pub struct Configurations {
    /// Whether every configuration was visited.
    pub complete: bool,
    /// The faults seen.
    pub faults: Faults,
    /// The configurations seen.
    pub worlds: Vec<World>,
    /// The control states seen.
    pub control_states: BTreeSet<Vec<usize>>,
}

/// Visits up to about `limit` configurations, breadth first.
pub fn configurations(model: &Model, limit: usize) -> Configurations {
    let mut found = Configurations::default();
    let mut seen = HashSet::from([model.start()]);
    let mut frontier = VecDeque::from([model.start()]);
    while let Some(world) = frontier.pop_front() {
        if seen.len() > limit {
            return found;
        }
        let Faults { deadlock, orphan, unspecified } = model.faults(&world);
        found.faults.deadlock |= deadlock;
        found.faults.orphan |= orphan;
        found.faults.unspecified |= unspecified;
        let after_crashes = model.crashes(&world).into_iter().map(|crash| crash.1);
        let successors = model.steps(&world).into_iter().map(|step| step.2).chain(after_crashes);
        frontier.extend(successors.filter(|next| seen.insert(next.clone())));
        found.control_states.insert(world.control.clone());
        found.worlds.push(world);
    }
    Configurations { complete: true, ..found }
}

/// What the charts of the executions show. Unless `complete`, `least_k` is only a lower bound.
#[derive(Clone, Copy, Debug)]
pub struct Charts {
    /// Whether the answer is exact.
    pub complete: bool,
    /// The largest of the least k of the charts seen; `None` if one has no k.
    pub least_k: Option<usize>,
}

/// Visits up to about `limit` executions, shortest first, counting as one those with the same chart and end.
pub fn charts(model: &Model, limit: usize) -> Charts {
    let start: (Lines, World) = (vec![Vec::new(); model.machines.len()], model.start());
    let mut seen = HashSet::from([start.clone()]);
    let mut judged = HashSet::new();
    let mut frontier = VecDeque::from([start]);
    let mut least_k = 1;
    while let Some((lines, world)) = frontier.pop_front() {
        // Long charts are slow to split, and a thin model reaches them within any limit.
        if seen.len() > limit || lines.iter().map(Vec::len).sum::<usize>() > 24 {
            return Charts { complete: false, least_k: Some(least_k) };
        }
        for (process, act, next) in model.steps(&world) {
            let mut lines = lines.clone();
            if act != Act::Tau {
                lines[process].push(act);
            }
            // A last send is a round by itself, so only a receive can raise k.
            if matches!(act, Act::Receive(..)) && judged.insert(lines.clone()) {
                match chart::least_k(&lines) {
                    Some(k) => least_k = least_k.max(k),
                    None => return Charts { complete: true, least_k: None },
                }
            }
            if seen.insert((lines.clone(), next.clone())) {
                frontier.push_back((lines, next));
            }
        }
    }
    Charts { complete: true, least_k: Some(least_k) }
}
