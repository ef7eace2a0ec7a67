//! The ignoring proviso: [stubborn sets](super::stubborn_sets) must not put a process off for ever. The problem, and
//! its cure in the terminal components of the reduced graph, are Valmari's (*Stubborn sets for reduced state space
//! generation*, 1990).
//!
//! Suppose that some run from a state shows a violation, and that none of its processes is chosen there. An edge is
//! *reliable* if every such run is still possible after it. All edges are, except a reception from a shared mailbox
//! that the run could forbid, by putting a rival message first.
//!
//! It is then enough that, for every state and every process that can move in it, a path of reliable edges leads to a
//! state where that process is chosen: somewhere on that path a process of the run is chosen, and the run gets shorter
//! ([gathers](super::gathers) says why it does so there too). A process that can move stays so until it does. So each
//! state follows one reliable edge after another, to a cycle, and only one state of each such cycle needs to be
//! checked. Where the check fails, the ignored processes are forced into the set.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::space::{RealQueues, Scratch};
use crate::model::compiled::Process;
use crate::search::{Search, StateIndex};
use crate::support::budget::Budget;
use crate::support::collections::HashSet;
use crate::support::unknown::Reason;

#[derive(Default)]
pub(crate) struct IgnoringProviso {
    /// The states that are known to ignore nobody.
    is_met: BitVec,
    /// All states before this one are among them.
    checked: usize,
    scratch: Scratch,
}

impl IgnoringProviso {
    /// Checks the states that an exhausted search has gained since the last call. Returns false if that gave it
    /// further edges, so that it has to run again. A search that has no followers needs no check, and passes.
    pub(crate) fn enforce(
        &mut self,
        search: &mut Search<RealQueues<'_>>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Reason> {
        let count = search.followers().len();
        let forced_before = search.space.forced.len();
        self.is_met.resize(count, false);

        let mut is_walked: BitVec = BitVec::repeat(false, count);
        for start in (self.checked..count).map(StateIndex::new) {
            let mut at = start;
            while !self.is_met[at.index()] && !is_walked.replace(at.index(), true) {
                at = search.followers()[at.index()];
            }
            if !self.is_met[at.index()] {
                self.force_ignored(at, search, budget)?;
            }

            at = start;
            while !self.is_met.replace(at.index(), true) {
                at = search.followers()[at.index()];
            }
            self.checked += 1;
        }
        Ok(search.space.forced.len() == forced_before)
    }

    fn force_ignored(
        &mut self,
        at: StateIndex,
        search: &mut Search<RealQueues<'_>>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        let ignored = self.ignored_from(at, search, budget)?;
        if ignored.is_empty() {
            return Ok(());
        }

        search.space.forced.insert(at, ignored);
        let revisited = search.revisit(at, budget);
        if revisited.is_err() {
            // The search may go on later, and must not count on edges that were never stored.
            search.space.forced.remove(&at);
        }
        revisited
    }

    /// The processes that can move in a state, and are chosen in none that reliable edges lead to.
    fn ignored_from(
        &mut self,
        root: StateIndex,
        search: &mut Search<RealQueues<'_>>,
        budget: &Budget<'_>,
    ) -> Result<Vec<Process>, Reason> {
        let group = search.space.settings.group;
        let scratch = &mut self.scratch;
        search.space.load(scratch, root, search.store.get(root));
        let mut ignored: Vec<Process> = group
            .processes()
            .filter(|&process| scratch.receptions.is_enabled(group, &scratch.state, process))
            .collect();

        let mut seen = HashSet::default();
        let mut frontier = VecDeque::from([root]);
        let mut edges = Vec::new();
        while let Some(index) = frontier.pop_front() {
            search.space.load(scratch, index, search.store.get(index));
            ignored.retain(|process| !scratch.stubborn_set.chosen().contains(process));
            if ignored.is_empty() || self.is_met.get(index.index()).is_some_and(|is_met| *is_met) {
                return Ok(Vec::new());
            }

            search.edges(index, &budget.alarm, &mut edges)?;
            let unseen = edges.iter().filter(|(next, link)| link.is_reliable && seen.insert(*next));
            frontier.extend(unseen.map(|&(next, _)| next));
        }
        Ok(ignored)
    }
}
