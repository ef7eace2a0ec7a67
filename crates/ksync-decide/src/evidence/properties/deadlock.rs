//! No execution gets stuck with a process that is not final.

use ksync_automata::{Execution, Fault};

use super::specification::Specification;
use super::wording::likewise;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness, without_needless_turns};
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal};
use crate::soundness::GoalKinds;

pub(super) struct Deadlock;

impl Specification for Deadlock {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::STUCK
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::Deadlock))
    }

    fn goal_of_others(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::Any))
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let execution = History::with_remaining_receives(execution)?.into_execution();
        let history = History::new(without_needless_turns(execution, |shorter| shorter.end().has(Fault::Deadlock)));
        let end = history.execution().end();
        if !end.has(Fault::Deadlock) {
            return None;
        }

        let system = end.system();
        let stuck = system.processes().filter(|&id| !system.process(id).is_final(end.state(id)));
        let shown = stuck.clone().min_by_key(|&id| !end.has_unspecified_reception(id))?;
        let explanation = format!("Nobody can move: {}{}.", end.situation(shown), likewise(stuck.count() - 1, "stuck"));

        let culprits = system.processes().flat_map(|id| history.heads(id)).collect();
        Some(Witness::new(history, Violation::Deadlock, culprits, explanation))
    }
}
