//! The definition of a step, for any way of storing the queues.
//!
//! The searches store queues in different ways: [exactly](super::configuration), or as
//! [summaries](crate::spaces::summaries). Each way only has to say how long a queue is and what is at its front
//! ([`Queues`]), and what is left after a message is put in or taken out ([`Update`]). When a step is enabled, when a
//! process is blocked, and which processes can get in each other's way all follow from that, and are written here once.
//!
//! The traits are used through generics, so they cost nothing at run time. The oracle of the tests, the replay of
//! witnesses and the checker of certificates each keep a definition of their own, so that a mistake here cannot hide.

use super::compiled::{Edge, LocalState, Message, Move, PairId, Process, QueueId, Victim};
use super::scope::{Access, Scope, Slot};
use crate::soundness::Features;

/// A view of one configuration, or of several that agree on all that is asked here.
///
/// If the scope splits mailboxes or leaves processes out, the methods that start with `may` answer for the worst case.
/// Otherwise they are exact.
pub(crate) trait Queues<'a>: Copy + 'a {
    fn scope(self) -> &'a Scope<'a>;

    fn local(self, process: Process) -> LocalState;

    /// It must be exact if it is 0, or if the queue has a capacity. Otherwise a lower bound will do.
    fn length(self, slot: Slot) -> usize;

    /// The oldest message of the slot, if any.
    fn head(self, slot: Slot) -> Option<Message>;

    /// The oldest message of the slot that this local state does not skip, if any.
    fn head_for(self, local: LocalState, slot: Slot) -> Option<Message>;

    /// How many crashes there have been. They are counted only if there is a limit.
    fn crashes(self) -> usize;

    /// Whether a send on the pair can be made now, and alone.
    #[inline]
    fn has_room(self, pair: PairId) -> bool {
        let (scope, layout) = (self.scope(), &self.scope().group.layout);
        let Some(capacity) = layout.carrier(pair).capacity else { return true };
        let Some(own) = scope.slot(pair) else { return true };
        if layout.carrier(pair).sole_message.is_none() {
            return self.length(own) < capacity;
        }
        let slots = layout.parts(layout.queue_of(pair)).filter_map(|part| scope.slot(layout.queue(part).pairs[0]));
        slots.map(|slot| self.length(slot)).sum::<usize>() < capacity
    }

    /// Whether the message of a receive is what its process sees at the head of the slot.
    #[inline]
    fn offers(self, receive: Edge) -> bool {
        let local = self.local(self.scope().group.owner(receive.to));
        self.scope().slot(receive.pair).is_some_and(|slot| self.head_for(local, slot) == Some(receive.message))
    }

    /// Whether the queues let a process make this move. One that is left out may have sent anything that it can send.
    #[inline]
    fn may_allow(self, step: Move) -> bool {
        let group = self.scope().group;
        match step {
            Move::Send(edge) => self.has_room(edge.pair),
            Move::Receive(edge) | Move::Copy(edge) if self.scope().slot(edge.pair).is_some() => self.offers(edge),
            Move::Receive(edge) | Move::Copy(edge) => group.sent(edge.pair).binary_search(&edge.message).is_ok(),
            Move::Crash(_) => group.max_crashes.is_none_or(|most| self.crashes() < most),
            Move::Internal(_) | Move::Rendezvous { .. } | Move::Head(_) | Move::Never(_) | Move::Repeat => true,
        }
    }

