//! What a verdict that holds rests on.

use std::fmt;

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
    /// A summary of the queues, which covers every reachable configuration, has no violation in it.
    Summaries,
    /// A search of the real configurations, within the capacities of their queues, ran to its end.
    BoundedQueues,
    /// A search backwards from the bad states found every configuration that leads to one, and not the initial one.
    Coverability,
    /// It comes with another basis, and limits it: a boundary on the states of message handlers has cut executions off,
    /// and nothing is proved about what lies beyond.
    WithinBoundary,
    /// A decision diagram, which covers every reachable configuration, has no violation in it.
    Diagram,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Structure => f.write_str("the shape of the automata rules a violation out"),
            Self::Exchanges(k) => write!(f, "every execution is {k}-synchronous, and all of those were covered"),
            Self::Summaries => {
                f.write_str("a summary of the queues, which covers all of their lengths, rules a violation out")
            }
            Self::BoundedQueues => f.write_str("a search of the real queues, within their capacities, ran to its end"),
            Self::Coverability => f.write_str("a search backwards, over queues of any length, never got to the start"),
            Self::Diagram => {
                f.write_str("a decision diagram, which covers every reachable configuration, rules a violation out")
            }
            Self::WithinBoundary => f.write_str("only within the boundary"),
            Self::RealQueues => f.write_str("a search of the real queues, with no bound on them, ran to its end"),
        }
    }
}

/// What a [`Verdict::Holds`](crate::Verdict::Holds) rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof(Vec<Basis>);

impl Proof {
    pub(crate) fn new(bases: impl IntoIterator<Item = Basis>) -> Self {
        let mut bases: Vec<Basis> = bases.into_iter().collect();
        bases.sort_unstable_by_key(|&basis| (basis == Basis::WithinBoundary, basis));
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
        let (limit, bases) = match &self.0[..] {
            [bases @ .., limit @ Basis::WithinBoundary] => (Some(limit), bases),
            bases => (None, bases),
        };
        let opening = if bases.len() > 1 { "in part, " } else { "" };
        let parts: Vec<String> = bases.iter().map(|basis| format!("{opening}{basis}")).collect();
        f.write_str(&parts.join("; "))?;
        limit.iter().try_for_each(|limit| write!(f, " ({limit})"))
    }
}
