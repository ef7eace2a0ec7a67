//! Reading the faults off the control state and the heads of the queues.

use super::Exchanges;
use super::state::State;
use crate::compiled::{Group, Process};
use crate::search::{Finding, Outcome, Visitor};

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
    pub(super) fn standing(&self, group: &Group, process: Process) -> Standing {
        let local = self.control[process.index()];
        if !group.is_quiet(local) {
            return Standing::Active;
        }
        let closed = self.closed_into(group, process);
        let mut heads = closed.iter().filter_map(|closed| closed.head).peekable();
        if closed.is_empty() || group.receives(local).is_empty() {
            Standing::Waiting
        } else if heads.peek().is_none() {
            Standing::Undetermined
        } else if heads.any(|head| group.takes(local, head)) {
            Standing::Active
        } else if group.has_mailboxes || group.listened(local).all(|pair| !self.is_open(pair)) {
            Standing::Jammed
        } else {
            Standing::Waiting
        }
    }
}

impl Exchanges<'_> {
    /// Reports what a state without a pin shows.
    pub(super) fn inspect(&self, state: &State, visitor: &mut impl Visitor) {
        let mut report = |outcome| visitor.finding(Finding::Outcome(outcome), Vec::new);
        if self.sought.is_target(&state.control) {
            report(Outcome::Target);
        }
        if self.sought.faults.is_empty() {
            return;
        }
        let mut standings = self.group.processes().map(|process| state.standing(self.group, process));
        if !state.closed.is_empty() && standings.clone().any(|standing| standing == Standing::Jammed) {
            report(Outcome::Unspecified);
        }
        if standings.all(|standing| matches!(standing, Standing::Waiting | Standing::Jammed)) {
            report(Outcome::stuck(
                state.control.iter().all(|&local| self.group.is_final(local)),
                !state.closed.is_empty(),
            ));
        }
    }
}
