//! [`Reduction::DeadQueues`]: forgetting the messages that can never be read.
//!
//! Once no path of a process looks at a queue, what that queue holds enables and blocks nothing. All that is left of
//! such a message is that it is left over, which one bit remembers, and what its send did to the order of other sends
//! and to the conflict graph, which is recorded before it goes.

use super::settings::Settings;
use crate::model::compiled::{LocalState, Message};
use crate::soundness::reduction::Reduction;

/// Whether a message can be dropped, given the local state of its receiver and whether that has blocked.
#[inline]
pub(super) fn is_dead(settings: &Settings<'_>, message: Message, receiver: LocalState, is_blocked: bool) -> bool {
    settings.reductions.has(Reduction::DeadQueues)
        && (is_blocked || !settings.group.may_read(receiver, settings.group.pair_of(message)))
}
