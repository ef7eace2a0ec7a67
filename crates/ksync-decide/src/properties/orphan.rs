//! No execution ends with every process final and a message left over.

use ksync_automata::{Execution, Fault};

use super::specification::Specification;
use super::wording::{self, likewise};
use crate::compiled::Group;
use crate::goal::{Ending, Goal, Subject};
use crate::witness::{History, Violation, Witness};

pub(super) struct Orphan;

impl Specification for Orphan {
    fn subject(&self) -> Subject {
        Subject::Faults
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::Orphan))
    }

    fn goal_of_others(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Stuck(Ending::AllFinal))
    }

    fn witness(&self, execution: Execution) -> Option<Witness> {
        let history = History::with_remaining_receives(execution)?;
        if !history.execution().end().has(Fault::Orphan) {
            return None;
        }

        let orphans: Vec<_> = history.unmatched().collect();
        let explanation = format!(
            "Every process is done, but {} is left in its queue{}.",
            wording::message(history.chart(), *orphans.first()?),
            likewise(orphans.len() - 1, "left")
        );
        Some(Witness::new(history, Violation::Orphan, orphans, explanation))
    }
}
