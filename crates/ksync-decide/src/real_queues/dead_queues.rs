//! [`Reduction::DeadQueues`](crate::Reduction::DeadQueues): forgetting the messages that can never be read.
//!
//! Once no path of a process looks at a queue, what that queue holds enables and blocks nothing. All that is left of
//! such a message is that it is left over, which one bit remembers, and what its send did to the order of other sends
//! and to the conflict graph, which is recorded before it goes.

use super::state::State;
use crate::compiled::Group;

impl State {
    #[inline]
    pub(super) fn is_dead(&self, group: &Group, flight: usize) -> bool {
        let pair = group.pair(group.pair_of(self.flights[flight]));
        self.is_jammed(pair.receiver) || !group.may_read_queue_of(self.control[pair.receiver.index()], pair.sender)
    }
}
