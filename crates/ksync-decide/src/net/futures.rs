//! Whom an actor may still talk to, judging by its own automaton alone.

use super::{Actor, Net, Node, Outlook};
use crate::search::BitRow;

/// The columns: whether it receives at all, then for each actor whether it sends to it and receives from it.
const RECEIVES: usize = 0;

fn to(receiver: Actor) -> usize {
    1 + 2 * receiver.index()
}

fn from(sender: Actor) -> usize {
    2 + 2 * sender.index()
}

impl Net {
    pub(super) fn find_futures(&self) -> Outlook {
        let successors =
            |node| self.own_moves(node).map(|own| own.target()).chain(self.receives(node).iter().map(|edge| edge.to));
        Outlook::of(self, 1 + 2 * self.actor_count(), successors, |node, row| {
            self.sends(node).iter().for_each(|edge| row.add(to(self.pair(edge.pair).receiver)));
            for pair in self.listened(node) {
                row.add(from(self.pair(pair).sender));
                row.add(RECEIVES);
            }
        })
    }

    /// Whether some path from the node sends to `receiver`.
    #[inline]
    pub(crate) fn may_send_to(&self, node: Node, receiver: Actor) -> bool {
        self.futures.has(node, to(receiver))
    }

    /// Whether some path from the node receives from `sender`.
    #[inline]
    pub(crate) fn may_receive_from(&self, node: Node, sender: Actor) -> bool {
        self.futures.has(node, from(sender))
    }

    /// Whether some path from the node looks at the queue that `sender` writes to.
    #[inline]
    pub(crate) fn may_read_queue_of(&self, node: Node, sender: Actor) -> bool {
        self.futures.has(node, if self.has_mailboxes { RECEIVES } else { from(sender) })
    }
}
