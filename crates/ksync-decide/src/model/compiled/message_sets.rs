//! [`Reduction::MessageSets`]: keeping only which messages an unordered queue has.
//!
//! On a network that reorders, repeats and loses, a vote that was sent three times is no different from one that was sent
//! once. Every queue that is meant here is unordered and has no capacity. One more message in such a queue disables no
//! step, and that gives three savings.
//!
//! 1. For control states, no message need be lost. It can stay in the queue and never be received.
//! 2. For control states, if the queue is duplicating, no message need be removed. Then it does not matter how many of
//!    a kind there are, so the queue is a set that only grows.
//! 3. For any goal about who can move, a queue that is also lossy and duplicating is a set. Replace each send of a
//!    message that is already there by its loss, and each receive that leaves another of its kind by taking a copy. The
//!    new execution has the same steps of each process, and after each the same kinds of message. So it is stuck in the
//!    same places, and the same steps stay possible.

use ksync_automata::QueueKind;

use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Reductions};

/// Which of the savings a group is compiled with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MessageSets {
    Off,
    ForControl,
    ForBlocking,
    /// None. Fairness asks which sends lose their message, so not even those count as internal steps.
    ForLiveness,
}

/// How much the searches keep of a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Exact,
    /// A send adds nothing if its message is there.
    Set,
    /// The same, and a receive takes nothing out.
    GrowingSet,
}

impl MessageSets {
    pub(crate) fn choose(goals: GoalKinds, reductions: Reductions) -> Self {
        match reductions.has(Reduction::MessageSets) {
            true if GoalKinds::CONTROL.contains(goals) => Self::ForControl,
            true if GoalKinds::BLOCKING.contains(goals) => Self::ForBlocking,
            _ if goals.intersects(GoalKinds::LIVENESS) => Self::ForLiveness,
            _ => Self::Off,
        }
    }

    fn applies_to(kind: QueueKind) -> bool {
        kind.is_unordered && kind.capacity.is_none()
    }

    pub(super) fn leaves_out_loss(self, kind: QueueKind) -> bool {
        self == Self::ForControl && Self::applies_to(kind)
    }

    pub(super) fn storage(self, kind: QueueKind) -> Storage {
        match self {
            _ if !Self::applies_to(kind) || !kind.is_duplicating => Storage::Exact,
            Self::ForControl => Storage::GrowingSet,
            Self::ForBlocking if kind.is_lossy => Storage::Set,
            Self::ForBlocking | Self::ForLiveness | Self::Off => Storage::Exact,
        }
    }
}
