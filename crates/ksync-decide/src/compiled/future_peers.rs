//! Whom a process may still talk to, judging by its own automaton alone.

use super::{Group, LocalState, PathMarks, Process};
use crate::collections::BitRow;

/// The columns: whether it receives at all, then for each process whether it sends to it and receives from it.
const RECEIVES: usize = 0;

fn to(receiver: Process) -> usize {
    1 + 2 * receiver.index()
}

fn from(sender: Process) -> usize {
    2 + 2 * sender.index()
}

impl Group {
    pub(super) fn find_future_peers(&self) -> PathMarks {
        let successors = |local| {
            self.own_moves(local).map(|own| own.target()).chain(self.receives(local).iter().map(|edge| edge.to))
        };
        PathMarks::of(self, 1 + 2 * self.process_count(), successors, |local, row| {
            self.sends(local).iter().for_each(|edge| row.add(to(self.pair(edge.pair).receiver)));
            for pair in self.listened(local) {
                row.add(from(self.pair(pair).sender));
                row.add(RECEIVES);
            }
        })
    }

    /// Whether some path from the local state sends to `receiver`.
    #[inline]
    pub(crate) fn may_send_to(&self, local: LocalState, receiver: Process) -> bool {
        self.future_peers.has(local, to(receiver))
    }

    /// Whether some path from the local state receives from `sender`.
    #[inline]
    pub(crate) fn may_receive_from(&self, local: LocalState, sender: Process) -> bool {
        self.future_peers.has(local, from(sender))
    }

    /// Whether some path from the local state looks at the queue that `sender` writes to.
    #[inline]
    pub(crate) fn may_read_queue_of(&self, local: LocalState, sender: Process) -> bool {
        self.future_peers.has(local, if self.has_mailboxes { RECEIVES } else { from(sender) })
    }
}
