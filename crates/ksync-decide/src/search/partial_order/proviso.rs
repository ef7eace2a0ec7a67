//! The [ignoring proviso](super#the-ignoring-proviso) of a breadth-first search.

use std::collections::VecDeque;

use super::cycles::CycleWalk;
use crate::search::{Link, Search, Space, StateIndex};
use crate::support::budget::{Alarm, Budget};
use crate::support::collections::HashSet;
use crate::support::unknown::Reason;

impl<S: Space> Search<S> {
    /// The state of a further cycle of followers. All states so far must have been expanded.
    pub(crate) fn next_cycle(&self, walk: &mut CycleWalk) -> Option<StateIndex> {
        walk.next(self.followers.len(), |state| std::slice::from_ref(&self.followers[state.index()]))
    }

    /// Forces a state on each new cycle that needs it. That may add states.
    pub(in crate::search) fn enforce_proviso(&mut self, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let mut walk = std::mem::take(&mut self.proviso_walk);
        while let Some(state) = self.next_cycle(&mut walk) {
            // After an error the walk starts afresh, and so meets this state again.
            if let Some(ignored) = S::ignored_from(self, state, &walk, &budget.alarm)? {
                self.forced.entry(state).or_default().extend(ignored);
            }
            if self.forced.contains_key(&state) {
                self.expand_again(state, budget)?;
            }
        }
        self.proviso_walk = walk;
        Ok(())
    }

    /// Those of the `suspects` that survive every state which `root` leads to. `keep` is given the search and each
    /// state, and drops those that do not survive it. None survives a state that the `walk` is done with.
    pub(crate) fn survivors<T>(
        &mut self,
        root: StateIndex,
        mut suspects: Vec<T>,
        walk: &CycleWalk,
        follows: impl Fn(Link) -> bool,
        mut keep: impl FnMut(&mut Self, StateIndex, &mut Vec<T>),
        alarm: &Alarm,
    ) -> Result<Vec<T>, Reason> {
        let mut seen = HashSet::from_iter([root]);
        let mut frontier = VecDeque::from([root]);
        let mut edges = Vec::new();
        while let Some(state) = frontier.pop_front() {
            keep(self, state, &mut suspects);
            if suspects.is_empty() || walk.is_done(state) {
                return Ok(Vec::new());
            }
            self.edges(state, alarm, &mut edges)?;
            frontier.extend(
                edges.iter().filter(|&&(next, link)| follows(link) && seen.insert(next)).map(|&(next, _)| next),
            );
        }
        Ok(suspects)
    }
}
