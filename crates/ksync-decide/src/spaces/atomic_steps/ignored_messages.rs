//! [`Reduction::IgnoredMessages`](crate::Reduction::IgnoredMessages): dropping a message that can no longer change its
//! receiver.
//!
//! In an election, a node that has moved on to term 3 takes any vote from term 2 and does nothing. Storing such votes
//! only multiplies the states.
//!
//! A local state *ignores* a message if its one step on that message sends nothing and leads back to the same local
//! state. Say that every local state that the receiver can still get to either ignores a message, or does not read its
//! queue. Then the message blocks nothing, and taking it changes nothing. So the same control states are reached
//! without it, wherever in its queue it stands.
//!
//! Other goals need more. For faults, every one of those local states that cannot move by itself must ignore the
//! message, so that it is taken before anything is stuck or blocked. For delivery they must all ignore it, so that it
//! can always be taken. A queue whose length is asked about keeps all of its messages.
//!
//! Taking a copy of an ignored message changes nothing either. The local states that a receiver can get to include those
//! after a crash, and one that can only crash counts as unable to move.

use super::steps::Steps;
use crate::model::compiled::{LocalState, Message, PathMarks};
use crate::model::goal::{Goal, Goals};
use crate::soundness::GoalKinds;
use crate::support::collections::BitRow;

/// For each local state, the messages that must be kept for it.
pub(super) struct KeptMessages(Option<PathMarks>);

impl KeptMessages {
    pub(super) const ALL: Self = Self(None);

    pub(super) fn new(steps: &Steps<'_>, goals: &Goals<'_>) -> Self {
        let group = steps.group;
        let is_for_faults = goals.has(GoalKinds::BLOCKING);
        let is_for_delivery = goals.any(|goal| matches!(goal, Goal::Undeliverable));
        let is_for_lengths = goals.has(GoalKinds::CONTENTS);
        let successors = |local| steps.of(local).iter().map(|step| step.to);

        Self(Some(PathMarks::new(group.local_state_count(), group.message_count(), successors, |local, row| {
            if !steps.is_stored(local) {
                return;
            }
            let inbound = group.inbound(group.owner(local)).flat_map(|pair| group.sent(pair));
            for message in inbound.filter(|&&message| is_for_lengths && goals.any(|goal| goal.sees(message, group))) {
                row.add(message.index());
            }
            let ignores = |message| {
                let mut taking = steps.taking(local, Some(message)).peekable();
                taking.peek().is_some() && taking.all(|step| step.to == local && steps.sends(step).is_empty())
            };
            let mut pairs: Vec<_> = if is_for_delivery || is_for_faults && group.is_quiet(local) {
                group.inbound(group.owner(local)).collect()
            } else {
                steps.of(local).iter().filter_map(|step| Some(group.pair_of(step.receive?))).collect()
            };
            pairs.dedup();
            for &message in pairs.iter().flat_map(|&pair| group.sent(pair)).filter(|&&message| !ignores(message)) {
                row.add(message.index());
            }
        })))
    }

    #[inline]
    pub(super) fn has(&self, receiver: LocalState, message: Message) -> bool {
        self.0.as_ref().is_none_or(|marks| marks.has(receiver, message.index()))
    }

    pub(super) fn has_all(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, PathMarks::bytes)
    }
}
