//! [`Reduction::DeadPins`](crate::Reduction::DeadPins): giving up a [pin](super::pin) once no cycle can close through
//! it.
//!
//! For example, if the receiver of the pinned message will never receive again, nothing is learnt by following that
//! pin.
//!
//! If a pinned state does not close a component now, it needs two more things. The next exchange must involve a process
//! that has acted since the pin. The last exchange must involve the receiver, and leave it able to receive. Each test
//! here is a necessary condition for one of these, read off the automata. Faults are looked for in the states without a
//! pin, so none of them is lost.

use super::space::Exchanges;
use super::state::{Phase, State};
use crate::model::compiled::{InternalClosure, LocalState, Process};

impl Exchanges<'_> {
    #[inline]
    pub(super) fn has_dead_pin(&self, state: &State, internal: &mut InternalClosure) -> bool {
        let Phase::Pinned(pin) = state.phase else { return false };
        let group = self.group;
        let pair = group.pair(group.pair_of(pin.message));
        let goes_on = state
            .marks
            .iter()
            .any(|mark| self.may_act(state, mark.process, |local| self.own_paths.sends_to(local, mark.process)))
            && group.may_receive_from(state.control[pair.receiver.index()], pair.sender)
            && self.may_act(state, pair.receiver, |local| group.may_send_to(local, pair.receiver));
        !goes_on && state.closing_receive(group, internal).is_none()
    }

    /// Whether a process can move by itself, or listens on an open pair to a process whose local state `may_supply` it.
    #[inline]
    fn may_act(&self, state: &State, process: Process, may_supply: impl Fn(LocalState) -> bool) -> bool {
        let local = state.control[process.index()];
        !self.group.is_quiet(local)
            || self
                .group
                .listened(local)
                .any(|pair| may_supply(state.control[self.group.pair(pair).sender.index()]) && state.is_open(pair))
    }
}
