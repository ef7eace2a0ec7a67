//! Which processes a search follows, and how it stores their queues.
//!
//! A search stores its messages in *slots*. In the simplest scope every process takes part and every queue is one slot.
//! There are two ways to store less. Both allow more executions than the system has, so what they rule out is ruled
//! out, and what they find has to be tried on the real queues.
//!
//! # Splitting mailboxes
//!
//! If two clients each send one request to a server, its mailbox can be in two orders, and ten clients give millions. A
//! scope that splits mailboxes has a slot for each sender instead, and so never stores that order. Every execution with
//! mailboxes is also one with a queue for each pair, and the head of a mailbox is the head of one of its pairs. So no
//! goal is lost, provided that a process counts as possibly blocked as soon as it refuses the head of any of its pairs.
//! Atomic steps do this unless they are exact, and summaries do it as [`Reduction::SplitMailboxes`](crate::Reduction).
//!
//! # Leaving processes out
//!
//! That two voters never disagree may follow from those two and their leader, however many other voters there are. This
//! is [`Reduction::Localisation`](crate::Reduction), after Kurshan's reduction of that name. A process that is left out
//! may have sent, at any time, any message that it has a transition for, and need have sent none. What is sent to it is
//! dropped. Take any execution, and keep only the steps of the processes in the scope. Those are an execution of the
//! smaller system, with the same local states and the same queues between them, so the smaller system reaches every
//! goal that the real one does.
//!
//! A localised search starts with the processes that its goal names. Whenever it finds a path that counts on a message
//! which was never sent, it starts again with [that sender](Scope::missing_sender) added.

use std::ops::Range;

use ksync_automata::msc::id_type;

use super::compiled::{Group, Message, Move, PairId, Process, QueueId, Storage};
use crate::support::collections::Lists;

id_type! {
    /// A queue as a search stores it.
    pub(crate) Slot
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mailboxes {
    Exact,
    Split,
}

/// What a step does to the stored queues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    None,
    Reads(Slot),
    /// It receives from the slot, and leaves the message there.
    Copies(Slot),
    Writes(Slot),
}

pub(crate) struct Scope<'a> {
    pub(crate) group: &'a Group,
    pub(crate) mailboxes: Mailboxes,
    /// In increasing order.
    pub(crate) processes: Vec<Process>,
    /// By pair. `None` if one of its ends is left out.
    slots: Vec<Option<Slot>>,
    /// By slot.
    pairs: Lists<PairId>,
    /// By slot. Messages are numbered pair by pair, so those of a slot are consecutive.
    messages: Vec<Range<Message>>,
    /// By message, and meaningless for one that has no slot.
    slots_by_message: Vec<Slot>,
    /// By slot.
    storages: Vec<Storage>,
}

impl<'a> Scope<'a> {
    pub(crate) fn whole(group: &'a Group, mailboxes: Mailboxes) -> Self {
        Self::new(group, group.processes().collect(), mailboxes)
    }

    pub(crate) fn new(group: &'a Group, mut processes: Vec<Process>, mailboxes: Mailboxes) -> Self {
        processes.sort_unstable();
        processes.dedup();
        let inbound = processes.iter().flat_map(|&process| group.inbound(process));
        let kept = inbound.filter(|&pair| processes.binary_search(&group.pair(pair).sender).is_ok()).collect();
        Self::with_pairs(group, processes, kept, mailboxes)
    }

    /// All processes, but only the queues that have a capacity. The others may offer anything that is sent on them.
    pub(crate) fn finite_part(group: &'a Group) -> Self {
        let pairs = (0..group.pairs().len()).map(PairId::new);
        let kept = pairs.filter(|&pair| group.layout.carrier(pair).capacity.is_some()).collect();
        Self::with_pairs(group, group.processes().collect(), kept, Mailboxes::Exact)
    }

