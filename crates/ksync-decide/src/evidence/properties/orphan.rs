//! No execution ends with every process final and a message left over.

use ksync_automata::msc::Printable;
use ksync_automata::{Execution, Fault};

use super::specification::Specification;
use super::wording::{self, likewise};
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness, without_needless_turns};
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal};
use crate::soundness::GoalKinds;

pub(super) struct Orphan;

impl Specification for Orphan {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::STUCK
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::Orphan))
    }

    fn goal_of_others(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::AllFinal))
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let execution = History::with_remaining_receives(execution)?.into_execution();
        let history = History::new(without_needless_turns(execution, |shorter| shorter.end().has(Fault::Orphan)));
        if !history.execution().end().has(Fault::Orphan) {
            return None;
        }

        let orphans: Vec<_> = history.unmatched().collect();
        let (system, end) = (history.execution().system(), history.execution().end());
        let bad = system.processes().find(|&id| system.process(id).is_bad(end.state(id))).map(|id| {
            let process = system.process(id);
            format!(
                " with {} in the bad state {}",
                Printable(process.name()),
                Printable(process.state_name(end.state(id)))
            )
        });
        let explanation = format!(
            "The execution is over{}, but {} is left in its queue{}.",
            bad.unwrap_or_default(),
            wording::message(&history, *orphans.first()?),
            likewise(orphans.len() - 1, "left")
        );
        Some(Witness::new(history, Violation::Orphan, orphans, explanation))
    }
}