    /// Those that could take a send of this process at once, if its queue has capacity 0.
    #[inline]
    fn partners(self, sender: Process, message: Message) -> impl Iterator<Item = Process> + 'a {
        let queue = self.scope().group.layout.carrier(self.scope().group.pair_of(message));
        let readers = if queue.is_rendezvous() { &queue.readers[..] } else { &[] };
        readers.iter().copied().filter(move |&reader| reader != sender)
    }

    /// The possible rendezvous in which this process sends.
    fn rendezvous(self, process: Process) -> impl Iterator<Item = Move> + 'a {
        let group = self.scope().group;
        let sends = if group.layout.has(Features::RENDEZVOUS) { group.sends(self.local(process)) } else { &[] };
        sends.iter().flat_map(move |&Edge { message, to: sender, .. }| {
            let receives =
                self.partners(process, message).flat_map(move |reader| group.receives_of(self.local(reader), message));
            receives.map(move |receive| Move::Rendezvous { message, sender, receiver: receive.to })
        })
    }

    /// Whether the process can take part in a rendezvous now, at either end.
    fn can_meet(self, process: Process) -> bool {
        let group = self.scope().group;
        let is_offered = |receive: &Edge| {
            let sender = group.pair(receive.pair).sender;
            self.partners(sender, receive.message).any(|reader| reader == process)
                && group.sends(self.local(sender)).iter().any(|send| send.message == receive.message)
        };
        group.layout.has(Features::RENDEZVOUS)
            && (self.rendezvous(process).next().is_some() || group.receives(self.local(process)).iter().any(is_offered))
    }

    /// Every move that the process may be able to make, receives first. A rendezvous counts as its sender's.
    #[inline]
    fn moves(self, process: Process) -> impl Iterator<Item = Move> + 'a {
        let alone = self.scope().group.moves(self.local(process)).filter(move |&step| self.may_allow(step));
        alone.chain(self.rendezvous(process))
    }

    /// Whether the process may have a step that can be counted on, which a crash cannot.
    #[inline]
    fn may_move(self, process: Process) -> bool {
        let mut alone = self.scope().group.moves(self.local(process));
        alone.any(|step| !step.is_crash() && self.may_allow(step)) || self.can_meet(process)
    }

    /// Whether the queue may start with a message that stays there for as long as its reader is in this local state.
    #[inline]
    fn may_block(self, local: LocalState, queue: QueueId) -> bool {
        let group = self.scope().group;
        group.layout.queue(queue).pairs.iter().any(|&pair| match self.scope().slot(pair) {
            Some(slot) => self.head_for(local, slot).is_some_and(|head| group.is_blocked_by(local, head)),
            None => group.may_refuse(local, pair),
        })
    }

    /// Whether the process may have an unspecified reception.
    #[inline]
    fn may_be_blocked(self, process: Process) -> bool {
        let (group, local) = (self.scope().group, self.local(process));
        group.only_receives(local) && group.receives_by_queue(local).all(|(queue, _)| self.may_block(local, queue))
    }

    /// Whether the process may have no step.
    fn may_be_stuck(self, process: Process) -> bool {
        let (group, local) = (self.scope().group, self.local(process));
        let may_offer_nothing =
            |(queue, edges): (_, &[Edge])| !edges.iter().any(|&edge| self.offers(edge)) || self.may_block(local, queue);
        !group.own_moves(local).any(|own| self.may_allow(own.into()))
            && group.receives_by_queue(local).all(may_offer_nothing)
            && !self.can_meet(process)
    }

    /// Whether the process is not final, or the queue is not empty, and no step of it is enabled. The scope must have
    /// each queue whole.
    fn is_waiting(self, victim: Victim) -> bool {
        let group = self.scope().group;
        match victim {
            Victim::Process(process) => !group.is_final(self.local(process)) && !self.may_move(process),
            Victim::Queue(queue) => {
                let queue = group.layout.queue(queue);
                let has_taker = |head| queue.readers.iter().any(|&reader| group.takes(self.local(reader), head));
                let is_waiting = |slot| self.length(slot) > 0 && !self.head(slot).is_some_and(has_taker);
                self.scope().slot(queue.pairs[0]).is_some_and(is_waiting)
            }
        }
    }

    /// The sender of the pair, if some path from its local state still sends on it.
    #[inline]
    fn active_sender(self, pair: PairId) -> Option<Process> {
        let (group, pair) = (self.scope().group, self.scope().group.pair(pair));
        group.may_send_to(self.local(pair.sender), pair.receiver).then_some(pair.sender)
    }

    /// Lists those that compete with the process: the other readers of what it reads, the other writers of what it
    /// writes, the readers of a queue that it finds full, and whoever could use up a crash that it needs. A queue of
    /// capacity 0 is always full, and there a receive also needs its sender. The list may include the process itself.
    fn list_competitors(self, process: Process, competitors: &mut Vec<Process>) {
        let (scope, group, local) = (self.scope(), self.scope().group, self.local(process));
        let readers = |pair: PairId| {
            let readers = group.layout.carrier(pair).readers.iter().copied();
            readers.filter(move |&reader| reader != process && group.may_read(self.local(reader), pair))
        };
        for (queue, edges) in group.receives_by_queue(local) {
            competitors.extend(readers(edges[0].pair));
            if group.layout.queue(queue).is_rendezvous() {
                competitors.extend(edges.iter().filter_map(|edge| self.active_sender(edge.pair)));
            }
        }
        for edge in group.sends(local) {
            let (layout, is_full) = (&group.layout, !self.has_room(edge.pair));
            let mut compete_for = |pair: PairId| {
                let writers = scope.slot(pair).into_iter().flat_map(|slot| scope.pairs(slot));
                competitors.extend(writers.filter_map(|&pair| self.active_sender(pair)));
                if is_full {
                    competitors.extend(readers(pair));
                }
            };
            if layout.has(Features::SHARED_CAPACITY) && layout.carrier(edge.pair).capacity.is_some() {
                layout.parts(layout.queue_of(edge.pair)).for_each(|part| compete_for(layout.queue(part).pairs[0]));
            } else {
                compete_for(edge.pair);
            }
        }
        if group.max_crashes.is_some() && group.crashes(local).any(|to| self.may_allow(Move::Crash(to))) {
            competitors.extend(&group.rivals_for_crashes);
        }
    }
}

/// What is left of a queue after a step.
pub(crate) trait Update {
    /// The message of a send enters the slot, unless that is a [set](super::compiled::Storage) and has it.
    fn put(&mut self, scope: &Scope<'_>, slot: Slot, send: Edge);

    /// The oldest message of this kind leaves the slot.
    fn take(&mut self, scope: &Scope<'_>, slot: Slot, receive: Edge);

    /// Does to the queues what the step does.
    #[inline]
    fn apply(&mut self, scope: &Scope<'_>, step: Move) {
        match (scope.access(step), step.edge()) {
            (Access::Writes(slot), Some(send)) => self.put(scope, slot, send),
            (Access::Reads(slot), Some(receive)) => self.take(scope, slot, receive),
            _ => {}
        }
    }
}
