//! What the key of a summarised configuration shows: who can move, and who may be stuck.

use super::queue::{Contents, Detail};
use super::table::{Summary, Table};
use crate::model::compiled::{Edge, LocalState, Message, Process, Storage};
use crate::model::queue_test::QueueTest;
use crate::model::queues::{Queues, Update};
use crate::model::scope::{Scope, Slot};

/// A control state with a summary for each slot. Processes that are left out stay in their initial states.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) control: Vec<LocalState>,
    pub(crate) queues: Vec<Summary>,
    /// How many there have been, if there is a limit.
    pub(crate) crashes: usize,
}

/// Only the parts of a state that every configuration which it stands for agrees on.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub(super) scope: &'a Scope<'a>,
    pub(super) table: &'a Table,
    pub(super) state: &'a State,
}

impl<'a> Queues<'a> for Key<'a> {
    #[inline]
    fn scope(self) -> &'a Scope<'a> {
        self.scope
    }

    #[inline]
    fn local(self, process: Process) -> LocalState {
        self.state.control[process.index()]
    }

    /// A queue with a capacity is kept whole in its prefix.
    #[inline]
    fn length(self, slot: Slot) -> usize {
        let summary = self.state.queues[slot.index()];
        if summary.is_empty() { 0 } else { self.table.shape(summary).prefix.len().max(1) }
    }

    #[inline]
    fn head(self, slot: Slot) -> Option<Message> {
        self.table.head(self.state.queues[slot.index()])
    }

    #[inline]
    fn head_for(self, local: LocalState, slot: Slot) -> Option<Message> {
        self.scope.group.head_for(local, self.table.shape(self.state.queues[slot.index()]).front())
    }

    #[inline]
    fn crashes(self) -> usize {
        self.state.crashes
    }
}

impl Key<'_> {
    #[inline]
    pub(super) fn is_empty(self, slot: Slot) -> bool {
        self.state.queues[slot.index()].is_empty()
    }

    #[inline]
    pub(super) fn has_tail(self, slot: Slot) -> bool {
        self.table.shape(self.state.queues[slot.index()]).has_tail()
    }

    /// Unlike all else here, this looks at the sets too. The scope has every queue whole.
    pub(super) fn may_pass(self, test: &QueueTest) -> bool {
        test.may_pass(&self.state.control, |queue| {
            let slot = self.scope.slot(self.scope.group.layout.queue(queue).pairs[0]);
            let summary = slot.map_or(Summary::EMPTY, |slot| self.state.queues[slot.index()]);
            Contents { shape: self.table.shape(summary), adjacent: self.table.adjacent(summary) }
        })
    }
}

/// Collects the summaries that a slot may have after a step.
pub(super) struct Outcomes<'a> {
    pub(super) table: &'a mut Table,
    /// By slot.
    pub(super) details: &'a [Detail],
    pub(super) before: &'a State,
    pub(super) after: &'a mut Vec<Summary>,
}

impl Update for Outcomes<'_> {
    fn put(&mut self, scope: &Scope<'_>, slot: Slot, send: Edge) {
        let (detail, before) = (&self.details[slot.index()], self.before.queues[slot.index()]);
        let is_there = !before.is_empty() && scope.storage(slot) != Storage::Exact;
        self.after.push(if before == Summary::DEAD || is_there {
            before
        } else {
            self.table.send(detail, before, detail.symbol(send))
        });
    }

    fn take(&mut self, _: &Scope<'_>, slot: Slot, receive: Edge) {
        self.after.extend(self.table.receive(
            &self.details[slot.index()],
            self.before.queues[slot.index()],
            receive.message,
        ));
    }
}
