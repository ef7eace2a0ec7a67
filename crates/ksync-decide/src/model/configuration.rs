//! A configuration whose queues are stored exactly.

use std::ops::Range;

use super::compiled::{Edge, Group, LocalState, Message, Move, PairId, Process, QueueId, Storage};
use super::goal::{Goal, Snapshot};
use super::queues::{Queues, Update};
use super::scope::{Mailboxes, Scope, Slot};
use crate::soundness::{Features, GoalKinds};
use crate::support::collections::{Packer, Unpacker, bits_for};

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Configuration {
    pub(crate) control: Vec<LocalState>,
    /// Slot by slot, oldest first. Most queues are empty, so one list is much smaller than a list for each.
    pub(crate) queued: Vec<Message>,
    /// How many there have been, if there is a limit.
    pub(crate) crashes: usize,
}

/// A configuration, with the scope that says what its slots are.
#[derive(Clone, Copy)]
pub(crate) struct ExactQueues<'a>(pub(crate) &'a Scope<'a>, pub(crate) &'a Configuration);

impl Configuration {
    /// `None` if the moves, in this order, are no execution.
    pub(crate) fn after(scope: &Scope<'_>, moves: &[Move]) -> Option<Self> {
        let mut end = Self::unpacked(scope.group, &[]);
        for &step in moves {
            step.target().filter(|_| ExactQueues(scope, &end).may_allow(step))?;
            end.make(scope, step);
        }
        Some(end)
    }

    /// Makes a move that is possible.
    pub(crate) fn make(&mut self, scope: &Scope<'_>, step: Move) {
        step.targets().for_each(|to| self.control[scope.group.owner(to).index()] = to);
        self.crashes += scope.group.counted_crashes(step);
        self.apply(scope, step);
    }

    /// How many queued messages come before this one. It must be the first of a slot, or just after the last.
    #[inline]
    pub(crate) fn position(&self, bound: Message) -> usize {
        self.queued.partition_point(|&message| message < bound)
    }

    /// The positions of the messages of some consecutive slots.
    #[inline]
    pub(crate) fn positions(&self, messages: &Range<Message>) -> Range<usize> {
        let start = self.position(messages.start);
        start..start + self.queued[start..].iter().take_while(|&&message| message < messages.end).count()
    }

    /// Puts a message at the end of its slot, unless that is a set and has it.
    #[inline]
    pub(crate) fn push(&mut self, scope: &Scope<'_>, message: Message) {
        let slot = scope.slot_of(message);
        let end = self.position(scope.messages(slot).end);
        if scope.storage(slot) == Storage::Exact || self.queued[..end].last() != Some(&message) {
            self.queued.insert(end, message);
        }
    }

    /// Takes out the oldest message of this kind.
    #[inline]
    pub(crate) fn pop(&mut self, scope: &Scope<'_>, message: Message) {
        let start = self.position(scope.messages(scope.slot_of(message)).start);
        self.queued.remove(start + self.queued[start..].iter().take_while(|&&skipped| skipped != message).count());
    }

    #[inline]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.control.clone_from(&other.control);
        self.queued.clone_from(&other.queued);
        self.crashes = other.crashes;
    }

    /// About how much work it is to copy, change or pack it.
    pub(crate) fn effort(&self) -> usize {
        4 + (self.control.len() + self.queued.len()) / 4
    }

    #[inline]
    pub(crate) fn pack(&self, group: &Group, packer: &mut Packer<'_>) {
        group.pack_control(&self.control, packer);
        group.pack_crashes(self.crashes, packer);
        packer.put_list(self.queued.iter().map(|message| message.index()), bits_for(group.message_count()));
    }

    #[inline]
    pub(crate) fn unpack(&mut self, group: &Group, unpacker: &mut Unpacker<'_>) {
        group.unpack_control(unpacker, &mut self.control);
        self.crashes = group.unpack_crashes(unpacker);
        unpacker.take_list(&mut self.queued, bits_for(group.message_count()), Message::new);
    }

    /// The initial configuration packs to no words at all.
    pub(crate) fn unpacked(group: &Group, words: &[u32]) -> Self {
        let mut configuration = Self::default();
        configuration.unpack(group, &mut Unpacker::new(words));
        configuration
    }
}

impl Update for Configuration {
    fn put(&mut self, scope: &Scope<'_>, _: Slot, send: Edge) {
        self.push(scope, send.message);
    }

