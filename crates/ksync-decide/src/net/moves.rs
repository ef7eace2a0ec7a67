//! Steps, as the searches take and report them.

use super::{Edge, Node, PairId};

/// One entry in a search's account of an execution. Entries are in order for each actor, but not across actors, and
/// internal steps before a send or a receive may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Send(Edge),
    Receive(Edge),
    Internal(Node),
    /// The first unreceived message of this pair is at the head of its mailbox.
    Head(PairId),
}

/// A step that needs no other actor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OwnMove {
    Send(Edge),
    Internal(Node),
}

impl OwnMove {
    #[inline]
    pub(crate) fn target(self) -> Node {
        let (Self::Send(Edge { to, .. }) | Self::Internal(to)) = self;
        to
    }
}

impl From<OwnMove> for Move {
    fn from(own: OwnMove) -> Self {
        match own {
            OwnMove::Send(edge) => Self::Send(edge),
            OwnMove::Internal(to) => Self::Internal(to),
        }
    }
}
