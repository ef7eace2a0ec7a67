//! Why there is no verdict.

use std::fmt;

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
    /// Every search that could have given an answer has ended without one.
    NoEngineLeft,
    /// No summary that proves the claims of a certificate was found in a few seconds' worth of work.
    SummaryTooLarge,
    /// The queues keep growing, and knowing a k would not settle the property, so no search was likely to end.
    GrowingQueues,
    /// k-synchronizability is [not defined](ksync_automata::System::is_sync_defined) for this network.
    NotDefined,
    /// On this network an execution can enter a state that is
    /// [marked unexplored](ksync_automata::Automaton::unexplored).
    NotExplored,
    /// A boundary on message handlers has cut executions off, and the only violation that was found may be due to that.
    BeyondBoundary,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StateLimit => "the limit on states was reached",
            Self::MemoryLimit => "the limit on memory was reached",
            Self::Timeout => "the time limit was reached",
            Self::Cancelled => "the search was cancelled",
            Self::NoKAndGrowingQueues => {
                "the system has no k, its queues keep growing, and no summary of them was sharp enough"
            }
            Self::KKeepsGrowing => "k and the queues both keep growing, so the search was stopped",
            Self::WitnessRejected => "a violation was found but did not replay, which is a bug in ksync",
            Self::NoEngineLeft => "no search that is left could give an answer",
            Self::SummaryTooLarge => "the summary kept growing, so the search was stopped",
            Self::GrowingQueues => "the queues keep growing, and no summary of them was sharp enough",
            Self::NotDefined => {
                "it is defined only for reliable FIFO mailboxes or pairs with no capacity, where nobody defers or crashes"
            }
            Self::NotExplored => "on this network, a process can get into a situation that was never explored",
            Self::BeyondBoundary => "the answer may depend on what lies beyond the boundary",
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

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.reason == Reason::NotDefined {
            return self.reason.fmt(f);
        }
        write!(f, "{}; {} states were searched", self.reason, self.states)?;
        if self.k_at_least > 1 && self.reason != Reason::NoKAndGrowingQueues {
            write!(f, ", and no k below {} is enough", self.k_at_least)?;
        }
        Ok(())
    }
}
