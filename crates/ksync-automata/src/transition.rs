//! What one automaton can do in one step.

use ksync_msc::{Kind, ProcessId, id_type};

id_type! {
    /// A local state of one process.
    pub StateId
}

id_type! {
    /// A message label of a system.
    pub LabelId
}

/// What a transition does to the queues. Peers and labels are ids unless other types are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effect<P = ProcessId, L = LabelId> {
    /// Appends this label to the queue towards this peer.
    Send(P, L),
    /// Takes this label from this peer off the head of its queue.
    Receive(P, L),
    /// Leaves the queues alone, and no mark on a chart.
    Internal,
}

impl<P, L> Effect<P, L> {
    /// A send or a receive.
    pub fn new(kind: Kind, peer: P, label: L) -> Self {
        match kind {
            Kind::Send => Self::Send(peer, label),
            Kind::Receive => Self::Receive(peer, label),
        }
    }

    /// The direction, the peer and the label, unless the effect is internal.
    pub fn parts(&self) -> Option<(Kind, &P, &L)> {
        match self {
            Self::Send(peer, label) => Some((Kind::Send, peer, label)),
            Self::Receive(peer, label) => Some((Kind::Receive, peer, label)),
            Self::Internal => None,
        }
    }

    /// The same effect with its peer and label translated.
    pub fn map<'a, Q, M>(&'a self, peer: impl FnOnce(&'a P) -> Q, label: impl FnOnce(&'a L) -> M) -> Effect<Q, M> {
        self.parts().map_or(Effect::Internal, |(kind, p, l)| Effect::new(kind, peer(p), label(l)))
    }
}

/// An edge of one automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    /// The state that it leaves.
    pub from: StateId,
    /// What it does.
    pub effect: Effect,
    /// The state that it enters.
    pub to: StateId,
}

/// One process taking one of its transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    /// The process that moves.
    pub process: ProcessId,
    /// How it moves.
    pub transition: Transition,
}
