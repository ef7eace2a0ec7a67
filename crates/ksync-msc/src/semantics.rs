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

/// Why some text is not the name of a [`Semantics`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected `mailbox` or `p2p`, found `{}`", crate::Printable(.0))]
pub struct ParseSemanticsError(String);

/// From what `Display` gives.
impl std::str::FromStr for Semantics {
    type Err = ParseSemanticsError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let known = [Self::Mailbox, Self::P2p].into_iter().find(|semantics| semantics.to_string() == text);
        known.ok_or_else(|| ParseSemanticsError(text.to_owned()))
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
