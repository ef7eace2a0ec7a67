//! [`Reduction::Coverability`](crate::Reduction::Coverability): a search backwards from the bad states, which always
//! ends if every queue without a capacity is lossy or unordered.
//!
//! On such queues, more messages never do harm. Whatever can be reached with `a c` in a lossy queue can also be reached
//! if `a b c` was sent, because `b` may have been lost. In an unordered queue, `b` can just stay. So the configurations
//! that lead to a bad state are described by the least that they *need*: "in this control state, with at least `a` and
//! then `c` in the queue".
//!
//! The search starts from the bad control states, which need nothing, and undoes one step at a time. Undoing a receive
//! adds its message to the needs, and undoing a send takes it away. A need that contains a known one is dropped. By
//! Higman's lemma that leaves only finitely many, so the search ends (Abdulla and Jonsson, *Verifying programs with
//! unreliable channels*, 1996). A bad state is reachable exactly if the initial control state comes to need nothing.
//!
//! Our queues lose a message only as it is sent. That is enough: a message that would be lost later and never received
//! can be lost at once, and one of which copies are taken first can be removed by the last of those receives.
//!
//! The control states, the queues with a capacity and the count of crashes are finite. They are listed first, going
//! forwards, as a [skeleton].

mod backward;
mod skeleton;

pub(crate) use self::backward::{Answer, Backward};
pub(crate) use self::skeleton::Skeleton;
use crate::model::compiled::Group;

/// Whether the search is sound for this group, and some queue needs it.
pub(crate) fn applies_to(group: &Group) -> bool {
    let queues = group.layout.queues();
    queues.iter().any(|queue| queue.can_grow())
        && queues.iter().all(|queue| queue.capacity.is_some() || queue.is_lossy || queue.sole_message.is_some())
}
