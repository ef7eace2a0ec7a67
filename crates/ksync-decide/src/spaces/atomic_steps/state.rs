//! One configuration between atomic steps.

use super::ignored_messages::KeptMessages;
use super::steps::{Step, Steps};
use crate::model::compiled::{Group, LocalState, Message, PairId, Process, QueueId};
use crate::support::collections::{Packer, Unpacker, bits_for};

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct State {
    pub(super) control: Vec<LocalState>,
    /// Pair by pair, oldest first.
    pub(super) queued: Vec<Message>,
}

impl State {
    #[inline]
    pub(super) fn local(&self, process: Process) -> LocalState {
        self.control[process.index()]
    }

    /// How many messages come before this one in the order of pairs. It must be the first of a pair, or past its last.
    #[inline]
    pub(super) fn position(&self, bound: Message) -> usize {
        self.queued.partition_point(|&message| message < bound)
    }

    #[inline]
    pub(super) fn queue(&self, group: &Group, pair: PairId) -> &[Message] {
        let messages = &group.pair(pair).messages;
        let rest = &self.queued[self.position(messages.start)..];
        &rest[..rest.iter().take_while(|&&message| message < messages.end).count()]
    }

    /// How many messages the pairs of one of the group's own queues have together.
    pub(super) fn length(&self, group: &Group, queue: QueueId) -> usize {
        group.layout.queue(queue).pairs.iter().map(|&pair| self.queue(group, pair).len()).sum()
    }

    /// The queues that are not empty.
    #[inline]
    pub(super) fn queues(&self, group: &Group) -> impl Iterator<Item = &[Message]> {
        self.queued.chunk_by(|&first, &second| group.pair_of(first) == group.pair_of(second))
    }

    /// Lists the steps that are possible, with their processes, in the order of those.
    pub(super) fn list_enabled(&self, steps: &Steps<'_>, enabled: &mut Vec<(Process, Step)>) {
        let group = steps.group;
        let mut heads = self.queues(group).map(|queue| queue[0]).peekable();
        enabled.clear();
        for (process, &local) in group.processes().zip(&self.control) {
            enabled.extend(steps.taking(local, None).map(|&step| (process, step)));
            while let Some(head) = heads.next_if(|&head| group.receiver_of(head) == process) {
                enabled.extend(steps.taking(local, Some(head)).map(|&step| (process, step)));
            }
        }
    }

    /// Becomes what a possible step makes of `before`.
    pub(super) fn follow(
        &mut self,
        before: &Self,
        steps: &Steps<'_>,
        kept: &KeptMessages,
        process: Process,
        step: &Step,
    ) {
        let group = steps.group;
        self.control.clone_from(&before.control);
        self.queued.clone_from(&before.queued);

        if let Some(message) = step.receive {
            self.queued.remove(self.position(group.pair(group.pair_of(message)).messages.start));
        }
        if std::mem::replace(&mut self.control[process.index()], step.to) != step.to {
            let inbox = group.messages_into(process);
            self.queued.retain(|message| !inbox.contains(message) || kept.has(step.to, *message));
        }
        for &message in steps.sends(step) {
            let pair = group.pair(group.pair_of(message));
            if kept.has(self.local(pair.receiver), message) {
                self.queued.insert(self.position(pair.messages.end), message);
            }
        }
    }

    /// A pair whose head jams its receiver, or would if it were first in that one's mailbox.
    pub(super) fn blocking_pair(&self, group: &Group) -> Option<PairId> {
        let blocks = |&head: &Message| {
            let receiver = group.receiver_of(head);
            let local = self.local(receiver);
            let is_blocked = |pair| self.queue(group, pair).first().is_some_and(|&head| !group.takes(local, head));
            group.only_receives(local)
                && !group.takes(local, head)
                && (group.has_shared_mailbox(receiver) || group.listened(local).all(is_blocked))
        };
        self.queues(group).map(|queue| queue[0]).find(blocks).map(|head| group.pair_of(head))
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        4 + (self.control.len() + self.queued.len()) / 4
    }

    pub(super) fn pack(&self, group: &Group, packer: &mut Packer<'_>) {
        group.pack_control(&self.control, packer);
        packer.put_list(self.queued.iter().map(|message| message.index()), bits_for(group.message_count()));
    }

    pub(super) fn unpack(&mut self, group: &Group, unpacker: &mut Unpacker<'_>) {
        group.unpack_control(unpacker, &mut self.control);
        unpacker.take_list(&mut self.queued, bits_for(group.message_count()), Message::new);
    }
}
