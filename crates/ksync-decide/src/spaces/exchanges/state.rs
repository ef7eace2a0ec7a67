//! An abstract configuration.

use super::fate::{Fate, Sent};
use super::pin::{Mark, Pin};
use super::rows::Rows;
use crate::model::compiled::{Edge, Group, InternalClosure, LocalState, Message, PairId, Process};
use crate::model::goal::GoalId;
use crate::support::collections::{Packer, Unpacker, bits_for};

/// What the rest of the execution is for. Only `Running` and `Pinned` have further exchanges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Running,
    Pinned(Pin),
    /// Every process runs on until it can only wait.
    Stalling,
    /// This process runs on until it can only receive, and then its senders do until it is blocked. In a shared mailbox
    /// one sender is enough, and the pair says which.
    Blocking(Process, Option<PairId>),
    /// Processes run on to the control states of this goal. What they send no longer matters.
    Reaching(GoalId),
}

#[derive(Clone, Copy)]
pub(super) struct Closed {
    pub(super) pair: PairId,
    /// Its first unmatched message, if that is known to be the head of its queue.
    pub(super) head: Option<Message>,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) control: Vec<LocalState>,
    pub(super) phase: Phase,
    /// In order of pair.
    pub(super) closed: Vec<Closed>,
    pub(super) rows: Rows,
    /// The processes that have acted since the pin, in order.
    pub(super) marks: Vec<Mark>,
}

impl State {
    #[inline]
    pub(super) fn is_open(&self, pair: PairId) -> bool {
        self.closed.binary_search_by_key(&pair, |closed| closed.pair).is_err()
    }

    #[inline]
    pub(super) fn closed_into(&self, group: &Group, process: Process) -> &[Closed] {
        let receiver = |closed: &Closed| group.pair(closed.pair).receiver;
        let from = &self.closed[self.closed.partition_point(|closed| receiver(closed) < process)..];
        &from[..from.partition_point(|closed| receiver(closed) == process)]
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        8 + (self.control.len() + self.closed.len() + self.marks.len()) / 4 + self.rows.effort()
    }

    #[inline]
    pub(super) fn mark(&self, process: Process) -> Result<usize, usize> {
        self.marks.binary_search_by_key(&process, |mark| mark.process)
    }

    #[inline]
    pub(super) fn is_touched(&self, process: Process) -> bool {
        self.mark(process).is_ok()
    }

    /// The receive of the pinned message, if it can be taken now and closes a cycle through all exchanges since the
    /// pin.
    pub(super) fn closing_receive(&self, group: &Group, internal: &mut InternalClosure) -> Option<Edge> {
        let Phase::Pinned(Pin { message, .. }) = self.phase else { return None };
        let receiver = group.receiver_of(message);
        let sink = self.marks[self.mark(receiver).ok()?].sink?;
        if self.marks.iter().any(|mark| mark.sink.is_some_and(|other| other != sink)) {
            return None;
        }
        internal
            .closure(group, self.control[receiver.index()])
            .iter()
            .find_map(|&local| group.receives_of(local, message).next())
    }

    /// Accounts for one send, leaving the control state alone.
    #[inline]
    pub(super) fn send(&mut self, group: &Group, Sent { edge, fate }: Sent) -> bool {
        if fate != Fate::Matched {
            // A second unmatched message on a pair follows the first in every order, so it tells nothing new.
            let Err(at) = self.closed.binary_search_by_key(&edge.pair, |closed| closed.pair) else { return true };
            self.closed.insert(at, Closed { pair: edge.pair, head: (fate == Fate::Head).then_some(edge.message) });
        }
        self.rows.send(group, edge.pair, fate)
    }

    pub(super) fn forget_queues(&mut self) {
        self.closed.clear();
        self.rows.clear();
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.control.clone_from(&other.control);
        self.phase = other.phase;
        self.closed.clone_from(&other.closed);
        self.rows.copy_from(&other.rows);
        self.marks.clone_from(&other.marks);
    }

    pub(super) fn pack<'a>(&self, group: &Group, words: &'a mut Vec<u32>) -> &'a [u32] {
        let mut packer = Packer::new(words);
        group.pack_control(&self.control, &mut packer);
        match self.phase {
            Phase::Running => packer.put_count(0),
            Phase::Pinned(pin) => {
                packer.put_count(1);
                pin.pack(group, &self.marks, &mut packer);
            }
            Phase::Stalling => packer.put_count(2),
            Phase::Reaching(goal) => {
                packer.put_count(3);
                packer.put_count(goal.index());
            }
            Phase::Blocking(target, pair) => {
                packer.put_count(4 + pair.map_or(0, |pair| 1 + pair.index()));
                packer.put(target.index(), bits_for(group.process_count()));
            }
        }

        // One number says both which pair is closed and whether its head is known.
        let code = |closed: &Closed| closed.head.map_or(group.message_count() + closed.pair.index(), Message::index);
        packer.put_list(self.closed.iter().map(code), bits_for(group.message_count() + group.pairs().len()));
        self.rows.pack(group, &mut packer);
        packer.finish()
    }

    pub(super) fn unpack(&mut self, group: &Group, words: &[u32]) {
        let mut unpacker = Unpacker::new(words);
        group.unpack_control(&mut unpacker, &mut self.control);
        self.marks.clear();
        self.phase = match unpacker.take_count() {
            0 => Phase::Running,
            1 => Phase::Pinned(Pin::unpack(group, &mut self.marks, &mut unpacker)),
            2 => Phase::Stalling,
            3 => Phase::Reaching(GoalId::new(unpacker.take_count())),
            code => Phase::Blocking(
                Process::new(unpacker.take(bits_for(group.process_count()))),
                code.checked_sub(5).map(PairId::new),
            ),
        };

        let decode = |code: usize| match code.checked_sub(group.message_count()) {
            Some(pair) => Closed { pair: PairId::new(pair), head: None },
            None => Closed { pair: group.pair_of(Message::new(code)), head: Some(Message::new(code)) },
        };
        unpacker.take_list(&mut self.closed, bits_for(group.message_count() + group.pairs().len()), decode);
        self.rows.unpack(group, &mut unpacker);
    }
}
