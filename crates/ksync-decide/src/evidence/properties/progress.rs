//! Whatever has happened, each process that is not final can still take a step in some continuation.

use ksync_automata::msc::ProcessId;
use ksync_automata::{Configuration, Execution};

use super::never::{self, Searches};
use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::soundness::GoalKinds;

pub(super) struct Progress;

impl Specification for Progress {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::STARVATION
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Starvation)
    }

    fn witness(&self, execution: Execution, proved: Option<ProvedVictim>) -> Option<Witness> {
        let searches = Searches::default();
        let (history, victim) = if let Some(ProvedVictim::Process(victim)) = proved {
            (History::new(execution), victim)
        } else {
            let history = History::with_remaining_receives(execution)?;
            let end = history.execution().end();
            let starved = end.system().processes().filter(|&id| is_starved(end, id, &searches));
            let victim = starved.min_by_key(|&id| !end.has_unspecified_reception(id))?;
            (history, victim)
        };

        // A shorter execution needs a proof of its own.
        let end = history.execution().end();
        let involved = never::blockers(end, victim).unwrap_or_else(|| [victim].into());
        let is_whole = end.system().is_known_to_be_explored();
        let history = history.shortened(involved, None, |end| is_whole && is_starved(end, victim, &searches));

        let end = history.execution().end();
        if end.system().process(victim).is_final(end.state(victim)) {
            return None;
        }
        let explanation = format!("A process can never move again, whatever the others do: {}.", end.situation(victim));
        let culprits = history.heads(victim);
        Some(Witness::new(history, Violation::Starved(victim), culprits, explanation).showing_states([victim]))
    }
}

/// False if that cannot be shown without a search.
fn is_starved(end: &Configuration, id: ProcessId, searches: &Searches) -> bool {
    !end.system().process(id).is_final(end.state(id))
        && (never::blockers(end, id).is_some() || searches.is_never_enabled(end, |step| step.process == id))
}
