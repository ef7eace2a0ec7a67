//! Sends and receives, by name.

use std::fmt;
use std::sync::Arc;

use crate::Printable;

/// The name of a process, a state or a message: any text, cheap to clone.
pub type Name = Arc<str>;

/// Which end of a message an event is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Kind {
    /// The message enters its queue.
    Send,
    /// The message leaves its queue.
    Receive,
}

/// One process sending a message to a peer, or receiving one from it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Action {
    /// The process that acts.
    pub process: Name,
    /// Whether it sends or receives.
    pub kind: Kind,
    /// The process at the other end.
    pub peer: Name,
    /// What the message says.
    #[cfg_attr(feature = "serde", serde(rename = "message"))]
    pub label: Name,
}

impl Action {
    /// `process` sends `label` to `to`.
    pub fn send(process: &str, to: &str, label: &str) -> Self {
        Self { process: process.into(), kind: Kind::Send, peer: to.into(), label: label.into() }
    }

    /// `process` receives `label` from `from`.
    pub fn receive(process: &str, from: &str, label: &str) -> Self {
        Self { process: process.into(), kind: Kind::Receive, peer: from.into(), label: label.into() }
    }

    /// The process that the message comes from.
    pub fn sender(&self) -> &Name {
        if self.kind == Kind::Send { &self.process } else { &self.peer }
    }

    /// The process that the message is addressed to.
    pub fn receiver(&self) -> &Name {
        if self.kind == Kind::Send { &self.peer } else { &self.process }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (process, peer, label) = (Printable(&self.process), Printable(&self.peer), Printable(&self.label));
        match self.kind {
            Kind::Send => write!(f, "{process} sends {label} to {peer}"),
            Kind::Receive => write!(f, "{process} receives {label} from {peer}"),
        }
    }
}
