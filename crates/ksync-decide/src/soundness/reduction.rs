//! The reductions: their switches, and what each is sound for.

use super::{Features, GoalKinds, Needs, Support};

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
    /// Does nothing: [`Reduction::Drains`] and [`Reduction::Localisation`] cover what it did.
    Upstream,
    /// Also try to prove properties with summarised queues, once the real ones grow.
    Summaries,
    /// Summaries and liveness: in each state, move only a set of processes that waits for no other.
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
    /// Atomic steps: also notice that a message could have blocked a mailbox, without trying the order in which it
    /// does.
    Races,
    /// Know that k is 1 if every message is a call, its reply, or goes to a process that only reads one queue.
    Calls,
    /// With capacities or named channels: also try to prove a property on unbounded queues, one for each pair.
    Relaxation,
    /// Diagrams and relaxation: try to prove that a queue is never full at a send, so that its capacity changes nothing.
    SpareCapacity,
    /// Of an unordered queue, keep only which messages it has, where their number and their loss make no difference.
    MessageSets,
    /// If every queue without a capacity is lossy or unordered, also search backwards from the bad states.
    Coverability,
    /// Also search sets of configurations, which are stored as decision diagrams.
    Diagrams,
    /// Diagrams: keep the senders of a mailbox apart, and prove what holds in whichever order they come.
    UnorderedSenders,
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
        Self::MessageSets,
        Self::Coverability,
        Self::Diagrams,
        Self::UnorderedSenders,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.declaration().0
    }

    #[inline]
    pub(crate) fn support(self) -> Support {
        self.declaration().1
    }

    /// Its name, and what the argument in its module covers.
    #[inline]
    fn declaration(self) -> (&'static str, Support) {
        use {Features as F, GoalKinds as G};

        let safety = G::BLOCKING | G::CONTROL | G::CONTENTS;
        let exchanges = Support(F::PAPER, G::SYNC | G::BLOCKING | G::CONTROL);
        let least_k = Support(F::PAPER, G::SYNC);
        match self {
            Self::Groups => ("groups", Support(F::QUEUES | F::DEFERRAL | F::CRASHES, G::SYNC | safety | G::LIVENESS)),
            Self::Quotient => ("quotient", Support(F::QUEUES, G::SYNC | G::BLOCKING | G::CONTROL)),
            Self::Bridges => ("bridges", least_k),
            Self::ImpossibleFaults => ("impossible-faults", Support(F::STEPS, G::BLOCKING | G::TARGET | G::CONTENTS)),
            Self::LazySends => ("lazy-sends", exchanges),
            Self::EagerReceives => ("eager-receives", Support(F::PAPER, G::SYNC | G::BLOCKING)),
            Self::DeadPins => ("dead-pins", exchanges),
            Self::FastPath => ("fast-path", Support(F::STEPS, G::SYNC | safety | G::LIVENESS)),
            Self::StubbornSets => ("stubborn-sets", Support(F::SEPARABLE, G::SYNC | G::BLOCKING)),
            Self::Gathers => ("gathers", Support(F::SEPARABLE, G::SYNC | G::BLOCKING)),
            Self::Confluence => ("confluence", Support(F::SEPARABLE, G::BLOCKING)),
            Self::DeadQueues => ("dead-queues", Support(F::STEPS, G::SYNC | safety | G::LIVENESS)),
            Self::Drains => ("drains", Support(F::SEPARABLE, G::BLOCKING | G::CONTROL)),
            Self::Upstream => ("upstream", Support::NOTHING),
            Self::Summaries => ("summaries", Support(F::STEPS, safety | G::LIVENESS)),
            Self::SummaryStubbornSets => {
                ("summary-stubborn-sets", Support(F::STEPS, G::BLOCKING | G::BAD_CONTROL | G::CONTENTS | G::LIVENESS))
            }
            Self::Localisation => ("localisation", Support(F::SEPARABLE, G::FAULTS | G::CONTROL | G::QUEUE_LENGTH)),
            Self::SplitMailboxes => ("split-mailboxes", Support(F::SEPARABLE, G::FAULTS | G::CONTROL)),
            Self::AtomicSteps => ("atomic-steps", Support(F::STEPS, safety | G::LIVENESS)),
            Self::Slicing => ("slicing", Support(F::STEPS, G::BAD_CONTROL | G::CONTENTS)),
            Self::IgnoredMessages => (
                "ignored-messages",
                Support(
                    F::SEPARABLE | F::DUPLICATES | F::CRASHES | F::CRASH_BUDGET,
                    G::BLOCKING | G::BAD_CONTROL | G::QUEUE_LENGTH,
                ),
            ),
            Self::AtomicStubbornSets => {
                ("atomic-stubborn-sets", Support(F::STEPS, G::BLOCKING | G::BAD_CONTROL | G::CONTENTS))
            }
            Self::Symmetry => {
                ("symmetry", Support(F::STEPS, G::BLOCKING | G::BAD_CONTROL | G::QUEUE_LENGTH | G::LIVENESS))
            }
            Self::SingleChart => ("single-chart", Support(F::PAPER, G::SYNC | G::BLOCKING)),
            Self::PairBound => ("pair-bound", least_k),
            Self::UnlabelledBound => ("unlabelled-bound", least_k),
            Self::FewProcesses => ("few-processes", least_k),
            Self::Races => ("races", Support(F::SEPARABLE, G::FAULTS)),
            Self::Calls => ("calls", least_k),
            Self::Relaxation => {
                ("relaxation", Support(F::FIFO | F::SHARED_CAPACITY, G::UNSPECIFIED | G::BAD_CONTROL | G::CONTENTS))
            }
            Self::SpareCapacity => ("spare-capacity", Support(F::STEPS, G::BLOCKING | G::BAD_CONTROL | G::LIVENESS)),
            Self::MessageSets => ("message-sets", Support(F::STEPS, G::BLOCKING | G::CONTROL)),
            Self::Coverability => ("coverability", Support(F::STEPS, G::BAD_CONTROL)),
            Self::Diagrams => {
                ("diagrams", Support(F::STEPS, G::BLOCKING | G::BAD_CONTROL | G::QUEUE_LENGTH | G::LIVENESS))
            }
            Self::UnorderedSenders => (
                "unordered-senders",
                Support(F::STEPS.difference(F::DEFERRAL), G::BLOCKING | G::BAD_CONTROL | G::CAN_REACH),
            ),
        }
    }
}

/// The reductions that the user has not switched off. To learn whether one may be used, code has to say what for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Switches([bool; Reduction::ALL.len()]);

impl Switches {
    pub(crate) const ALL_ON: Self = Self([true; Reduction::ALL.len()]);
    pub(crate) const ALL_OFF: Self = Self([false; Reduction::ALL.len()]);

    pub(crate) fn without(mut self, reduction: Reduction) -> Self {
        self.0[reduction as usize] = false;
        self
    }

    /// For a part of a reduction that has a [`Support`] of its own.
    pub(crate) fn is_on(self, reduction: Reduction) -> bool {
        self.0[reduction as usize]
    }

    pub(crate) fn given(self, needs: Needs) -> Reductions {
        Reductions { switches: self, needs }
    }
}

/// The reductions that are switched on, and that are sound for one problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reductions {
    switches: Switches,
    needs: Needs,
}

impl Reductions {
    #[inline]
    pub(crate) fn has(self, reduction: Reduction) -> bool {
        self.switches.is_on(reduction) && reduction.support().covers(self.needs)
    }
}
