//! [`Reduction::DeadPins`](crate::Reduction::DeadPins): dropping a pin through which no cycle can close.
//!
//! A pinned state that does not close now needs a next exchange, which must involve an actor that has acted since the
//! pin, and a last one, which must involve the receiver and leave it able to receive. Each test here is a necessary
//! condition for one of these, read off the automata. Faults are looked for in states without a pin, so none is lost.

use super::Exchanges;
use super::state::{Phase, State};
use crate::net::{Actor, Internal, Node};

impl Exchanges<'_> {
    #[inline]
    pub(super) fn is_dead(&self, state: &State, internal: &mut Internal) -> bool {
        let (net, Phase::Pinned(pin)) = (self.net, state.phase) else { return false };
        let pair = net.pair(net.pair_of(pin.letter));
        let goes_on =
            state.marks.iter().any(|mark| self.may_act(state, mark.actor, |node| self.soon.sends_to(node, mark.actor)))
                && net.may_receive_from(state.control[pair.receiver.index()], pair.sender)
                && self.may_act(state, pair.receiver, |node| net.may_send_to(node, pair.receiver));
        !goes_on && state.closing_receive(net, internal).is_none()
    }

    /// Whether an actor can move by itself, or listens on an open pair to an actor whose node `may_supply` it.
    #[inline]
    fn may_act(&self, state: &State, actor: Actor, may_supply: impl Fn(Node) -> bool) -> bool {
        let node = state.control[actor.index()];
        !self.net.is_quiet(node)
            || self
                .net
                .listened(node)
                .any(|pair| may_supply(state.control[self.net.pair(pair).sender.index()]) && state.is_open(pair))
    }
}
