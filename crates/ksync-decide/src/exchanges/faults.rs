//! Reading the faults off the control state and the heads of the queues.

use super::Exchanges;
use super::state::State;
use crate::net::{Actor, Net};
use crate::search::{Finding, Outcome, Sink};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// It can move.
    Active,
    /// It cannot move, and is not jammed.
    Waiting,
    Jammed,
    /// It can only receive, from a mailbox whose head has not been chosen.
    Undetermined,
}

impl State {
    pub(super) fn standing(&self, net: &Net, actor: Actor) -> Standing {
        let node = self.control[actor.index()];
        if !net.is_quiet(node) {
            return Standing::Active;
        }
        let closed = self.closed_into(net, actor);
        let mut heads = closed.iter().filter_map(|closed| closed.head).peekable();
        if closed.is_empty() || net.receives(node).is_empty() {
            Standing::Waiting
        } else if heads.peek().is_none() {
            Standing::Undetermined
        } else if heads.any(|head| net.takes(node, head)) {
            Standing::Active
        } else if net.has_mailboxes || net.listened(node).all(|pair| !self.is_open(pair)) {
            Standing::Jammed
        } else {
            Standing::Waiting
        }
    }
}

impl Exchanges<'_> {
    /// Reports what a state without a pin shows.
    pub(super) fn inspect(&self, state: &State, sink: &mut impl Sink) {
        let mut report = |outcome| sink.finding(Finding::Outcome(outcome), Vec::new);
        if self.sought.is_target(&state.control) {
            report(Outcome::Target);
        }
        if self.sought.faults.is_empty() {
            return;
        }
        let mut standings = self.net.actors().map(|actor| state.standing(self.net, actor));
        if !state.closed.is_empty() && standings.clone().any(|standing| standing == Standing::Jammed) {
            report(Outcome::Unspecified);
        }
        if standings.all(|standing| matches!(standing, Standing::Waiting | Standing::Jammed)) {
            report(Outcome::stuck(state.control.iter().all(|&node| self.net.is_final(node)), !state.closed.is_empty()));
        }
    }
}
