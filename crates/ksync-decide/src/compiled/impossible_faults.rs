//! [`Reduction::ImpossibleFaults`](crate::Reduction::ImpossibleFaults): faults that no local state could show.
//!
//! Each test is a necessary condition read off the definition of the fault, so it holds whatever the queues do.

use super::{Group, LocalState, PairId};
use crate::search::Outcome;

impl Group {
    /// Whether the outcome is possible, for all that the automata show one by one.
    pub(crate) fn may_show(&self, outcome: Outcome) -> bool {
        let each_has =
            |test: &dyn Fn(LocalState) -> bool| self.processes().all(|process| self.local_states_of(process).any(test));
        match outcome {
            Outcome::Deadlock => {
                each_has(&|local| self.is_quiet(local))
                    && self.local_states().any(|local| self.is_quiet(local) && !self.is_final(local))
            }
            Outcome::Orphan | Outcome::CleanEnd => each_has(&|local| self.is_quiet(local) && self.is_final(local)),
            Outcome::Unspecified => self.local_states().any(|local| self.may_jam(local)),
            Outcome::Target => true,
        }
    }

    /// Whether the local state only receives, and what is sent to its process could block all of its receives.
    pub(crate) fn may_jam(&self, local: LocalState) -> bool {
        let may_misfit = |pair: PairId| self.sent(pair).iter().any(|&message| !self.takes(local, message));
        self.only_receives(local)
            && if self.has_mailboxes {
                self.inbound(self.owner(local)).any(may_misfit)
            } else {
                self.listened(local).all(may_misfit)
            }
    }
}
