//! Reading the faults off the control state and the heads of the queues.

use super::space::Exchanges;
use super::state::State;
use crate::model::compiled::{Group, Process};
use crate::model::goal::Snapshot;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// It can move.
    Active,
    /// It cannot move, and is not blocked.
    Waiting,
    Blocked,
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
        } else if group.has_shared_mailbox(process) || group.listened(local).all(|pair| !self.is_open(pair)) {
            Standing::Blocked
        } else {
            Standing::Waiting
        }
    }
}

impl Exchanges<'_> {
    /// What a state without a pin shows.
    pub(super) fn snapshot<'s>(&self, state: &'s State) -> Snapshot<'s> {
        let standings = || self.group.processes().map(|process| state.standing(self.group, process));
        let has_messages = !state.closed.is_empty();
        Snapshot {
            control: &state.control,
            is_stuck: self.seeks_faults
                && standings().all(|standing| matches!(standing, Standing::Waiting | Standing::Blocked)),
            has_unspecified: self.seeks_faults
                && has_messages
                && standings().any(|standing| standing == Standing::Blocked),
            has_messages,
            has_dead_message: false,
        }
    }
}