    fn take(&mut self, scope: &Scope<'_>, _: Slot, receive: Edge) {
        self.pop(scope, receive.message);
    }
}

impl<'a> Queues<'a> for ExactQueues<'a> {
    #[inline]
    fn scope(self) -> &'a Scope<'a> {
        self.0
    }

    #[inline]
    fn local(self, process: Process) -> LocalState {
        self.1.control[process.index()]
    }

    #[inline]
    fn length(self, slot: Slot) -> usize {
        self.1.positions(self.0.messages(slot)).len()
    }

    #[inline]
    fn head(self, slot: Slot) -> Option<Message> {
        let messages = self.0.messages(slot);
        self.1.queued.get(self.1.position(messages.start)).copied().filter(|&first| first < messages.end)
    }

    #[inline]
    fn head_for(self, local: LocalState, slot: Slot) -> Option<Message> {
        let messages = self.0.messages(slot);
        let later = self.1.queued[self.1.position(messages.start)..].iter().copied();
        self.0.group.head_for(local, later.take_while(|&message| message < messages.end))
    }

    #[inline]
    fn crashes(self) -> usize {
        self.1.crashes
    }
}

impl<'a> ExactQueues<'a> {
    /// The contents of each slot that is not empty.
    #[inline]
    pub(crate) fn filled(self) -> impl Iterator<Item = &'a [Message]> {
        self.1.queued.chunk_by(move |&first, &second| self.0.slot_of(first) == self.0.slot_of(second))
    }

    /// The messages of one of the group's own queues. If the scope splits that, they are not in their order.
    fn contents(self, queue: QueueId) -> &'a [Message] {
        let (group, pairs) = (self.0.group, &self.0.group.layout.queue(queue).pairs);
        let messages = group.pair(pairs[0]).messages.start..group.pair(pairs[pairs.len() - 1]).messages.end;
        &self.1.queued[self.1.positions(&messages)]
    }

    /// A pair whose head blocks a reader for good, or would if it were first in that one's mailbox.
    #[inline]
    pub(crate) fn blocking_pair(self) -> Option<PairId> {
        let group = self.0.group;
        let blocking_head = |queue: &[Message]| {
            let blocks = |&reader: &Process| {
                let local = Some(self.local(reader)).filter(|&local| group.only_receives(local))?;
                let head = group.head_for(local, queue.iter().copied());
                head.filter(|&head| !group.takes(local, head) && self.may_be_blocked(reader))
            };
            group.layout.carrier(group.pair_of(queue[0])).readers.iter().find_map(blocks)
        };
        self.filled().find_map(blocking_head).map(|head| group.pair_of(head))
    }

    /// For a goal about victims, this tells only the plain cases. `is_stuck` is whether no process has a move.
    #[inline]
    pub(crate) fn reaches(self, goal: &Goal<'_>, is_stuck: bool) -> bool {
        let (control, has_messages) = (&self.1.control[..], !self.1.queued.is_empty());
        if let Goal::Queues(test) = goal {
            return test.may_pass(control, |queue| self.contents(queue));
        }
        // What a blocked process has skipped is older than its head, and another reader may yet take that.
        let may_be_shared = self.0.group.layout.has(Features::DEFERRAL | Features::SEVERAL_READERS);
        let shows_goal = goal.is(GoalKinds::UNSPECIFIED) || goal.is(GoalKinds::UNDELIVERABLE) && !may_be_shared;
        let has_unspecified = shows_goal && self.blocking_pair().is_some();
        goal.is_reached(
            self.0.group,
            Snapshot { control, is_stuck, has_unspecified, has_messages, has_dead_message: false },
        )
    }

    pub(crate) fn is_stuck(self) -> bool {
        self.0.processes.iter().all(|&process| !self.may_move(process))
    }

    /// What a witness for the goal needs beside its moves: whose message is first in a queue, or the whole order.
    pub(crate) fn heads(self, goal: &Goal<'_>) -> Vec<Move> {
        if self.0.mailboxes == Mailboxes::Split {
            return Vec::from_iter(self.blocking_pair().filter(|_| goal.is(GoalKinds::UNSPECIFIED)).map(Move::Head));
        }
        let shown = if goal.is(GoalKinds::CONTENTS) { usize::MAX } else { 1 };
        let messages = self.filled().flat_map(|queue| queue.iter().take(shown));
        messages.map(|&message| Move::Head(self.0.group.pair_of(message))).collect()
    }
}
