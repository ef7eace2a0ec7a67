//! [`Reduction::EagerReceives`]: not leaving unmatched a message that is awaited.
//!
//! Say that a send is an exchange by itself and stays unmatched, while its receiver can do nothing but receive from
//! that queue, has it empty, and takes that label. Under mailboxes it must have no other sender, which could get ahead.
//! The receiver then never moves again, so adding the receive to that exchange changes nothing that follows. A cycle or
//! another process's jam is still there, and the execution without the receive was not stuck.
//!
//! The control state without the receive is lost, so reachability does not use this.

use super::space::Exchanges;
use super::state::State;
use crate::model::compiled::Edge;
use crate::soundness::reduction::Reduction;

impl Exchanges<'_> {
    /// Whether this send, on an open pair and in an exchange by itself, need only be tried as matched.
    #[inline]
    pub(super) fn is_awaited(&self, state: &State, edge: Edge) -> bool {
        let group = self.group;
        let pair = group.pair(edge.pair);
        let local = state.control[pair.receiver.index()];
        let receives = group.receives(local);
        self.reductions.has(Reduction::EagerReceives)
            && pair.sender != pair.receiver
            && [receives.first(), receives.last()].iter().all(|end| end.is_some_and(|end| end.pair == edge.pair))
            && !group.has_shared_mailbox(pair.receiver)
            && group.is_quiet(local)
            && group.takes(local, edge.message)
    }
}
