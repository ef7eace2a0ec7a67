//! [`Reduction::EagerReceives`]: not leaving a message unmatched if its receiver is waiting for it.
//!
//! With 64 clients that each wait for a reply, any subset of the replies could be left unmatched. None of those
//! executions shows anything new.
//!
//! Say that a send is an exchange by itself, and stays unmatched. Say also that its receiver can do nothing but receive
//! from that queue, has it empty, and takes that label. With mailboxes the receiver must have no other sender, which
//! could get ahead. The receiver then never moves again, so adding the receive to that exchange changes nothing that
//! follows. A cycle, or another process's unspecified reception, is still there, and the execution without the receive
//! was not stuck.
//!
//! The control state without the receive is lost, so a search for control states does not use this.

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
