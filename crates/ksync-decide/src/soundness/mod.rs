//! Which methods may be used on which problem.
//!
//! Most of what makes ksync fast is sound only under assumptions. Taking a message early, for example, loses no
//! deadlock, but it may hide a starving process, and it says nothing about a queue that can be full. If such
//! assumptions lived only in the code that makes them, a new kind of queue or a new property would be handed to methods
//! that have never heard of it, and they would prove things that are false.
//!
//! So nothing applies unless it says so. A problem is described by its [`Needs`]: the [`Features`] of its network and
//! the [`GoalKinds`] that are asked. Each engine, reduction and shortcut, and the certificates, list what they can
//! handle as a [`Support`]. [`Support::covers`] is the one place where the two are compared. A feature or a kind of
//! goal that nobody lists is handled by nobody, and the verdict is `unknown`.
//!
//! The declarations of the reductions are in [`reduction`], and those of the engines in `engines/registry.rs`.
//! `docs/support.md` is generated from them.

pub(crate) mod reduction;

use bitflags::bitflags;
use ksync_automata::{Feature, System};

bitflags! {
    /// The ways in which a network differs from a plain queue for each pair of processes.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Features: u16 {
        /// Several processes send into one queue, as into a mailbox.
        const SHARED_QUEUES = 1 << 0;
        const LOSS = 1 << 1;
        /// The queues amount neither to mailboxes nor to one for each pair. That includes unordered ones, since each is
        /// [compiled](crate::model::compiled) into a FIFO queue for each kind of message.
        const FREE_LAYOUT = 1 << 2;
        const CAPACITY = 1 << 3;
        /// A process reads a queue that has several senders, and another queue besides.
        const MIXED_QUEUES = 1 << 4;
        const SEVERAL_READERS = 1 << 5;
        /// An unordered queue has a capacity, which the queues that it is compiled into share.
        const SHARED_CAPACITY = 1 << 6;
        const DUPLICATES = 1 << 7;
        const RENDEZVOUS = 1 << 8;
        const DEFERRAL = 1 << 9;
        const CRASHES = 1 << 10;
        const CRASH_BUDGET = 1 << 11;
        /// A [`Feature`] that this crate has no flag for. Nothing supports it.
        const OTHER = 1 << 15;
    }

    /// The kinds of question that a search can be asked.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct GoalKinds: u16 {
        /// Is the system k-synchronizable? This has no goal, since it is about charts and not configurations.
        const SYNC = 1 << 0;
        const STUCK = 1 << 1;
        const UNSPECIFIED = 1 << 2;
        const STARVATION = 1 << 3;
        const UNDELIVERABLE = 1 << 4;
        const TARGET = 1 << 5;
        const TEST = 1 << 6;
        const LISTING = 1 << 7;
        const QUEUE_LENGTH = 1 << 8;
        const QUEUE_PATTERN = 1 << 9;
        const CAN_REACH = 1 << 10;
        const EVENTUALLY = 1 << 11;
    }
}

// These sets name what they contain, and must stay as they are. Adding a new flag to one would declare it for every
// method that uses the set, whether or not its argument covers that.
impl Features {
    /// The networks of the paper. A send that loses its message counts as an internal step.
    pub(crate) const PAPER: Self = Self::SHARED_QUEUES.union(Self::LOSS);
    /// Those on which a search can keep the messages of each pair apart: sends never wait, and each process is the only
    /// reader either of one mailbox or of queues that have one sender each.
    pub(crate) const SEPARABLE: Self = Self::PAPER.union(Self::FREE_LAYOUT);
    /// FIFO queues in any layout, with capacities and loss.
    pub(crate) const FIFO: Self =
        Self::SEPARABLE.union(Self::CAPACITY).union(Self::MIXED_QUEUES).union(Self::SEVERAL_READERS);
    /// Queues of every kind, among processes that neither defer nor crash.
    pub(crate) const QUEUES: Self =
        Self::FIFO.union(Self::SHARED_CAPACITY).union(Self::DUPLICATES).union(Self::RENDEZVOUS);
    /// All for which [`Queues`](crate::model::queues::Queues) defines the steps.
    pub(crate) const STEPS: Self = Self::QUEUES.union(Self::DEFERRAL).union(Self::CRASHES).union(Self::CRASH_BUDGET);

