//! No execution gets to a control state that the user calls bad. Each way of being bad is a specification of its own.

use ksync_automata::{Execution, QueueContents, System};

use super::invariant::Invariant;
use super::reachability;
use super::specification::Specification;
use crate::evidence::witness::{ProvedVictim, Violation, Witness};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;
use crate::support::target::Target;

/// Those that are given beside the system.
#[derive(Clone, Default)]
pub(crate) struct BadStates {
    pub(crate) forbidden: Vec<Target>,
    pub(crate) forbidden_contents: Vec<(Target, QueueContents)>,
    pub(crate) invariants: Vec<Invariant>,
    /// Whether there are others, of a kind that cannot be checked.
    pub(crate) has_unchecked: bool,
}

impl BadStates {
    pub(crate) fn is_empty(&self) -> bool {
        self.forbidden.is_empty()
            && self.forbidden_contents.is_empty()
            && self.invariants.is_empty()
            && !self.has_unchecked
    }

    pub(crate) fn can_all_be_checked(&self, system: &System) -> bool {
        let can_be_checked = |contents: &QueueContents| contents.suits(system) && !contents.has_impossible_part();
        !self.has_unchecked && self.forbidden_contents.iter().all(|(_, contents)| can_be_checked(contents))
    }

    /// The forbidden targets, and one for each process that has marked states.
    pub(crate) fn targets(&self, system: &System) -> Vec<Target> {
        let marked = system.processes().filter_map(|id| {
            let process = system.process(id);
            let mut states = process.states().filter(|&state| process.is_bad(state)).peekable();
            states.peek().is_some().then(|| Target::new().and(id, states))
        });
        self.forbidden.iter().cloned().chain(marked).collect()
    }
}

pub(crate) struct Forbidden(pub(crate) Target);

impl Specification for Forbidden {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::TARGET
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        self.0.goal(group)
    }

    fn goal_of_others(&self, group: &Group) -> Option<Goal<'_>> {
        self.0.goal_of_others(group)
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let is_target = |control: &[_]| self.0.contains(control);
        reachability::witness(execution, &self.0.processes(), is_target, Violation::Reached, "which must never happen")
    }
}
