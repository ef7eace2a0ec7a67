//! Random runs of a given system.

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::sample::Index;

use crate::{Execution, System};

/// Executions of the system with at most `max_steps` steps, crashes among them. They shrink to fewer steps, and
/// to earlier processes. None ends in the middle of a rendezvous.
pub fn executions(system: &System, max_steps: usize) -> impl Strategy<Value = Execution> + Clone + use<> {
    let system = system.clone();
    vec(any::<Index>(), 0..=max_steps).prop_map(move |choices| {
        let mut execution = Execution::new(&system);
        for choice in choices {
            let enabled = [execution.end().enabled(), execution.end().possible_crashes()].concat();
            if enabled.is_empty() {
                break;
            }
            execution.push(*choice.get(&enabled)).expect("the step is enabled");
        }
        let whole = execution.steps().len() - usize::from(execution.end().is_mid_rendezvous());
        Execution::replay(&system, execution.steps()[..whole].iter().copied()).expect("a prefix of an execution is one")
    })
}
