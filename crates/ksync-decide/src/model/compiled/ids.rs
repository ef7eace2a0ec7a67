//! The numbers by which the compiled form knows its parts.

use ksync_automata::msc::{Kind, id_type};

id_type! {
    /// A process, numbered within its group.
    pub(crate) Process
}

id_type! {
    /// A local state, numbered across the group. Those of one process are consecutive, the initial one first.
    pub(crate) LocalState
}

id_type! {
    /// A sender and a receiver that some transition links through one queue. Pairs are numbered by receiver, then by
    /// named channel, then by sender. On an unordered queue there is one for each label.
    pub(crate) PairId
}

id_type! {
    /// A label on a pair. Messages are numbered pair by pair.
    pub(crate) Message
}

id_type! {
    /// A FIFO queue, which carries the messages of one or more pairs.
    pub(crate) QueueId
}

/// A send or a receive, less its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) message: Message,
    pub(crate) pair: PairId,
    pub(crate) to: LocalState,
}

/// A send or a receive of a message, or else an internal step.
pub(crate) type Action = Option<(Kind, Message)>;
