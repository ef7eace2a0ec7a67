//! A property of configurations, as a value.

use ksync_automata::msc::ProcessId;
use ksync_automata::{Execution, System};

use crate::evidence::witness::{ProvedVictim, Run, Witness};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;

/// It is violated when one group reaches its [goal](Specification::goal), and each other group what is
/// [asked of the others](Specification::goal_of_others).
pub(crate) trait Specification {
    /// The kinds that its goals may have. They must all be of one [batch](GoalKinds::batch).
    fn kinds(&self) -> GoalKinds;

    /// `None` if the violation cannot lie in this group.
    fn goal(&self, group: &Group) -> Option<Goal<'_>>;

    fn goal_of_others(&self, _: &Group) -> Option<Goal<'_>> {
        None
    }

    /// Processes that must be in one group, though they may not talk to each other.
    fn ties(&self) -> &[ProcessId] {
        &[]
    }

    /// Judges by the definitions, with no help from the search, whether the execution violates the property, and if so
    /// cuts it down and explains it. Only that a victim waits for ever may rest on the search's proof.
    fn witness(&self, execution: Execution, victim: Option<ProvedVictim>) -> Option<Witness>;

    /// The same for what the searches found in some groups.
    fn witness_of_runs(&self, system: &System, runs: &[Run<'_>]) -> Option<Witness> {
        self.witness(Run::realise_all(system, runs)?, runs.iter().find_map(|run| run.proved_victim()))
    }
}
