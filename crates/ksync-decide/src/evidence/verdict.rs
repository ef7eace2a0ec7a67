//! The three answers to a question, each with its grounds.

use std::fmt;

use crate::evidence::witness::Witness;
use crate::support::proof::Proof;
use crate::support::unknown::Unknown;

/// The answer about one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds in every execution, however long the network lets the queues get.
    Holds(Proof),
    /// It fails in this execution.
    Violated(Witness),
    /// The search stopped before it could tell.
    Unknown(Unknown),
}

impl Verdict {
    /// Whether the property was proved. An unknown verdict neither holds nor is violated.
    pub fn holds(&self) -> bool {
        matches!(self, Self::Holds(_))
    }

    /// The counterexample, if the property is violated.
    pub fn witness(&self) -> Option<&Witness> {
        match self {
            Self::Violated(witness) => Some(witness),
            Self::Holds(_) | Self::Unknown(_) => None,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(proof) => write!(f, "holds: {proof}"),
            Self::Violated(witness) => write!(f, "violated:\n{witness}"),
            Self::Unknown(unknown) => write!(f, "unknown: {unknown}"),
        }
    }
}
