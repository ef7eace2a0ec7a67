//! The three answers to a question, each with its grounds.

use std::fmt;

use crate::{Statistics, Witness};

/// The answer about one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds in every execution, however long the queues get.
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

/// One argument that a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// The automata and their links rule a violation out, with no search.
    Structure,
    /// The processes are k-synchronizable for this k, and their k-synchronous executions were all covered.
    Exchanges(usize),
    /// A search of the real configurations, up to the order of independent steps, ran to its end.
    RealQueues,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Structure => f.write_str("the shape of the automata rules a violation out"),
            Self::Exchanges(k) => write!(f, "every execution is {k}-synchronous, and all of those were covered"),
            Self::RealQueues => f.write_str("a search of the real queues, with no bound on them, ran to its end"),
        }
    }
}

/// What a [`Verdict::Holds`] rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof(Vec<Basis>);

impl Proof {
    pub(crate) fn new(bases: impl IntoIterator<Item = Basis>) -> Self {
        let mut bases: Vec<Basis> = bases.into_iter().collect();
        bases.sort_unstable();
        bases.dedup();
        Self(if bases.is_empty() { vec![Basis::Structure] } else { bases })
    }

    /// The proof of two claims together.
    #[must_use]
    pub fn and(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).copied())
    }

    /// The arguments used: at least one, and several when parts of the proof took different ways.
    pub fn bases(&self) -> &[Basis] {
        &self.0
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separators =
            [if self.0.len() > 1 { "in part, " } else { "" }].into_iter().chain(std::iter::repeat("; in part, "));
        self.0.iter().zip(separators).try_for_each(|(basis, separator)| write!(f, "{separator}{basis}"))
    }
}

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// It stored as many states as it was allowed.
    StateLimit,
    /// It needed more memory than it was allowed, or could get.
    MemoryLimit,
    /// Its time ran out.
    Timeout,
    /// It was cancelled.
    Cancelled,
    /// The system has no k and its queues keep growing, so no search was likely to end.
    NoKAndGrowingQueues,
    /// Each k that was tried led to a larger one while the queues kept growing, so no search was likely to end.
    KKeepsGrowing,
    /// A violation was found but did not replay on real queues. This is a bug in ksync; please report it.
    WitnessRejected,
    /// A part of the question is of a kind that ksync cannot decide, and no other part is violated.
    NotChecked,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StateLimit => "the limit on states was reached",
            Self::MemoryLimit => "the limit on memory was reached",
            Self::Timeout => "the time limit was reached",
            Self::Cancelled => "the search was cancelled",
            Self::NoKAndGrowingQueues => "the system has no k and its queues keep growing, so the search was stopped",
            Self::KKeepsGrowing => "k and the queues both keep growing, so the search was stopped",
            Self::WitnessRejected => "a violation was found but did not replay, which is a bug in ksync",
            Self::NotChecked => "some of what was asked cannot be checked",
        })
    }
}

/// Why there is no answer, and how far the search got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unknown {
    /// What stopped it.
    pub reason: Reason,
    /// How many states had been stored.
    pub states: usize,
    /// No smaller k is enough.
    pub k_at_least: usize,
}

impl Unknown {
    /// The answer to a question of which only a part could be checked, at this cost.
    pub fn not_checked(statistics: Statistics) -> Self {
        Self { reason: Reason::NotChecked, states: statistics.states, k_at_least: 1 }
    }

    pub(crate) fn for_want_of_witness(self) -> Self {
        Self { reason: Reason::WitnessRejected, ..self }
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {} states were searched", self.reason, self.states)?;
        if self.k_at_least > 1 && self.reason != Reason::NoKAndGrowingQueues {
            write!(f, ", and no k below {} is enough", self.k_at_least)?;
        }
        Ok(())
    }
}
