//! The definition of a step, for any way of storing the queues.
//!
//! The searches store queues in different ways: [exactly](super::configuration), or as
//! [summaries](crate::spaces::summaries). Each way only has to say how long a queue is and what is at its head
//! ([`Queues`]), and what is left after a message is put in or taken out ([`Update`]). When a step is enabled, when a
//! process is blocked, and which processes can get in each other's way all follow from that, and are written here once.
//!
//! The traits are used through generics, so they cost nothing at run time. The oracle of the tests, the replay of
//! witnesses and the checker of certificates each keep a definition of their own, so that a mistake here cannot hide.

use super::compiled::{Edge, LocalState, Message, Move, PairId, Process, QueueId, Victim};
use super::scope::{Access, Scope, Slot};

/// A view of one configuration, or of several that agree on all that is asked here.
///
/// If the scope splits mailboxes or leaves processes out, the methods that start with `may` answer for the worst case.
/// Otherwise they are exact.
pub(crate) trait Queues<'a>: Copy + 'a {
    fn scope(self) -> &'a Scope<'a>;

    fn local(self, process: Process) -> LocalState;

    /// It must be exact if it is 0, or if the queue has a capacity. Otherwise a lower bound will do.
    fn length(self, slot: Slot) -> usize;

    /// The message that the slot offers to its readers, if any.
    fn head(self, slot: Slot) -> Option<Message>;

    /// Whether a send on the pair can be made now.
    #[inline]
    fn has_room(self, pair: PairId) -> bool {
        let Some(capacity) = self.scope().group.layout.carrier(pair).capacity else { return true };
        self.scope().slot(pair).is_none_or(|slot| self.length(slot) < capacity)
    }

    /// Whether the message of a receive is at the head of its slot.
    #[inline]
    fn offers(self, receive: Edge) -> bool {
        self.scope().slot(receive.pair).is_some_and(|slot| self.head(slot) == Some(receive.message))
    }

    /// Whether the queues let a process make this move. One that is left out may have sent anything that it can send.
    #[inline]
    fn may_allow(self, step: Move) -> bool {
        match step {
            Move::Send(edge) => self.has_room(edge.pair),
            Move::Receive(edge) if self.scope().slot(edge.pair).is_some() => self.offers(edge),
            Move::Receive(edge) => self.scope().group.sent(edge.pair).binary_search(&edge.message).is_ok(),
            _ => true,
        }
    }

    /// Every move that the process may be able to make, receives first.
    #[inline]
    fn moves(self, process: Process) -> impl Iterator<Item = Move> + 'a {
        self.scope().group.moves(self.local(process)).filter(move |&step| self.may_allow(step))
    }

    /// Whether the queue may start with a message that stays there for as long as its reader is in this local state.
    #[inline]
    fn may_block(self, local: LocalState, queue: QueueId) -> bool {
        let group = self.scope().group;
        group.layout.queue(queue).pairs.iter().any(|&pair| match self.scope().slot(pair) {
            Some(slot) => self.head(slot).is_some_and(|head| group.is_blocked_by(local, head)),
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
    }

    /// Whether the process is not final, or the queue is not empty, and no step of it is enabled. The scope must have
    /// each queue whole.
    fn is_waiting(self, victim: Victim) -> bool {
        let group = self.scope().group;
        match victim {
            Victim::Process(process) => !group.is_final(self.local(process)) && self.moves(process).next().is_none(),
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

    /// Lists those that compete with the process for a slot: the other readers of what it reads, the other writers of
    /// what it writes, and the readers of a queue that it finds full. The list may include the process itself.
    fn list_competitors(self, process: Process, competitors: &mut Vec<Process>) {
        let (scope, group, local) = (self.scope(), self.scope().group, self.local(process));
        let readers = |pair: PairId| {
            let readers = group.layout.carrier(pair).readers.iter().copied();
            readers.filter(move |&reader| reader != process && group.may_read(self.local(reader), pair))
        };
        competitors.extend(group.receives_by_queue(local).flat_map(|(_, edges)| readers(edges[0].pair)));
        for edge in group.sends(local) {
            let writers = scope.slot(edge.pair).into_iter().flat_map(|slot| scope.pairs(slot));
            competitors.extend(writers.filter_map(|&pair| self.active_sender(pair)));
            if !self.has_room(edge.pair) {
                competitors.extend(readers(edge.pair));
            }
        }
    }
}

/// What is left of a queue after a step.
pub(crate) trait Update {
    /// The message of a send enters the slot.
    fn put(&mut self, scope: &Scope<'_>, slot: Slot, send: Edge);

    /// The message of a receive leaves the head of the slot.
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
