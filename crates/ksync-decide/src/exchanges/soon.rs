//! What an actor can do by sends and internal steps alone.

use crate::net::{Actor, Net, Node, Outlook, OwnMove};
use crate::search::BitRow;

/// The columns, before one for each addressee.
const RESTS: usize = 0;
const JAMS: usize = 1;
const FIRST_ADDRESSEE: usize = 2;

pub(super) struct Soon(Outlook);

impl Soon {
    pub(super) fn of(net: &Net) -> Self {
        let successors = |node| net.own_moves(node).map(OwnMove::target);
        Self(Outlook::of(net, FIRST_ADDRESSEE + net.actor_count(), successors, |node, row| {
            net.sends(node).iter().for_each(|edge| row.add(FIRST_ADDRESSEE + net.pair(edge.pair).receiver.index()));
            if net.is_quiet(node) {
                row.add(RESTS);
            }
            if net.may_jam(node) {
                row.add(JAMS);
            }
        }))
    }

    #[inline]
    pub(super) fn sends_to(&self, node: Node, receiver: Actor) -> bool {
        self.0.has(node, FIRST_ADDRESSEE + receiver.index())
    }

    /// Whether it can get to a node where it can only wait.
    #[inline]
    pub(super) fn rests(&self, node: Node) -> bool {
        self.0.has(node, RESTS)
    }

    /// Whether it can get to a node that [may jam](Net::may_jam).
    #[inline]
    pub(super) fn jams(&self, node: Node) -> bool {
        self.0.has(node, JAMS)
    }
}
