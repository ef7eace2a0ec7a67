//! From every reachable configuration, some continuation gets to certain control states.

use ksync_automata::msc::ProcessId;
use ksync_automata::{Execution, System};

use super::condition::Condition;
use super::liveness::{MOST_SHOWN, home};
use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Run, Violation, Witness};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::model::liveness::{Claim, Trigger};
use crate::soundness::GoalKinds;

#[derive(Clone)]
pub(crate) struct CanReach {
    pub(super) target: Condition,
    watched: Vec<ProcessId>,
}

impl CanReach {
    pub(crate) fn new(target: Condition) -> Self {
        Self { watched: target.processes(), target }
    }
}

impl Specification for CanReach {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::CAN_REACH
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        group.origin.process(home(&self.watched))?;
        Some(Goal::OutOfReach(Claim::new(group, Trigger::Always, self.target.test(group)?)))
    }

    fn ties(&self) -> &[ProcessId] {
        &self.watched
    }

    /// That nothing leads from the end to the target rests on the search's proof.
    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let (system, end) = (execution.system(), execution.end());
        if self.target.holds_in(end.control()) {
            return None;
        }
        let opening = if execution.steps().is_empty() { "From the start" } else { "After this execution" };
        let explanation = format!("{opening}, no continuation gets to {}.", self.target.describe(system));
        let history = History::new(execution);
        let culprits =
            history.chart().messages().filter(|&message| history.is_lost(message)).last().into_iter().collect();
        let shown = self.watched.iter().copied().take(MOST_SHOWN);
        Some(Witness::new(history, Violation::OutOfReach, culprits, explanation).showing_states(shown))
    }

    fn witness_of_runs(&self, system: &System, runs: &[Run<'_>]) -> Option<Witness> {
        self.witness(Run::realise_with_loops(system, runs)?.0, None)
    }
}