    fn with_pairs(group: &'a Group, processes: Vec<Process>, kept: Vec<PairId>, mailboxes: Mailboxes) -> Self {
        let share_a_slot = |first: &PairId, second: &PairId| {
            mailboxes == Mailboxes::Exact && group.layout.queue_of(*first) == group.layout.queue_of(*second)
        };

        let (mut slots, mut pairs, mut messages) = (vec![None; group.pairs().len()], Lists::default(), Vec::new());
        let mut slots_by_message = vec![Slot::new(0); group.message_count()];
        for (sharing, slot) in kept.chunk_by(share_a_slot).zip((0..).map(Slot::new)) {
            let range = group.pair(sharing[0]).messages.start..group.pair(sharing[sharing.len() - 1]).messages.end;
            sharing.iter().for_each(|pair| slots[pair.index()] = Some(slot));
            slots_by_message[range.start.index()..range.end.index()].fill(slot);
            pairs.push(sharing.iter().copied());
            messages.push(range);
        }
        let storages = (0..messages.len()).map(|slot| group.layout.carrier(pairs[slot][0]).storage).collect();
        Self { group, mailboxes, processes, slots, pairs, messages, slots_by_message, storages }
    }

    pub(crate) fn has(&self, process: Process) -> bool {
        self.processes.binary_search(&process).is_ok()
    }

    /// The last process that is left out, and that the moves receive from.
    pub(crate) fn missing_sender(&self, moves: &[Move]) -> Option<Process> {
        let received = moves.iter().rev().filter_map(|step| step.received());
        received.map(|message| self.group.pair(self.group.pair_of(message)).sender).find(|&sender| !self.has(sender))
    }

    #[inline]
    pub(crate) fn slot(&self, pair: PairId) -> Option<Slot> {
        self.slots[pair.index()]
    }

    /// For a message that has one.
    #[inline]
    pub(crate) fn slot_of(&self, message: Message) -> Slot {
        self.slots_by_message[message.index()]
    }

    pub(crate) fn slots(&self) -> impl ExactSizeIterator<Item = Slot> + use<> {
        (0..self.messages.len()).map(Slot::new)
    }

    #[inline]
    pub(crate) fn pairs(&self, slot: Slot) -> &[PairId] {
        &self.pairs[slot.index()]
    }

    #[inline]
    pub(crate) fn messages(&self, slot: Slot) -> &Range<Message> {
        &self.messages[slot.index()]
    }

    #[inline]
    pub(crate) fn capacity(&self, slot: Slot) -> Option<usize> {
        self.group.layout.carrier(self.pairs(slot)[0]).capacity
    }

    #[inline]
    pub(crate) fn storage(&self, slot: Slot) -> Storage {
        self.storages[slot.index()]
    }

    /// The queue that the slot is, or is split from.
    #[inline]
    pub(crate) fn queue(&self, slot: Slot) -> QueueId {
        self.group.layout.queue_of(self.pairs(slot)[0])
    }

    #[inline]
    pub(crate) fn access(&self, step: Move) -> Access {
        match (step, step.edge().and_then(|edge| self.slot(edge.pair))) {
            (Move::Send(edge), Some(slot))
                if !self.group.kind(edge.message).is_lost && self.capacity(slot) != Some(0) =>
            {
                Access::Writes(slot)
            }
            (Move::Receive(_), Some(slot)) if self.storage(slot) != Storage::GrowingSet => Access::Reads(slot),
            (Move::Receive(_) | Move::Copy(_), Some(slot)) => Access::Copies(slot),
            _ => Access::None,
        }
    }

    /// Whether a slot of this length holds more messages than there are transitions to send them, with nothing to stop
    /// it.
    #[inline]
    pub(crate) fn seems_to_grow(&self, slot: Slot, length: usize) -> bool {
        let send_count = || self.pairs(slot).iter().map(|&pair| self.group.pair(pair).send_count).sum();
        length > 1 && length > send_count() && self.capacity(slot).is_none()
    }
}
