//! Steps, as the searches take and report them.

use ksync_automata::msc::Kind;

use super::ids::{Action, Edge, LocalState, Message, PairId, Process, QueueId};

/// One entry in a search's account of an execution. Entries are in order for each process, but not across processes,
/// and internal steps before a send or a receive may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    Send(Edge),
    Receive(Edge),
    Internal(LocalState),
    /// A receive that leaves its message in a duplicating queue.
    Copy(Edge),
    Crash(LocalState),
    /// A send on a queue of capacity 0 together with its receive, and the local states that the two enter.
    Rendezvous {
        message: Message,
        sender: LocalState,
        receiver: LocalState,
    },
    /// The first unreceived message of this pair is at the head of its mailbox.
    Head(PairId),
    /// The search has proved that this never moves, or is never read, from here on.
    Never(Victim),
    /// The moves after this one are a fair loop. If there are none, the group is stuck.
    Repeat,
}

/// What waits for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Victim {
    /// It is not final.
    Process(Process),
    /// It is not empty.
    Queue(QueueId),
}

impl Move {
    /// The local state that it enters, unless it is no step. For a rendezvous, that of the sender.
    #[inline]
    pub(crate) fn target(self) -> Option<LocalState> {
        match self {
            Self::Send(Edge { to, .. }) | Self::Receive(Edge { to, .. }) | Self::Internal(to) => Some(to),
            Self::Copy(Edge { to, .. }) | Self::Crash(to) | Self::Rendezvous { sender: to, .. } => Some(to),
            Self::Head(_) | Self::Never(_) | Self::Repeat => None,
        }
    }

    /// The local states that it enters: two for a rendezvous.
    #[inline]
    pub(crate) fn targets(self) -> impl Iterator<Item = LocalState> {
        let second = if let Self::Rendezvous { receiver, .. } = self { Some(receiver) } else { None };
        self.target().into_iter().chain(second)
    }

    #[inline]
    pub(crate) fn is_crash(self) -> bool {
        matches!(self, Self::Crash(_))
    }

    /// What it sends or receives.
    pub(crate) fn action(self) -> Action {
        self.sent().map(|message| (Kind::Send, message)).or(self.received().map(|message| (Kind::Receive, message)))
    }

    pub(crate) fn sent(self) -> Option<Message> {
        if let Self::Send(edge) = self { Some(edge.message) } else { None }
    }

    pub(crate) fn received(self) -> Option<Message> {
        if let Self::Receive(edge) | Self::Copy(edge) = self { Some(edge.message) } else { None }
    }

    /// What it does with a queue. A rendezvous does nothing there.
    #[inline]
    pub(crate) fn edge(self) -> Option<Edge> {
        match self {
            Self::Send(edge) | Self::Receive(edge) | Self::Copy(edge) => Some(edge),
            Self::Internal(_)
            | Self::Crash(_)
            | Self::Rendezvous { .. }
            | Self::Head(_)
            | Self::Never(_)
            | Self::Repeat => None,
        }
    }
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
