//! Random runs of a given system.

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::sample::Index;

use crate::{Execution, System};

/// Executions of the system with at most `max_steps` steps. They shrink to fewer steps, and to earlier processes.
pub fn executions(system: &System, max_steps: usize) -> impl Strategy<Value = Execution> + Clone + use<> {
    let system = system.clone();
    vec(any::<Index>(), 0..=max_steps).prop_map(move |choices| {
        let mut execution = Execution::new(&system);
        for choice in choices {
            let enabled = execution.end().enabled();
            if enabled.is_empty() {
                break;
            }
            execution.push(*choice.get(&enabled)).expect("the step is enabled");
        }
        execution
    })
}
