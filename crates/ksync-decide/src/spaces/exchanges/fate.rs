//! What becomes of a message in its exchange.

use crate::model::compiled::{Edge, Move};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fate {
    Matched,
    Unmatched,
    /// Unmatched, and first in its queue.
    Head,
    /// First in its queue, to be received at the very end.
    Pin,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sent {
    pub(super) edge: Edge,
    pub(super) fate: Fate,
}

impl Sent {
    pub(super) fn moves(self) -> impl Iterator<Item = Move> {
        [Move::Send(self.edge)].into_iter().chain((self.fate == Fate::Head).then_some(Move::Head(self.edge.pair)))
    }
}
