//! One configuration, and the steps that change it.

use std::ops::Range;

use super::RealQueues;
use super::mailbox_order::{Later, Order};
use super::monitor::Monitor;
use crate::collections::{Packer, Unpacker, bits_for};
use crate::compiled::{Group, LocalState, Message, OwnMove, PairId, Process};
use crate::search::{Finding, Outcome};

#[derive(Default)]
pub(super) struct State {
    pub(super) control: Vec<LocalState>,
    /// The messages in flight: pair by pair, oldest first. A *flight* is a position in this list.
    pub(super) flights: Vec<Message>,
    /// In increasing order.
    jammed: Vec<Process>,
    /// Whether a message that will never be read has been forgotten.
    has_dropped_message: bool,
    pub(super) order: Order,
    pub(super) monitor: Monitor,
}

impl State {
    #[inline]
    fn flights_of(&self, messages: &Range<Message>) -> Range<usize> {
        let start = self.flights.partition_point(|&message| message < messages.start);
        start..start + self.flights[start..].iter().take_while(|&&message| message < messages.end).count()
    }

    #[inline]
    pub(super) fn queue(&self, group: &Group, pair: PairId) -> Range<usize> {
        self.flights_of(&group.pair(pair).messages)
    }

    /// The flights towards a process.
    #[inline]
    pub(super) fn inbox(&self, group: &Group, process: Process) -> Range<usize> {
        self.flights_of(&group.messages_into(process))
    }

    /// Each process that has messages waiting, with their flights.
    pub(super) fn inboxes<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = (Process, Range<usize>)> + 'a {
        let runs = self.flights.chunk_by(|&first, &second| group.receiver_of(first) == group.receiver_of(second));
        runs.scan(0, |start, run| {
            *start += run.len();
            Some((group.receiver_of(run[0]), *start - run.len()..*start))
        })
    }

    #[inline]
    pub(super) fn is_jammed(&self, process: Process) -> bool {
        self.jammed.binary_search(&process).is_ok()
    }

    /// What is known to follow some message in a contested mailbox. Only for a group that has one.
    pub(super) fn preceded(&self) -> Later {
        self.order.wake(0..self.flights.len())
    }

    pub(super) fn has_leftovers(&self) -> bool {
        self.has_dropped_message || !self.flights.is_empty() || !self.jammed.is_empty()
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        10 + (self.control.len() + self.flights.len()) / 4 + self.order.word_count() + 2 * self.monitor.word_count()
    }

    pub(super) fn act(&mut self, queues: &RealQueues<'_>, process: Process, own: OwnMove) {
        self.control[process.index()] = own.target();
        if let OwnMove::Send(edge) = own {
            let (flight, receiver) = (self.queue(queues.group, edge.pair).end, queues.group.pair(edge.pair).receiver);
            self.flights.insert(flight, edge.message);
            if queues.has_contests {
                self.order.send(flight, process, receiver, queues.group.is_contested(receiver));
            }
            if queues.cap.is_some() {
                self.monitor.send(flight, process);
            }
            self.sweep(queues, receiver, flight..flight + 1);
        }
        self.sweep(queues, process, self.inbox(queues.group, process));
    }

    /// Receives a flight, and says what that does to the conflict graph.
    pub(super) fn take(
        &mut self,
        queues: &RealQueues<'_>,
        process: Process,
        flight: usize,
        to: LocalState,
    ) -> Option<Finding> {
        self.control[process.index()] = to;
        let inbox = self.inbox(queues.group, process);
        if queues.has_contests {
            self.order.take(flight, process, queues.group.is_contested(process).then_some(inbox.clone()));
        }
        let finding = queues.cap.and_then(|cap| self.monitor.receive(flight, process, cap));
        self.remove(queues, flight);
        self.sweep(queues, process, inbox.start..inbox.end - 1);
        finding
    }

    pub(super) fn jam(&mut self, queues: &RealQueues<'_>, process: Process, head: Option<usize>) -> Finding {
        self.jammed.insert(self.jammed.partition_point(|&other| other < process), process);
        if let Some(head) = head {
            self.order.take(head, process, Some(self.inbox(queues.group, process)));
            self.remove(queues, head);
        }
        self.sweep(queues, process, self.inbox(queues.group, process));
        Finding::Outcome(Outcome::Unspecified)
    }

    /// Removes those of these flights towards a process whose fate is sealed.
    #[inline]
    fn sweep(&mut self, queues: &RealQueues<'_>, process: Process, flights: Range<usize>) {
        for flight in flights.rev() {
            if queues.drains.has(self.control[process.index()]) {
                self.remove(queues, flight);
            } else if queues.drops_dead && self.is_dead(queues.group, flight) {
                self.has_dropped_message =
                    queues.sought.faults.has(Outcome::Orphan) || queues.sought.faults.has(Outcome::CleanEnd);
                self.remove(queues, flight);
            }
        }
    }

    fn remove(&mut self, queues: &RealQueues<'_>, flight: usize) {
        self.flights.remove(flight);
        if queues.has_contests {
            self.order.remove(flight);
        }
        if queues.cap.is_some() {
            self.monitor.remove(flight);
        }
    }

    pub(super) fn copy_from(&mut self, queues: &RealQueues<'_>, other: &Self) {
        self.control.clone_from(&other.control);
        self.flights.clone_from(&other.flights);
        self.jammed.clone_from(&other.jammed);
        self.has_dropped_message = other.has_dropped_message;
        if queues.has_contests {
            self.order.copy_from(&other.order);
        }
        if queues.cap.is_some() {
            self.monitor.copy_from(&other.monitor);
        }
    }

    pub(super) fn pack<'a>(&mut self, queues: &RealQueues<'_>, words: &'a mut Vec<u32>) -> &'a [u32] {
        let (group, mut packer) = (queues.group, Packer::new(words));
        group.pack_control(&self.control, &mut packer);
        packer.put_list(self.flights.iter().map(|message| message.index()), bits_for(group.message_count()));
        packer.put_list(self.jammed.iter().map(|process| process.index()), bits_for(group.process_count()));
        packer.put_flag(self.has_dropped_message);
        if queues.has_contests {
            self.order.pack(group, &self.flights, &mut packer);
        }
        if let Some(cap) = queues.cap {
            self.monitor.pack(self.flights.len(), cap, &mut packer);
        }
        packer.finish()
    }

    pub(super) fn unpack(&mut self, queues: &RealQueues<'_>, words: &[u32]) {
        let (group, mut unpacker) = (queues.group, Unpacker::new(words));
        group.unpack_control(&mut unpacker, &mut self.control);
        unpacker.take_list(&mut self.flights, bits_for(group.message_count()), Message::new);
        unpacker.take_list(&mut self.jammed, bits_for(group.process_count()), Process::new);
        self.has_dropped_message = unpacker.take_flag();
        if queues.has_contests {
            self.order.unpack(group, &self.flights, &mut unpacker);
        }
        if queues.cap.is_some() {
            self.monitor.unpack(group.process_count(), self.flights.len(), &mut unpacker);
        }
    }
}
