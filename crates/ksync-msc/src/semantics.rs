//! The two kinds of network.

use std::fmt;

use crate::ProcessId;

/// Which messages share a FIFO queue. Queues are unbounded and lose nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Semantics {
    /// One queue for each receiver, shared by all its senders.
    #[default]
    Mailbox,
    /// One queue for each ordered pair of processes.
    P2p,
}

impl Semantics {
    /// Identifies the queue that carries messages from `sender` to `receiver`: its reader, and its writer if it has
    /// only one.
    pub fn queue(self, sender: ProcessId, receiver: ProcessId) -> (ProcessId, Option<ProcessId>) {
        (receiver, (self == Self::P2p).then_some(sender))
    }
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mailbox => "mailbox",
            Self::P2p => "p2p",
        })
    }
}
