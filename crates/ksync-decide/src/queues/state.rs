//! One configuration, and the steps that change it.

use std::ops::Range;

use super::Queues;
use super::monitor::Monitor;
use super::order::{Order, Wake};
use crate::net::{Actor, Letter, Net, Node, OwnMove, PairId};
use crate::search::{Finding, Outcome, Packer, Unpacker, bits_for};

#[derive(Default)]
pub(super) struct State {
    pub(super) control: Vec<Node>,
    /// The messages in flight: pair by pair, oldest first. A *flight* is a position in this list.
    pub(super) flights: Vec<Letter>,
    /// In increasing order.
    jammed: Vec<Actor>,
    /// Whether a message that will never be read has been forgotten.
    has_litter: bool,
    pub(super) order: Order,
    pub(super) monitor: Monitor,
}

impl State {
    #[inline]
    fn flights_of(&self, letters: &Range<Letter>) -> Range<usize> {
        let start = self.flights.partition_point(|&letter| letter < letters.start);
        start..start + self.flights[start..].iter().take_while(|&&letter| letter < letters.end).count()
    }

    #[inline]
    pub(super) fn queue(&self, net: &Net, pair: PairId) -> Range<usize> {
        self.flights_of(&net.pair(pair).letters)
    }

    /// The flights towards an actor.
    #[inline]
    pub(super) fn inbox(&self, net: &Net, actor: Actor) -> Range<usize> {
        self.flights_of(&net.letters_into(actor))
    }

    /// Each actor that has messages waiting, with their flights.
    pub(super) fn inboxes<'a>(&'a self, net: &'a Net) -> impl Iterator<Item = (Actor, Range<usize>)> + 'a {
        let runs = self.flights.chunk_by(|&first, &second| net.receiver_of(first) == net.receiver_of(second));
        runs.scan(0, |start, run| {
            *start += run.len();
            Some((net.receiver_of(run[0]), *start - run.len()..*start))
        })
    }

    #[inline]
    pub(super) fn is_jammed(&self, actor: Actor) -> bool {
        self.jammed.binary_search(&actor).is_ok()
    }

    /// What is known to follow some message in a contested mailbox. Only for a net that has one.
    pub(super) fn preceded(&self) -> Wake {
        self.order.wake(0..self.flights.len())
    }

    pub(super) fn has_leftovers(&self) -> bool {
        self.has_litter || !self.flights.is_empty() || !self.jammed.is_empty()
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        10 + (self.control.len() + self.flights.len()) / 4 + self.order.word_count() + 2 * self.monitor.word_count()
    }

    pub(super) fn act(&mut self, queues: &Queues<'_>, actor: Actor, own: OwnMove) {
        self.control[actor.index()] = own.target();
        if let OwnMove::Send(edge) = own {
            let (flight, receiver) = (self.queue(queues.net, edge.pair).end, queues.net.pair(edge.pair).receiver);
            self.flights.insert(flight, edge.letter);
            if queues.has_contests {
                self.order.send(flight, actor, receiver, queues.net.is_contested(receiver));
            }
            if queues.cap.is_some() {
                self.monitor.send(flight, actor);
            }
            self.sweep(queues, receiver, flight..flight + 1);
        }
        self.sweep(queues, actor, self.inbox(queues.net, actor));
    }

    /// Receives a flight, and says what that does to the conflict graph.
    pub(super) fn take(&mut self, queues: &Queues<'_>, actor: Actor, flight: usize, to: Node) -> Option<Finding> {
        self.control[actor.index()] = to;
        let inbox = self.inbox(queues.net, actor);
        if queues.has_contests {
            self.order.take(flight, actor, queues.net.is_contested(actor).then_some(inbox.clone()));
        }
        let finding = queues.cap.and_then(|cap| self.monitor.receive(flight, actor, cap));
        self.remove(queues, flight);
        self.sweep(queues, actor, inbox.start..inbox.end - 1);
        finding
    }

    pub(super) fn jam(&mut self, queues: &Queues<'_>, actor: Actor, head: Option<usize>) -> Finding {
        self.jammed.insert(self.jammed.partition_point(|&other| other < actor), actor);
        if let Some(head) = head {
            self.order.take(head, actor, Some(self.inbox(queues.net, actor)));
            self.remove(queues, head);
        }
        self.sweep(queues, actor, self.inbox(queues.net, actor));
        Finding::Outcome(Outcome::Unspecified)
    }

    /// Removes those of these flights towards an actor whose fate is sealed.
    #[inline]
    fn sweep(&mut self, queues: &Queues<'_>, actor: Actor, flights: Range<usize>) {
        for flight in flights.rev() {
            if queues.drains.has(self.control[actor.index()]) {
                self.remove(queues, flight);
            } else if queues.drops_dead && self.is_dead(queues.net, flight) {
                self.has_litter =
                    queues.sought.faults.has(Outcome::Orphan) || queues.sought.faults.has(Outcome::CleanEnd);
                self.remove(queues, flight);
            }
        }
    }

    fn remove(&mut self, queues: &Queues<'_>, flight: usize) {
        self.flights.remove(flight);
        if queues.has_contests {
            self.order.remove(flight);
        }
        if queues.cap.is_some() {
            self.monitor.remove(flight);
        }
    }

    pub(super) fn copy_from(&mut self, queues: &Queues<'_>, other: &Self) {
        self.control.clone_from(&other.control);
        self.flights.clone_from(&other.flights);
        self.jammed.clone_from(&other.jammed);
        self.has_litter = other.has_litter;
        if queues.has_contests {
            self.order.copy_from(&other.order);
        }
        if queues.cap.is_some() {
            self.monitor.copy_from(&other.monitor);
        }
    }

    pub(super) fn pack<'a>(&mut self, queues: &Queues<'_>, words: &'a mut Vec<u32>) -> &'a [u32] {
        let (net, mut packer) = (queues.net, Packer::new(words));
        net.pack_control(&self.control, &mut packer);
        packer.put_list(self.flights.iter().map(|letter| letter.index()), bits_for(net.letter_count()));
        packer.put_list(self.jammed.iter().map(|actor| actor.index()), bits_for(net.actor_count()));
        packer.put_flag(self.has_litter);
        if queues.has_contests {
            self.order.pack(net, &self.flights, &mut packer);
        }
        if let Some(cap) = queues.cap {
            self.monitor.pack(self.flights.len(), cap, &mut packer);
        }
        packer.finish()
    }

    pub(super) fn unpack(&mut self, queues: &Queues<'_>, words: &[u32]) {
        let (net, mut unpacker) = (queues.net, Unpacker::new(words));
        net.unpack_control(&mut unpacker, &mut self.control);
        unpacker.take_list(&mut self.flights, bits_for(net.letter_count()), Letter::new);
        unpacker.take_list(&mut self.jammed, bits_for(net.actor_count()), Actor::new);
        self.has_litter = unpacker.take_flag();
        if queues.has_contests {
            self.order.unpack(net, &self.flights, &mut unpacker);
        }
        if queues.cap.is_some() {
            self.monitor.unpack(net.actor_count(), self.flights.len(), &mut unpacker);
        }
    }
}
