//! Which processes and queues a summary has.
//!
//! It may leave processes out: see [`localisation`](super::localisation).
//!
//! With [`Reduction::SplitMailboxes`](crate::Reduction::SplitMailboxes) it keeps the pairs of a shared mailbox apart,
//! so that sends into it commute and the order of different senders is never stored. Every execution with mailboxes is
//! one with a queue for each pair, and the head of a mailbox is the head of one of its pairs. So no goal is lost,
//! provided that a process counts as possibly blocked as soon as the head of any of its pairs does not fit.

use ksync_automata::msc::id_type;

use crate::model::compiled::{Group, PairId, Process};

id_type! {
    /// A queue that a summary has.
    pub(crate) Slot
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mailboxes {
    Exact,
    Split,
}

#[derive(Clone)]
pub(crate) struct Scope<'a> {
    pub(crate) group: &'a Group,
    pub(super) mailboxes: Mailboxes,
    /// In increasing order.
    pub(super) processes: Vec<Process>,
    /// By pair. `None` if one of its ends is left out.
    slots: Vec<Option<Slot>>,
    /// By slot.
    pairs: Vec<Vec<PairId>>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(group: &'a Group, mut processes: Vec<Process>, mailboxes: Mailboxes) -> Self {
        processes.sort_unstable();
        processes.dedup();
        let mut scope = Self { group, mailboxes, processes, slots: vec![None; group.pairs().len()], pairs: Vec::new() };

        let inbound = scope.processes.iter().flat_map(|&process| group.inbound(process));
        let kept: Vec<PairId> = inbound.filter(|&pair| scope.has(group.pair(pair).sender)).collect();
        let share_a_slot = |first: &PairId, second: &PairId| {
            mailboxes == Mailboxes::Exact && group.layout.queue_of(*first) == group.layout.queue_of(*second)
        };
        for pairs in kept.chunk_by(share_a_slot) {
            for pair in pairs {
                scope.slots[pair.index()] = Some(Slot::new(scope.pairs.len()));
            }
            scope.pairs.push(pairs.to_vec());
        }
        scope
    }

    pub(super) fn has(&self, process: Process) -> bool {
        self.processes.binary_search(&process).is_ok()
    }

    #[inline]
    pub(crate) fn slot(&self, pair: PairId) -> Option<Slot> {
        self.slots[pair.index()]
    }

    pub(crate) fn slots(&self) -> impl ExactSizeIterator<Item = Slot> + use<> {
        (0..self.pairs.len()).map(Slot::new)
    }

    #[inline]
    pub(super) fn capacity(&self, slot: Slot) -> Option<usize> {
        self.group.layout.carrier(self.pairs(slot)[0]).capacity
    }

    #[inline]
    pub(crate) fn pairs(&self, slot: Slot) -> &[PairId] {
        &self.pairs[slot.index()]
    }
}
