//! The part of a set that passes a test of several variables together.

use std::hash::Hash;

use super::forest::{Branch, Branches, Level, Node, Pausable, Value, push_unless_empty};
use super::space::Space;
use super::variables::Variables;
use crate::support::collections::HashMap;
use crate::support::tuning::diagram_costs;

/// An automaton that reads some values of a path, from the top down. It starts in the default state.
pub(super) trait Reader {
    type State: Copy + Default + Eq + Hash;

    fn read(&mut self, state: Self::State, variables: &Variables<'_>, level: Level, value: Value) -> Self::State;

    /// Called at the end of the path that was read last.
    fn accepts(&mut self, state: Self::State) -> bool;
}

struct Selection<R: Reader> {
    reader: R,
    parts: HashMap<(Node, R::State), Node>,
}

impl Space<'_> {
    /// The paths whose values at these levels the reader accepts.
    pub(super) fn selection<R: Reader>(&mut self, set: Node, mut levels: Vec<Level>, reader: R) -> Pausable<Node> {
        levels.sort_unstable();
        levels.dedup();
        Selection { reader, parts: HashMap::default() }.part(self, Level::ROOT, set, &levels, R::State::default())
    }
}

impl<R: Reader> Selection<R> {
    fn part(
        &mut self,
        space: &mut Space<'_>,
        level: Level,
        set: Node,
        unread: &[Level],
        state: R::State,
    ) -> Pausable<Node> {
        let Some((&next, later)) = unread.split_first() else {
            return Ok(if self.reader.accepts(state) { set } else { Node::EMPTY });
        };
        if let Some(&known) = self.parts.get(&(set, state)) {
            return Ok(known);
        }
        space.forest.spend(2 * (diagram_costs::NODE + diagram_costs::BRANCH * space.forest.positions(set).len()))?;

        let mut branches = Branches::new();
        for position in space.forest.positions(set) {
            let Branch { value, child } = space.forest.branch(position);
            let (unread, state) = match level == next {
                true => (later, self.reader.read(state, &space.variables, level, value)),
                false => (unread, state),
            };
            push_unless_empty(&mut branches, value, self.part(space, level.below(), child, unread, state)?);
        }
        let part = space.forest.node(&branches);
        self.parts.insert((set, state), part);
        Ok(part)
    }
}
