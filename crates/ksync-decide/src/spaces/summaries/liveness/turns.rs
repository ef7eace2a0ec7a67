//! A short fair loop in a fair component.
//!
//! The loop need not meet all that the component raises, only what it raises itself. So it goes to the nearest step
//! that meets a duty which is still open, and home once there is none.

use std::collections::VecDeque;

use super::super::transitions::MoveId;
use super::components::{Component, Ledger};
use crate::model::compiled::Move;
use crate::model::fairness::Duty;
use crate::search::StateIndex;
use crate::support::collections::{HashMap, HashSet};
use crate::support::tuning::Work;

/// One turn from this state. `None` if the component is fair only with some duties waived.
pub(super) fn turn_from(ledger: &mut Ledger<'_, '_>, component: &Component, home: StateIndex) -> Option<Vec<Move>> {
    ledger.enter(component);
    let (mut open, mut met): (HashSet<Duty>, HashSet<Duty>) = Default::default();
    let (mut moves, mut at) = (Vec::new(), home);
    open.extend(ledger.raised_in(home));
    while !open.is_empty() || at != home {
        let is_wanted = |step, to| match open.is_empty() {
            true => to == home,
            false => ledger.met_by(step).iter().any(|duty| open.contains(duty)),
        };
        let (way, visited) = nearest(ledger, component, at, is_wanted)?;
        ledger.work += 20 * visited as Work;
        for (step, to) in way {
            met.extend(ledger.met_by(step));
            open.extend(ledger.raised_in(to).iter().chain(ledger.raised_by(step)));
            moves.push(ledger.fixpoint.transitions.step(step));
            at = to;
        }
        open.retain(|duty| !met.contains(duty));
    }
    Some(moves)
}

/// A shortest path that ends in a wanted step, and how many states it took to find it.
fn nearest(
    ledger: &Ledger<'_, '_>,
    component: &Component,
    start: StateIndex,
    is_wanted: impl Fn(MoveId, StateIndex) -> bool,
) -> Option<(Vec<(MoveId, StateIndex)>, usize)> {
    let mut came_from: HashMap<StateIndex, (StateIndex, MoveId)> = HashMap::default();
    let mut frontier = VecDeque::from([start]);
    while let Some(mut state) = frontier.pop_front() {
        if let Some(last) = ledger.steps(component, state).find(|&(step, to)| is_wanted(step, to)) {
            let mut way = vec![last];
            while let Some(&(before, step)) = came_from.get(&state) {
                way.push((step, state));
                state = before;
            }
            way.reverse();
            return Some((way, came_from.len()));
        }
        for (step, to) in ledger.steps(component, state).filter(|&(_, to)| to != start) {
            came_from.entry(to).or_insert_with(|| {
                frontier.push_back(to);
                (state, step)
            });
        }
    }
    None
}
