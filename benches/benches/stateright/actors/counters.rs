//! Two protocols whose states are numbers.

use std::borrow::Cow;

use stateright::actor::{Actor, Id, Network, Out, model_timeout};

use super::Case;
use super::symmetry::mentions_nobody;

/// Two actors count in turns.
#[derive(Clone, Copy)]
pub(super) struct PingPong {
    pub(super) last: u32,
    /// The bug: at this number, one counts two.
    pub(super) slips_at: Option<u32>,
}

impl Actor for PingPong {
    type Msg = u32;
    type Timer = ();
    type State = u32;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> u32 {
        if id == Id::from(0) {
            out.send(Id::from(1), 1);
        }
        0
    }

    fn on_msg(&self, id: Id, count: &mut Cow<u32>, from: Id, number: u32, out: &mut Out<Self>) {
        *count.to_mut() = number + u32::from(self.slips_at == Some(number));
        let next = number + u32::from(id == Id::from(0));
        if next <= self.last {
            out.send(from, next);
        }
    }
}

impl Case for PingPong {
    fn count(self) -> usize {
        2
    }

    fn invariant(one: &u32, other: &u32) -> bool {
        *one <= other + 1
    }
}

/// Each node counts its own increments, and tells the others all the counts that it knows, in any order.
#[derive(Clone, Copy)]
pub(super) struct Gossip {
    pub(super) nodes: usize,
    pub(super) increments: u8,
    /// The bug: once it has made its last increment, a node believes what it hears even of its own count.
    pub(super) overwrites: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Counts {
    me: usize,
    counts: Vec<u8>,
}

impl Actor for Gossip {
    type Msg = Vec<u8>;
    type Timer = ();
    type State = Counts;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> Counts {
        out.set_timer((), model_timeout());
        Counts { me: id.into(), counts: vec![0; self.nodes] }
    }

    fn on_msg(&self, _: Id, state: &mut Cow<Counts>, _: Id, heard: Vec<u8>, _: &mut Out<Self>) {
        let Counts { me, counts } = state.to_mut();
        let overwrites = self.overwrites && counts.iter().all(|&count| count == self.increments);
        counts.iter_mut().zip(&heard).for_each(|(count, &heard)| *count = heard.max(*count));
        counts[*me] = if overwrites { heard[*me] } else { counts[*me] };
    }

    fn on_timeout(&self, _: Id, state: &mut Cow<Counts>, (): &(), out: &mut Out<Self>) {
        let Counts { me, counts } = state.to_mut();
        counts[*me] += 1;
        (0..self.nodes).filter(|other| other != me).for_each(|other| out.send(other.into(), counts.clone()));
        if counts[*me] < self.increments {
            out.set_timer((), model_timeout());
        }
    }
}

impl Case for Gossip {
    fn count(self) -> usize {
        self.nodes
    }

    /// Nobody knows of more increments than their owner.
    fn invariant(one: &Counts, other: &Counts) -> bool {
        other.counts[one.me] <= one.counts[one.me]
    }

    fn network() -> Network<Vec<u8>> {
        Network::new_unordered_nonduplicating([])
    }
}

// Its counts are by node, but no symmetry is declared for it.
mentions_nobody!(Counts);
