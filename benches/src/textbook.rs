//! The protocols of the test oracle, as systems.

use ksync::{ProcessId, Semantics, System, Target};
use ksync_oracle::protocols::{self, Protocol};

/// A protocol of some size, and its bad state if it has one.
///
/// # Panics
/// If there is no such protocol.
pub fn protocol(name: &str, n: usize, semantics: Semantics) -> (System, Option<Target>) {
    let Protocol { model, bad } = protocols::named(name, n);
    let system = model.to_fsa().parse::<System>().expect("a system").with_semantics(semantics);
    let target = bad.iter().fold(Target::new(), |target, &(process, state)| {
        let process = ProcessId::new(process);
        target.and(process, system.process(process).find_state(&format!("s{state}")))
    });
    (system, (!bad.is_empty()).then_some(target))
}
