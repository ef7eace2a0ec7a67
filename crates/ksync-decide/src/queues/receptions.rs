//! What each actor can do about the messages that wait for it.

use std::ops::Range;

use super::state::State;
use crate::net::{Actor, Edge, Move, Net};

#[derive(Clone, Copy)]
pub(super) enum Reception {
    Take {
        flight: usize,
        edge: Edge,
    },
    /// The actor can never move again. In a contested mailbox, that is because this flight comes first.
    Jam {
        head: Option<usize>,
    },
}

impl Reception {
    pub(super) fn as_move(self, net: &Net, state: &State) -> Option<Move> {
        match self {
            Self::Take { edge, .. } => Some(Move::Receive(edge)),
            Self::Jam { head } => head.map(|head| Move::Head(net.pair_of(state.flights[head]))),
        }
    }
}

/// The receptions of one state, each with whether it is [reliable](super::ignoring).
#[derive(Default)]
pub(super) struct Receptions {
    all: Vec<(Reception, bool)>,
    by_actor: Vec<Range<usize>>,
    heads: Vec<usize>,
}

impl Receptions {
    #[inline]
    pub(super) fn of(&self, actor: Actor) -> &[(Reception, bool)] {
        &self.all[self.by_actor[actor.index()].clone()]
    }

    #[inline]
    pub(super) fn is_enabled(&self, net: &Net, state: &State, actor: Actor) -> bool {
        !self.by_actor[actor.index()].is_empty() || !net.is_quiet(state.control[actor.index()])
    }

    pub(super) fn find(&mut self, net: &Net, state: &State) {
        self.all.clear();
        self.by_actor.clear();
        self.by_actor.resize(net.actor_count(), 0..0);
        for (actor, inbox) in state.inboxes(net) {
            if net.receives(state.control[actor.index()]).is_empty() || state.is_jammed(actor) {
                continue;
            }
            let (first, pair) = (self.all.len(), |flight: usize| net.pair_of(state.flights[flight]));
            self.heads.clear();
            self.heads
                .extend(inbox.clone().filter(|&flight| flight == inbox.start || pair(flight) != pair(flight - 1)));
            if net.is_contested(actor) {
                self.read_mailbox(net, state, actor, inbox);
            } else {
                self.read_queues(net, state, actor);
            }
            self.by_actor[actor.index()] = first..self.all.len();
        }
    }

    fn read_queues(&mut self, net: &Net, state: &State, actor: Actor) {
        let (node, first) = (state.control[actor.index()], self.all.len());
        for &flight in &self.heads {
            self.all.extend(
                net.receives_of(node, state.flights[flight]).map(|edge| (Reception::Take { flight, edge }, true)),
            );
        }
        if self.all.len() == first
            && net.is_quiet(node)
            && net.listened(node).all(|pair| !state.queue(net, pair).is_empty())
        {
            self.all.push((Reception::Jam { head: None }, true));
        }
    }

    fn read_mailbox(&mut self, net: &Net, state: &State, actor: Actor, inbox: Range<usize>) {
        let node = state.control[actor.index()];
        let behind = state.order.wake(inbox);
        self.heads.retain(|&flight| !behind.has_flight(flight));
        let has_no_rival = self.heads.len() == 1 && net.is_quiet(node);
        let preceded = (!has_no_rival).then(|| state.preceded());
        for &flight in &self.heads {
            let (letter, is_reliable) =
                (state.flights[flight], !preceded.as_ref().is_some_and(|wake| wake.has_flight(flight)));
            self.all.extend(net.receives_of(node, letter).map(|edge| (Reception::Take { flight, edge }, is_reliable)));
            if net.is_quiet(node) && !net.takes(node, letter) {
                self.all.push((Reception::Jam { head: Some(flight) }, is_reliable));
            }
        }
    }
}
