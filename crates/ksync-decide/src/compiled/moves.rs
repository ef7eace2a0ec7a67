//! Steps, as the searches take and report them.

use super::ids::{Edge, LocalState, PairId};

/// One entry in a search's account of an execution. Entries are in order for each process, but not across processes,
/// and internal steps before a send or a receive may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Send(Edge),
    Receive(Edge),
    Internal(LocalState),
    /// The first unreceived message of this pair is at the head of its mailbox.
    Head(PairId),
}

/// A step that needs no other process.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OwnMove {
    Send(Edge),
    Internal(LocalState),
}

impl OwnMove {
    #[inline]
    pub(crate) fn target(self) -> LocalState {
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
