//! What the key of a summarised configuration shows: who can move, and who may be stuck.

use super::queue::Contents;
use super::scope::{Scope, Slot};
use super::table::{Summary, Table};
use crate::model::compiled::{Edge, LocalState, Message, Move, PairId, Process, QueueId, Victim};
use crate::model::queue_test::QueueTest;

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

    /// Whether a send on the pair has to wait.
    #[inline]
    pub(super) fn is_full(self, pair: PairId) -> bool {
        let Some(capacity) = self.scope.group.layout.carrier(pair).capacity else { return false };
        self.scope
            .slot(pair)
            .is_some_and(|slot| self.table.shape(self.state.queues[slot.index()]).prefix.len() >= capacity)
    }

    /// Unlike all else here, this looks at the sets too. The scope has every queue whole.
    pub(super) fn may_pass(self, test: &QueueTest) -> bool {
        test.may_pass(&self.state.control, |queue| {
            let slot = self.scope.slot(self.scope.group.layout.queue(queue).pairs[0]);
            let summary = slot.map_or(Summary::EMPTY, |slot| self.state.queues[slot.index()]);
            Contents { shape: self.table.shape(summary), adjacent: self.table.adjacent(summary) }
        })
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
        let has_room = move |step: &Move| step.edge().is_none_or(|edge| !self.is_full(edge.pair));
        let own_moves = self.scope.group.own_moves(self.local(process)).map(Move::from).filter(has_room);
        self.receives(process).map(Move::Receive).chain(own_moves)
    }

    fn may_block(self, local: LocalState, queue: QueueId) -> bool {
        let group = self.scope.group;
        group.layout.queue(queue).pairs.iter().any(|&pair| match self.scope.slot(pair) {
            Some(slot) => self.head(slot).is_some_and(|head| group.is_blocked_by(local, head)),
            None => group.may_refuse(local, pair),
        })
    }

    pub(super) fn may_be_blocked(self, process: Process) -> bool {
        let (group, local) = (self.scope.group, self.local(process));
        group.only_receives(local) && group.receives_by_queue(local).all(|(queue, _)| self.may_block(local, queue))
    }

    /// Whether the process is not final, or the queue not empty, and no step of it is enabled.
    pub(super) fn is_waiting(self, victim: Victim) -> bool {
        let group = self.scope.group;
        match victim {
            Victim::Process(process) => !group.is_final(self.local(process)) && self.moves(process).next().is_none(),
            Victim::Queue(queue) => {
                let queue = group.layout.queue(queue);
                let has_taker = |head| queue.readers.iter().any(|&reader| group.takes(self.local(reader), head));
                let is_taken = |slot| self.head(slot).is_some_and(has_taker);
                self.scope.slot(queue.pairs[0]).is_some_and(|slot| !self.is_empty(slot) && !is_taken(slot))
            }
        }
    }

    pub(super) fn may_be_stuck(self, process: Process) -> bool {
        let (group, local) = (self.scope.group, self.local(process));
        let is_there =
            |edge: &Edge| self.scope.slot(edge.pair).is_some_and(|slot| self.head(slot) == Some(edge.message));
        group.internals(local).is_empty()
            && group.sends(local).iter().all(|edge| self.is_full(edge.pair))
            && group
                .receives_by_queue(local)
                .all(|(queue, edges)| !edges.iter().any(is_there) || self.may_block(local, queue))
    }
}
