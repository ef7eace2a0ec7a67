//! One configuration, and the steps that change it.

use super::dead_queues;
use super::mailbox_order::{Later, MailboxOrder};
use super::monitor::Monitor;
use super::position::{Position, Positions};
use super::settings::{Monitoring, Settings};
use crate::model::compiled::{Group, LocalState, Message, OwnMove, PairId, Process};
use crate::model::configuration::Configuration;
use crate::model::goal::Snapshot;
use crate::search::Finding;
use crate::support::collections::{Packer, Unpacker, bits_for};

#[derive(Default)]
pub(super) struct State {
    pub(super) configuration: Configuration,
    /// In increasing order.
    blocked: Vec<Process>,
    /// Whether a message that will never be read has been forgotten.
    has_dropped_message: bool,
    pub(super) order: MailboxOrder,
    pub(super) monitor: Monitor,
}

impl State {
    #[inline]
    pub(super) fn local(&self, process: Process) -> LocalState {
        self.configuration.control[process.index()]
    }

    #[inline]
    pub(super) fn message(&self, position: Position) -> Message {
        self.configuration.queued[position.index()]
    }

    #[inline]
    pub(super) fn messages(&self, positions: &Positions) -> &[Message] {
        &self.configuration.queued[positions.0.clone()]
    }

    #[inline]
    pub(super) fn queue(&self, group: &Group, pair: PairId) -> Positions {
        Positions(self.configuration.positions(&group.pair(pair).messages))
    }

    /// The messages on their way to a process.
    #[inline]
    pub(super) fn inbox(&self, group: &Group, process: Process) -> Positions {
        Positions(self.configuration.positions(&group.messages_into(process)))
    }

    /// Each process that has messages waiting, with their positions.
    pub(super) fn inboxes<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = (Process, Positions)> + 'a {
        let runs =
            self.configuration.queued.chunk_by(|&first, &second| group.receiver_of(first) == group.receiver_of(second));
        runs.scan(0, |end, run| {
            let start = std::mem::replace(end, *end + run.len());
            Some((group.receiver_of(run[0]), Positions(start..*end)))
        })
    }

    #[inline]
    pub(super) fn is_blocked(&self, process: Process) -> bool {
        self.blocked.binary_search(&process).is_ok()
    }

    /// What is known to follow some message in a shared mailbox. Only for a group that has one.
    pub(super) fn later_than_any(&self) -> Later {
        self.order.later_than(&Positions(0..self.configuration.queued.len()))
    }

    pub(super) fn snapshot(&self, is_stuck: bool) -> Snapshot<'_> {
        let has_unspecified = !self.blocked.is_empty();
        let has_messages = self.has_dropped_message || !self.configuration.queued.is_empty() || has_unspecified;
        Snapshot {
            control: &self.configuration.control,
            is_stuck,
            has_unspecified,
            has_messages,
            has_dead_message: self.has_dropped_message,
        }
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        6 + self.configuration.effort() + self.order.word_count() + 2 * self.monitor.word_count()
    }

    pub(super) fn act(&mut self, settings: &Settings<'_>, process: Process, own: OwnMove) {
        let group = settings.group;
        self.configuration.control[process.index()] = own.target();

        if let OwnMove::Send(edge) = own {
            let position = self.queue(group, edge.pair).end();
            let receiver = group.pair(edge.pair).receiver;
            self.configuration.queued.insert(position.index(), edge.message);
            if settings.has_mailbox_order {
                self.order.send(position, process, receiver, group.has_shared_mailbox(receiver));
            }
            if settings.is_monitored() {
                self.monitor.send(position, process);
            }
            self.sweep(settings, receiver, &Positions(position.index()..position.index() + 1));
        }
        self.sweep(settings, process, &self.inbox(group, process));
    }

    /// Receives a message, and says what that does to the conflict graph.
    pub(super) fn take(
        &mut self,
        settings: &Settings<'_>,
        process: Process,
        position: Position,
        to: LocalState,
    ) -> Option<Finding> {
        self.configuration.control[process.index()] = to;

        let mut inbox = self.inbox(settings.group, process);
        if settings.group.has_shared_mailbox(process) {
            self.order.take_first(position, process, &inbox);
        } else if settings.has_mailbox_order {
            self.order.take(position, process);
        }
        let finding = match settings.monitoring {
            Monitoring::UpTo(cap) => self.monitor.receive(position, process, cap),
            Monitoring::Off => None,
        };

        self.remove(settings, position);
        inbox.0.end -= 1;
        self.sweep(settings, process, &inbox);
        finding
    }

    /// In a shared mailbox, `head` is the message that comes first.
    pub(super) fn block(&mut self, settings: &Settings<'_>, process: Process, head: Option<Position>) {
        self.blocked.insert(self.blocked.partition_point(|&other| other < process), process);
        if let Some(head) = head {
            self.order.take_first(head, process, &self.inbox(settings.group, process));
            self.remove(settings, head);
        }
        self.sweep(settings, process, &self.inbox(settings.group, process));
    }

    /// Removes those of these messages to a process that a drain takes, or that can never be read.
    #[inline]
    fn sweep(&mut self, settings: &Settings<'_>, receiver: Process, positions: &Positions) {
        let local = self.local(receiver);
        for position in positions.iter().rev() {
            if settings.drains.has(local) {
                self.remove(settings, position);
            } else if dead_queues::is_dead(settings, self.message(position), local, self.is_blocked(receiver)) {
                self.has_dropped_message = settings.remembers_dropping;
                self.remove(settings, position);
            }
        }
    }

    fn remove(&mut self, settings: &Settings<'_>, position: Position) {
        self.configuration.queued.remove(position.index());
        if settings.has_mailbox_order {
            self.order.remove(position);
        }
        if settings.is_monitored() {
            self.monitor.remove(position);
        }
    }

    pub(super) fn copy_from(&mut self, settings: &Settings<'_>, other: &Self) {
        self.configuration.copy_from(&other.configuration);
        self.blocked.clone_from(&other.blocked);
        self.has_dropped_message = other.has_dropped_message;
        if settings.has_mailbox_order {
            self.order.copy_from(&other.order);
        }
        if settings.is_monitored() {
            self.monitor.copy_from(&other.monitor);
        }
    }

    pub(super) fn pack<'a>(&mut self, settings: &Settings<'_>, words: &'a mut Vec<u32>) -> &'a [u32] {
        let group = settings.group;
        let mut packer = Packer::new(words);
        self.configuration.pack(group, &mut packer);
        packer.put_list(self.blocked.iter().map(|process| process.index()), bits_for(group.process_count()));
        packer.put_flag(self.has_dropped_message);

        if settings.has_mailbox_order {
            self.order.pack(group, &self.configuration.queued, &mut packer);
        }
        if let Monitoring::UpTo(cap) = settings.monitoring {
            self.monitor.pack(self.configuration.queued.len(), cap, &mut packer);
        }
        packer.finish()
    }

    pub(super) fn unpack(&mut self, settings: &Settings<'_>, words: &[u32]) {
        let group = settings.group;
        let mut unpacker = Unpacker::new(words);
        self.configuration.unpack(group, &mut unpacker);
        unpacker.take_list(&mut self.blocked, bits_for(group.process_count()), Process::new);
        self.has_dropped_message = unpacker.take_flag();

        if settings.has_mailbox_order {
            self.order.unpack(group, &self.configuration.queued, &mut unpacker);
        }
        if settings.is_monitored() {
            self.monitor.unpack(group.process_count(), self.configuration.queued.len(), &mut unpacker);
        }
    }
}
