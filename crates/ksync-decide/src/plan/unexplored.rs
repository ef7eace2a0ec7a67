//! Keeping verdicts away from behaviour that was never explored.
//!
//! A state that is [marked unexplored](ksync_automata::Automaton::unexplored) stands for anything that its process
//! might do next. So nothing is proved about a system unless no execution enters such a state. A violation still counts
//! if its execution stays clear of them, and shows all that is wrong without a claim about what could follow.

use ksync_automata::System;

use crate::evidence::witness::{Violation, Witness};
use crate::support::target::Target;

/// One for each process that has an unexplored state.
pub(crate) fn targets(system: &System) -> Vec<Target> {
    let marked = system.processes().filter(|&id| system.process(id).unexplored_states().next().is_some());
    marked.map(|id| Target::new().and(id, system.process(id).unexplored_states())).collect()
}

/// Whether the witness is right whatever the unexplored states stand for.
pub(super) fn is_independent(witness: &Witness) -> bool {
    let (system, steps) = (witness.execution().system(), witness.execution().steps());
    let is_shown_whole = matches!(
        witness.violation(),
        Violation::Deadlock
            | Violation::Orphan
            | Violation::Reached
            | Violation::Invariant(_)
            | Violation::RsCycle(_)
            | Violation::TooLarge { .. }
            | Violation::Growing { .. }
    );
    is_shown_whole
        && system.processes().all(|id| !system.process(id).is_unexplored(system.process(id).initial()))
        && steps.iter().all(|step| !system.process(step.process).is_unexplored(step.transition.to))
}
