//! No process ever waits behind messages that it cannot take.

use ksync_automata::msc::ProcessId;
use ksync_automata::{Execution, Fault};

use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness, without_needless_turns};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;

pub(super) struct Unspecified;

impl Specification for Unspecified {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::UNSPECIFIED
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Unspecified)
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let mut history =
            History::new(without_needless_turns(execution, |shorter| shorter.end().has(Fault::Unspecified)));
        let process = loop {
            let (process, cone) = first_blocked(&history)?;
            // Without what other readers took, a queue may start otherwise.
            let cut = (cone.len() < history.execution().steps().len()).then(|| history.clone().keep(&cone)).flatten();
            if let Some(cut) = cut.filter(|cut| cut.execution().end().has(Fault::Unspecified)) {
                history = cut;
            } else if let Some(shorter) = without_head(&history, process) {
                history = History::new(shorter);
            } else {
                break process;
            }
        };

        let explanation = format!("A process is blocked for good: {}.", history.execution().end().situation(process));
        let culprits = history.heads(process);
        Some(Witness::new(history, Violation::Unspecified(process), culprits, explanation))
    }
}

/// The blocked process whose unspecified reception depends on the fewest steps, and those steps.
fn first_blocked(history: &History) -> Option<(ProcessId, Vec<usize>)> {
    let end = history.execution().end();
    let cone = |id| history.cone(history.steps_of(&history.heads(id)).chain(history.last_step(id)));
    let blocked = end.system().processes().filter(|&id| end.has_unspecified_reception(id));
    blocked.map(|id| (id, cone(id))).min_by_key(|(_, cone)| cone.len())
}

/// The message behind the head of a mailbox may be enough by itself.
fn without_head(history: &History, process: ProcessId) -> Option<Execution> {
    let head = history.steps_of(&history.heads(process)).next()?;
    let execution = history.execution();
    let steps = execution.steps().iter().enumerate().filter(|&(at, _)| at != head).map(|(_, &step)| step);
    Execution::replay(execution.system(), steps).ok().filter(|shorter| shorter.end().has_unspecified_reception(process))
}
