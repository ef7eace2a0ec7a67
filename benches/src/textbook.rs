//! The protocols of the test oracle, as systems.

use ksync::{ProcessId, Semantics, System, Target};
use ksync_oracle::protocols::{self, Protocol};

use crate::Family;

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

/// The member of a family, or else the protocol, that has this name.
///
/// # Panics
/// If there is neither.
pub fn system(name: &str, n: usize, semantics: Semantics) -> System {
    let is_family = Family::ALL.iter().any(|family| family.name == name);
    if is_family { Family::system(name, n, semantics) } else { protocol(name, n, semantics).0 }
}
