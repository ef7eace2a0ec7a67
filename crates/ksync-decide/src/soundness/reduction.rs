//! The switches of the reductions.

/// A way of cutting the search that never changes a definite answer. All are on by default.
///
/// They can be [switched off](crate::Checker::without) to measure what one buys, or to test it against the plain
/// procedure. `docs/performance.md` says what each buys, and its module why it is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// Decide apart the groups of processes that never talk to each other.
    Groups,
    /// Merge states that behave alike, and labels that their receiver never tells apart.
    Quotient,
    /// Look for no violation across a link that lies on no cycle of links.
    Bridges,
    /// Look for no fault that no local state could show.
    ImpossibleFaults,
    /// Exchanges: send an unmatched message only on the way to its sender's next exchange, or to a fault.
    LazySends,
    /// Exchanges: leave no message unmatched whose receiver can do nothing but take it.
    EagerReceives,
    /// Exchanges: stop following a delayed message once no cycle can close through it.
    DeadPins,
    /// Search real queues from the start, and not only once it is known that there is no k.
    FastPath,
    /// Real queues: in each configuration, move only a set of processes that waits for no other.
    StubbornSets,
    /// Real queues, with stubborn sets: collect replies in one order, where the order makes no difference.
    Gathers,
    /// Real queues, with stubborn sets: take at once a message whose receiver loses nothing by that.
    Confluence,
    /// Real queues: forget the messages that can never be read.
    DeadQueues,
    /// Real queues: deliver at once to a process that takes everything and never answers.
    Drains,
    /// Real queues: also try to prove safety without the processes that nobody depends on.
    Upstream,
    /// Also try to prove properties with summarised queues, once the real ones grow.
    Summaries,
    /// Summaries: in each state, move only a set of processes that waits for no other.
    SummaryStubbornSets,
    /// Summaries and atomic steps: also try to prove each case of a property with only the processes that it needs.
    Localisation,
    /// Summaries: keep the senders of a mailbox apart, until their order is seen to matter.
    SplitMailboxes,
    /// Also search with a receive and the sends that follow it as one step, and a queue for each pair.
    AtomicSteps,
    /// Atomic steps: leave out the transitions that no execution to a bad state can take.
    Slicing,
    /// Atomic steps: drop a message that can no longer change its receiver.
    IgnoredMessages,
    /// Atomic steps: in each state, move only a set of processes that waits for no other.
    AtomicStubbornSets,
    /// Atomic steps: store one of the states that differ only by the order of symmetric processes.
    Symmetry,
    /// If no process ever has a choice, analyse the one chart that there is.
    SingleChart,
    /// With mailboxes, bound the least k by that with a queue for each pair.
    PairBound,
    /// Bound the least k by that of the system without its labels.
    UnlabelledBound,
    /// Among many processes, also look for a large k while only a few of them move.
    FewProcesses,
    /// Atomic steps: also watch for a message that could jam a mailbox, in place of waiting for it.
    Races,
    /// Know that k is 1 if every message is a call, its reply, or goes to a process that only reads one queue.
    Calls,
    /// With capacities or named channels: also try to prove a property on unbounded queues, one for each pair.
    Relaxation,
    /// Relaxation: try to prove that no send ever waits, and so that the capacities change nothing.
    SpareCapacity,
}

impl Reduction {
    /// Every reduction.
    pub const ALL: &[Self] = &[
        Self::Groups,
        Self::Quotient,
        Self::Bridges,
        Self::ImpossibleFaults,
        Self::LazySends,
        Self::EagerReceives,
        Self::DeadPins,
        Self::FastPath,
        Self::StubbornSets,
        Self::Gathers,
        Self::Confluence,
        Self::DeadQueues,
        Self::Drains,
        Self::Upstream,
        Self::Summaries,
        Self::SummaryStubbornSets,
        Self::Localisation,
        Self::SplitMailboxes,
        Self::AtomicSteps,
        Self::Slicing,
        Self::IgnoredMessages,
        Self::AtomicStubbornSets,
        Self::Symmetry,
        Self::SingleChart,
        Self::PairBound,
        Self::UnlabelledBound,
        Self::FewProcesses,
        Self::Races,
        Self::Calls,
        Self::Relaxation,
        Self::SpareCapacity,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Groups => "groups",
            Self::Quotient => "quotient",
            Self::Bridges => "bridges",
            Self::ImpossibleFaults => "impossible-faults",
            Self::LazySends => "lazy-sends",
            Self::EagerReceives => "eager-receives",
            Self::DeadPins => "dead-pins",
            Self::FastPath => "fast-path",
            Self::StubbornSets => "stubborn-sets",
            Self::Gathers => "gathers",
            Self::Confluence => "confluence",
            Self::DeadQueues => "dead-queues",
            Self::Drains => "drains",
            Self::Upstream => "upstream",
            Self::Summaries => "summaries",
            Self::SummaryStubbornSets => "summary-stubborn-sets",
            Self::Localisation => "localisation",
            Self::SplitMailboxes => "split-mailboxes",
            Self::AtomicSteps => "atomic-steps",
            Self::Slicing => "slicing",
            Self::IgnoredMessages => "ignored-messages",
            Self::AtomicStubbornSets => "atomic-stubborn-sets",
            Self::Symmetry => "symmetry",
            Self::SingleChart => "single-chart",
            Self::PairBound => "pair-bound",
            Self::UnlabelledBound => "unlabelled-bound",
            Self::FewProcesses => "few-processes",
            Self::Races => "races",
            Self::Calls => "calls",
            Self::Relaxation => "relaxation",
            Self::SpareCapacity => "spare-capacity",
        }
    }
}

/// The reductions that are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reductions {
    off: u32,
}

impl Reductions {
    pub(crate) fn without(self, reduction: Reduction) -> Self {
        Self { off: self.off | 1 << reduction as u32 }
    }

    /// Only those that pass the test.
    pub(crate) fn filter(self, test: impl Fn(Reduction) -> bool) -> Self {
        Reduction::ALL.iter().copied().filter(|&reduction| !test(reduction)).fold(self, Self::without)
    }

    pub(crate) fn has(self, reduction: Reduction) -> bool {
        self.off >> reduction as u32 & 1 == 0
    }
}