    /// Those that can be told without compiling the system.
    pub(crate) fn of(system: &System) -> Self {
        system.features().into_iter().map(Self::from).collect()
    }
}

impl GoalKinds {
    /// A deadlock, an orphan message or an unspecified reception.
    pub(crate) const FAULTS: Self = Self::STUCK.union(Self::UNSPECIFIED);
    /// A process that can never move again, or a message that can never be received.
    pub(crate) const VICTIMS: Self = Self::STARVATION.union(Self::UNDELIVERABLE);
    /// All that depends on who can move.
    pub(crate) const BLOCKING: Self = Self::FAULTS.union(Self::VICTIMS);
    /// A control state that passes a test.
    pub(crate) const BAD_CONTROL: Self = Self::TARGET.union(Self::TEST);
    pub(crate) const CONTROL: Self = Self::BAD_CONTROL.union(Self::LISTING);
    pub(crate) const CONTENTS: Self = Self::QUEUE_LENGTH.union(Self::QUEUE_PATTERN);
    /// Those that one configuration shows, so that seeing every configuration rules them out.
    pub(crate) const REACHABILITY: Self = Self::FAULTS.union(Self::CONTROL).union(Self::CONTENTS);

    /// What must stay possible, and what must happen in the end.
    pub(crate) const LIVENESS: Self = Self::CAN_REACH.union(Self::EVENTUALLY);

    /// The kinds that can share a search with this one.
    pub(crate) fn batch(self) -> Self {
        [Self::BLOCKING, Self::CONTROL, Self::CONTENTS, Self::LIVENESS]
            .into_iter()
            .find(|batch| batch.contains(self))
            .unwrap_or(self)
    }
}

impl From<Feature> for Features {
    fn from(feature: Feature) -> Self {
        match feature {
            Feature::Capacity => Self::CAPACITY,
            Feature::Loss => Self::LOSS,
            Feature::Disorder => Self::FREE_LAYOUT,
            Feature::Duplicates => Self::DUPLICATES,
            Feature::Rendezvous => Self::RENDEZVOUS,
            Feature::Deferral => Self::DEFERRAL,
            Feature::Crashes => Self::CRASHES,
            Feature::CrashBudget => Self::CRASH_BUDGET,
            _ => Self::OTHER,
        }
    }
}

/// What a method must be able to handle, to be used on a problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs(pub(crate) Features, pub(crate) GoalKinds);

/// What a method declares that it is sound for: these kinds of goal, on any network that has only these features.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Support(pub(crate) Features, pub(crate) GoalKinds);

impl Support {
    pub(crate) const NOTHING: Self = Self(Features::empty(), GoalKinds::empty());

    /// Making a certificate, and checking one.
    pub(crate) const CERTIFICATES: Self = Self(Features::STEPS, GoalKinds::BLOCKING.union(GoalKinds::TARGET));

    /// Settling one goal by [another that implies it](crate::model::goal::Goal::implies).
    pub(crate) const IMPLICATIONS: Self =
        Self(Features::QUEUES.union(Features::CRASHES).union(Features::CRASH_BUDGET), GoalKinds::BLOCKING);

    /// Relaxation, for an ending in which [nobody wants to send](crate::model::static_reductions::relaxation).
    pub(crate) const RELAXED_ORPHANS: Self = Self(Features::FIFO.union(Features::SHARED_CAPACITY), GoalKinds::STUCK);

    /// Spare capacities, as a search by atomic steps shows them for the relaxed group.
    pub(crate) const SPARE_FOR_RELAXATION: Self =
        Self(Features::SEPARABLE.union(Features::CAPACITY), GoalKinds::BLOCKING);

    /// Atomic steps, as the events of a diagram.
    pub(crate) const JOINED_EVENTS: Self = Self(
        Features::STEPS,
        GoalKinds::BLOCKING.union(GoalKinds::BAD_CONTROL).union(GoalKinds::QUEUE_LENGTH).union(GoalKinds::CAN_REACH),
    );

    #[inline]
    pub(crate) fn covers(self, Needs(features, goals): Needs) -> bool {
        self.0.contains(features) && self.1.contains(goals)
    }
}
