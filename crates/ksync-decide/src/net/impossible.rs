//! [`Reduction::ImpossibleFaults`](crate::Reduction::ImpossibleFaults): faults that no local state could show.
//!
//! Each test is a necessary condition read off the definition of the fault, so it holds whatever the queues do.

use super::{Net, Node, PairId};
use crate::search::Outcome;

impl Net {
    /// Whether the outcome is possible, for all that the automata show one by one.
    pub(crate) fn may_show(&self, outcome: Outcome) -> bool {
        let each_has = |test: &dyn Fn(Node) -> bool| self.actors().all(|actor| self.nodes_of(actor).any(test));
        match outcome {
            Outcome::Deadlock => {
                each_has(&|node| self.is_quiet(node))
                    && self.nodes().any(|node| self.is_quiet(node) && !self.is_final(node))
            }
            Outcome::Orphan | Outcome::CleanEnd => each_has(&|node| self.is_quiet(node) && self.is_final(node)),
            Outcome::Unspecified => self.nodes().any(|node| self.may_jam(node)),
            Outcome::Target => true,
        }
    }

    /// Whether the node only receives, and what is sent to its actor could block all of its receives.
    pub(crate) fn may_jam(&self, node: Node) -> bool {
        let may_misfit = |pair: PairId| self.sent(pair).iter().any(|&letter| !self.takes(node, letter));
        self.only_receives(node)
            && if self.has_mailboxes {
                self.inbound(self.owner(node)).any(may_misfit)
            } else {
                self.listened(node).all(may_misfit)
            }
    }
}
