//! What the key of a summarised configuration shows: who can move, and who may be stuck.

use super::scope::{Scope, Slot};
use super::table::{Summary, Table};
use crate::compiled::{Edge, LocalState, Message, Move, PairId, Process, Victim};

/// A control state with a summary for each slot. Processes that are left out stay in their initial states.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) control: Vec<LocalState>,
    pub(crate) queues: Vec<Summary>,
}

/// Only the parts of a state that every configuration which it stands for agrees on.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub(super) scope: &'a Scope<'a>,
    pub(super) table: &'a Table,
    pub(super) state: &'a State,
}

impl<'a> Key<'a> {
    #[inline]
    pub(super) fn local(self, process: Process) -> LocalState {
        self.state.control[process.index()]
    }

    #[inline]
    pub(super) fn is_empty(self, slot: Slot) -> bool {
        self.state.queues[slot.index()].is_empty()
    }

    #[inline]
    pub(super) fn head(self, slot: Slot) -> Option<Message> {
        self.table.head(self.state.queues[slot.index()])
    }

    #[inline]
    pub(super) fn has_tail(self, slot: Slot) -> bool {
        self.table.shape(self.state.queues[slot.index()]).last.is_some()
    }

    /// The receives whose message is at the head of its slot, or may come at any time from a process that is left out.
    fn receives(self, process: Process) -> impl Iterator<Item = Edge> + 'a {
        let group = self.scope.group;
        let is_possible = move |edge: &Edge| match self.scope.slot(edge.pair) {
            Some(slot) => self.head(slot) == Some(edge.message),
            None => group.sent(edge.pair).binary_search(&edge.message).is_ok(),
        };
        group.receives(self.local(process)).iter().copied().filter(is_possible)
    }

    /// Every move that the process may be able to make, receives first.
    pub(super) fn moves(self, process: Process) -> impl Iterator<Item = Move> + 'a {
        self.receives(process).map(Move::Receive).chain(self.scope.group.own_moves(self.local(process)).map(Move::from))
    }

    pub(super) fn may_be_jammed(self, process: Process) -> bool {
        let group = self.scope.group;
        let local = self.local(process);
        let may_misfit = |pair: PairId| match self.scope.slot(pair) {
            Some(slot) => self.head(slot).is_some_and(|head| !group.takes(local, head)),
            None => group.may_refuse(local, pair),
        };
        group.only_receives(local)
            && if group.has_shared_mailbox(process) {
                group.inbound(process).any(may_misfit)
            } else {
                group.listened(local).all(may_misfit)
            }
    }

    /// Whether the process is not final, or the queue not empty, and no step of it is enabled.
    pub(super) fn is_waiting(self, victim: Victim) -> bool {
        let group = self.scope.group;
        match victim {
            Victim::Process(process) => !group.is_final(self.local(process)) && self.moves(process).next().is_none(),
            Victim::Queue(queue) => {
                let queue = group.layout.queue(queue);
                let is_taken = |slot| self.head(slot).is_some_and(|head| group.takes(self.local(queue.reader), head));
                self.scope.slot(queue.pairs[0]).is_some_and(|slot| !self.is_empty(slot) && !is_taken(slot))
            }
        }
    }

    pub(super) fn may_be_stuck(self, process: Process) -> bool {
        let has_message = || self.receives(process).any(|edge| self.scope.slot(edge.pair).is_some());
        self.scope.group.is_quiet(self.local(process)) && (!has_message() || self.may_be_jammed(process))
    }
}
