//! [`Reduction::DeadQueues`]: forgetting the messages that can never be read.
//!
//! A server may go on sending to a client that has ended, and a search that stored those messages would never end. A
//! queue is *dead* once no path of its reader looks at it again. What it holds then enables nothing and blocks nothing.
//!
//! Two things about such a message still matter. One bit remembers that some message is left over. And what its send
//! did to the order of other sends, and to the conflict graph, is recorded before the message is dropped.

use super::settings::Settings;
use crate::model::compiled::{LocalState, Message};
use crate::soundness::reduction::Reduction;

/// Whether a message can be dropped, given the local state of its receiver and whether that has blocked.
#[inline]
pub(super) fn is_dead(settings: &Settings<'_>, message: Message, receiver: LocalState, is_blocked: bool) -> bool {
    settings.reductions.has(Reduction::DeadQueues)
        && (is_blocked || !settings.group.may_read(receiver, settings.group.pair_of(message)))
}
