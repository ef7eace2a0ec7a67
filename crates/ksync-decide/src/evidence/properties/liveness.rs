//! The claims of liveness that a checker was given. Each is a specification of its own.

use ksync_automata::System;
use ksync_automata::msc::ProcessId;

use super::can_reach::CanReach;
use super::condition::Condition;
use super::eventually::{Eventually, Owed};

/// Of more processes than this, the states at the end of a witness are not shown.
pub(super) const MOST_SHOWN: usize = 12;

#[derive(Clone, Default)]
pub(crate) struct Liveness {
    pub(crate) can_reach: Vec<CanReach>,
    pub(crate) eventually: Vec<Eventually>,
    /// Whether both are asked of the final states of each process that has one.
    pub(crate) is_asked_of_final_states: bool,
}

impl Liveness {
    /// With the claims about final states spelt out.
    pub(crate) fn of(&self, system: &System) -> Self {
        let mut all = self.clone();
        let asked = system.processes().filter(|_| self.is_asked_of_final_states);
        for finished in asked.filter_map(|id| Condition::finished(system, id)) {
            all.can_reach.push(CanReach::new(finished.clone()));
            all.eventually.push(Eventually::new(Owed::AgainAndAgain, finished));
        }
        all
    }
}

/// The process in whose group a claim is decided. One that watches none may be decided in any.
pub(super) fn home(watched: &[ProcessId]) -> ProcessId {
    watched.first().copied().unwrap_or(ProcessId::new(0))
}
