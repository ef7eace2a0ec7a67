//! [`Reduction::Drains`](crate::Reduction::Drains): delivering at once to a process that only swallows.
//!
//! A *drain* is a local state whose transitions are all receives that lead back to it, one for each message that anyone sends
//! to its process. A process there stays there, affects nobody, never jams, and has empty queues whenever the group is
//! stuck. So its receives can all wait until the end, and the search leaves them out. They do shape the conflict graph,
//! which is why a search that measures components has no drains.

use bitvec::vec::BitVec;

use crate::compiled::{Group, LocalState};

#[derive(Default)]
pub(super) struct Drains(BitVec);

impl Drains {
    pub(super) fn of(group: &Group) -> Self {
        let is_drain = |local: LocalState| {
            let mut sent = group.inbound(group.owner(local)).flat_map(|pair| group.sent(pair));
            group.only_receives(local)
                && group.receives(local).iter().all(|edge| edge.to == local)
                && sent.all(|&message| group.takes(local, message))
        };
        let drains: BitVec = group.local_states().map(is_drain).collect();
        if drains.any() { Self(drains) } else { Self::default() }
    }

    #[inline]
    pub(super) fn has(&self, local: LocalState) -> bool {
        !self.0.is_empty() && self.0[local.index()]
    }
}
