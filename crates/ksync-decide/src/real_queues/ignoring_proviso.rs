//! Making sure that [stubborn sets](super::stubborn_sets) ignore no process for ever.
//!
//! Suppose that some run from a state shows a violation, and that none of its processes is chosen there. An edge is
//! *reliable* if every such run is still possible after it. All edges are, except a reception from a contested mailbox
//! that the run could forbid, by putting a rival message first.
//!
//! It is then enough that, for every state and every process that can move in it, a path of reliable edges leads to a
//! state where that process is chosen: somewhere on that path a process of the run is chosen, and the run gets shorter.
//! A process that can move stays so until it does. So each state follows one reliable edge after another, to a cycle,
//! and only one state of each such cycle needs to be checked. Where the check fails, the ignored processes are forced.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::{RealQueues, Scratch};
use crate::Reason;
use crate::budget::Budget;
use crate::collections::HashSet;
use crate::compiled::Process;
use crate::search::{Search, StateIndex};

#[derive(Default)]
pub(crate) struct IgnoringProviso {
    /// The states that are known to ignore nobody.
    is_fair: BitVec,
    /// All states before this one are among them.
    checked: usize,
    scratch: Scratch,
}

impl IgnoringProviso {
    /// Checks the states that an exhausted search has gained since the last call. Returns false if that gave it
    /// further edges, so that it has to run again. A search that tracks no onward edges needs no check, and passes.
    pub(crate) fn enforce(
        &mut self,
        search: &mut Search<RealQueues<'_>>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Reason> {
        let (new, forced) = (self.checked..search.onward().len(), search.space.forced.len());
        self.is_fair.resize(new.end, false);
        let mut is_walked: BitVec = BitVec::repeat(false, new.end);
        for start in new.map(StateIndex::new) {
            let mut at = start;
            while !self.is_fair[at.index()] && !is_walked.replace(at.index(), true) {
                at = search.onward()[at.index()];
            }
            if !self.is_fair[at.index()] {
                let ignored = self.ignored_from(at, search, budget)?;
                if !ignored.is_empty() {
                    search.space.forced.insert(at, ignored);
                    search.revisit(at, budget).inspect_err(|_| drop(search.space.forced.remove(&at)))?;
                }
            }
            at = start;
            while !self.is_fair.replace(at.index(), true) {
                at = search.onward()[at.index()];
            }
            self.checked += 1;
        }
        Ok(search.space.forced.len() == forced)
    }

    /// The processes that can move in a state, and are chosen in none that reliable edges lead to.
    fn ignored_from(
        &mut self,
        root: StateIndex,
        search: &mut Search<RealQueues<'_>>,
        budget: &Budget<'_>,
    ) -> Result<Vec<Process>, Reason> {
        let (group, scratch) = (search.space.group, &mut self.scratch);
        search.space.load(scratch, root, search.store.get(root));
        let mut ignored: Vec<Process> = group
            .processes()
            .filter(|&process| scratch.receptions.is_enabled(group, &scratch.state, process))
            .collect();
        let (mut seen, mut frontier, mut edges) = (HashSet::default(), VecDeque::from([root]), Vec::new());
        while let Some(index) = frontier.pop_front() {
            search.space.load(scratch, index, search.store.get(index));
            ignored.retain(|process| !scratch.stubborn_set.chosen().contains(process));
            if ignored.is_empty() || self.is_fair.get(index.index()).is_some_and(|is_fair| *is_fair) {
                return Ok(Vec::new());
            }
            search.edges(index, &budget.alarm, &mut edges)?;
            frontier
                .extend(edges.iter().filter(|(next, link)| link.is_reliable && seen.insert(*next)).map(|edge| edge.0));
        }
        Ok(ignored)
    }
}
