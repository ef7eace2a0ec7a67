//! The answer to a reachability question.

use std::fmt;

use ksync_automata::msc::Semantics;
use ksync_automata::{Network, System};

use crate::evidence::verdict::Verdict;
use crate::evidence::witness::Witness;
use crate::plan::Solution;
use crate::support::growing_queue::GrowingQueue;
use crate::support::proof::Proof;
use crate::support::statistics::Statistics;
use crate::support::unknown::Unknown;

/// Whether a control state can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reach {
    /// This execution ends in it.
    Reached(Witness),
    /// No execution does, however long the queues get.
    Unreachable(Proof),
    /// The search stopped before it could tell.
    Unknown(Unknown),
}

/// From the verdict on "the target is never reached".
impl From<Verdict> for Reach {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Holds(proof) => Self::Unreachable(proof),
            Verdict::Violated(witness) => Self::Reached(witness),
            Verdict::Unknown(unknown) => Self::Unknown(unknown),
        }
    }
}

/// As the verdict on "it is never reached".
impl From<Reach> for Verdict {
    fn from(reach: Reach) -> Self {
        match reach {
            Reach::Reached(witness) => Self::Violated(witness),
            Reach::Unreachable(proof) => Self::Holds(proof),
            Reach::Unknown(unknown) => Self::Unknown(unknown),
        }
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reached(witness) => write!(f, "reached:\n{witness}"),
            Self::Unreachable(proof) => write!(f, "unreachable: {proof}"),
            Self::Unknown(unknown) => write!(f, "unknown: {unknown}"),
        }
    }
}

/// The result of a reachability question. With the `serde` feature it serialises as the CLI's JSON.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct ReachReport {
    /// The answer.
    pub outcome: Reach,
    /// The semantics of the system.
    pub semantics: Semantics,
    /// Its whole network.
    pub network: Network,
    /// The least k, if it was established on the way.
    pub least_k: Option<usize>,
    /// If the answer is unknown, the queues that were seen to grow.
    pub growing_queues: Vec<GrowingQueue>,
    /// What the answer cost.
    pub statistics: Statistics,
}

impl ReachReport {
    /// The solution is to one question.
    pub(crate) fn new(system: &System, solution: &Solution<'_>) -> Self {
        let outcome = match solution.verdict(0) {
            Verdict::Holds(proof) => Reach::Unreachable(proof),
            Verdict::Violated(witness) => Reach::Reached(witness),
            Verdict::Unknown(unknown) => Reach::Unknown(unknown),
        };
        Self {
            outcome,
            semantics: system.semantics(),
            network: system.network().clone(),
            least_k: solution.least_k(),
            growing_queues: solution.growing_queues(),
            statistics: solution.statistics,
        }
    }
}
