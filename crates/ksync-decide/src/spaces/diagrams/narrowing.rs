//! Looking for a way to a bad configuration in a small part of the reachable ones first.
//!
//! Most of a large system has nothing to do with any one fault. A [descent](super::descent) is far quicker in a part where
//! the queues that the fault does not need stay short. Values are numbered as they are found, so the short queues have the
//! low numbers.

use super::descent::Descent;
use super::forest::{Level, Node, Pausable, Value};
use super::run::Run;
use super::selection::Reader;
use super::space::Space;
use super::starts::Play;
use super::variables::{Variable, Variables};
use crate::model::compiled::Move;

/// Descents in ever larger parts.
pub(super) struct Narrowing {
    reachable: Node,
    bad: Node,
    /// How many values of each queue the next part is to have. `None` once the whole has been started on.
    fewest: Option<usize>,
    descent: Option<(Descent, Run)>,
}

impl Narrowing {
    pub(super) fn new(bad: Node, reachable: Node) -> Self {
        Self { reachable, bad, fewest: Some(2), descent: None }
    }

    /// The moves of the next descent that gets to a bad configuration, if any does.
    pub(super) fn next_way(&mut self, space: &mut Space<'_>) -> Pausable<Option<Vec<Move>>> {
        loop {
            if let Some((descent, run)) = &mut self.descent {
                let has_arrived = descent.finish(space, run)?;
                if let Some((_, run)) = self.descent.take().filter(|_| has_arrived) {
                    return Ok(Some(run.moves));
                }
            }
            let Some(fewest) = self.fewest else { return Ok(None) };
            let narrowed = space.narrowed(self.reachable, self.bad, fewest)?;
            let part = narrowed.unwrap_or(self.reachable);
            let target = space.forest.intersection(self.bad, part)?;
            self.descent = (part != Node::EMPTY).then(|| (Descent::within(space, target, part), Run::new(space)));
            self.fewest = narrowed.map(|part| if part == Node::EMPTY { 2 * fewest } else { 8 * fewest });
        }
    }
}

/// By level: the greatest value that is let through.
struct Ceilings(Vec<Value>);

impl Reader for Ceilings {
    /// Whether one was exceeded.
    type State = bool;

    fn read(&mut self, is_exceeded: bool, _: &Variables<'_>, level: Level, value: Value) -> bool {
        is_exceeded || value > self.0[level.index()]
    }

    fn accepts(&mut self, is_exceeded: bool) -> bool {
        !is_exceeded
    }
}

impl Space<'_> {
    /// The part of a set in which each queue has one of its `fewest` first values, or one that is no later than in the
    /// simplest bad configuration. Empty unless it has a way from the start to a bad one. `None` if that would be all values.
    fn narrowed(&mut self, set: Node, bad: Node, fewest: usize) -> Pausable<Option<Node>> {
        let simplest = self.forest.first(bad);
        let ceilings: Vec<Value> = simplest.iter().map(|&value| value.max(Value::new(fewest - 1))).collect();
        let is_cut = |level: &Level| {
            let domain = self.variables.domain(*level);
            matches!(domain.variable, Variable::Slot(_)) && domain.values.len() > ceilings[level.index()].index() + 1
        };
        let levels: Vec<Level> = (0..ceilings.len()).map(Level::new).filter(is_cut).collect();
        if levels.is_empty() {
            return Ok(None);
        }
        let part = self.selection(set, levels, Ceilings(ceilings))?;
        let bad = self.forest.intersection(bad, part)?;
        let leading = self.attractor(Play::Anything, Level::ROOT, bad, part)?;
        Ok(Some(if self.forest.contains(leading, &self.variables.initial_values()) { leading } else { Node::EMPTY }))
    }
}
