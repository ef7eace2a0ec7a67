//! The queues that keep a verdict unknown.

use std::fmt;

use ksync_automata::msc::{Name, Printable};

/// A pair of processes between which more messages were seen waiting than the sender has transitions to send them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct GrowingQueue {
    /// Who writes it.
    pub sender: Name,
    /// Who reads it.
    pub receiver: Name,
}

impl fmt::Display for GrowingQueue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "from {} to {}", Printable(&self.sender), Printable(&self.receiver))
    }
}
