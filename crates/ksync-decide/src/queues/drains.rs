//! [`Reduction::Drains`](crate::Reduction::Drains): delivering at once to an actor that only swallows.
//!
//! A *drain* is a node whose transitions are all receives that lead back to it, one for each message that anyone sends
//! to its actor. An actor there stays there, affects nobody, never jams, and has empty queues whenever the group is
//! stuck. So its receives can all wait until the end, and the search leaves them out. They do shape the conflict graph,
//! which is why a search that measures components has no drains.

use bitvec::vec::BitVec;

use crate::net::{Net, Node};

#[derive(Default)]
pub(super) struct Drains(BitVec);

impl Drains {
    pub(super) fn of(net: &Net) -> Self {
        let is_drain = |node: Node| {
            let mut sent = net.inbound(net.owner(node)).flat_map(|pair| net.sent(pair));
            net.only_receives(node)
                && net.receives(node).iter().all(|edge| edge.to == node)
                && sent.all(|&letter| net.takes(node, letter))
        };
        let drains: BitVec = net.nodes().map(is_drain).collect();
        if drains.any() { Self(drains) } else { Self::default() }
    }

    #[inline]
    pub(super) fn has(&self, node: Node) -> bool {
        !self.0.is_empty() && self.0[node.index()]
    }
}
