//! Proofs that can be stored, and checked without a search. `docs/certificates.md` specifies them.
//!
//! Nothing here uses the searches or their compiled form, so a fault in those cannot make a wrong certificate pass.

mod check;
pub(crate) mod contents;
pub(crate) mod diagram;
pub(crate) mod evident;
mod invariant;
mod queue;
#[cfg(feature = "formats")]
mod reading;
mod rejection;

use ksync_automata::{Fault, System};

use self::contents::{ClaimName, Contents};
#[cfg(feature = "formats")]
pub use self::reading::ReadCertificateError;
pub use self::rejection::Rejection;
use crate::support::budget::{Budget, Limits};

/// An inductive invariant of a system that excludes some faults and control states, and may prove progress and delivery.
///
/// [`Checker::certificate`](crate::Checker::certificate) makes one. With the `serde` feature it serialises as the JSON
/// that `--certificate` writes. Having one proves nothing until it is [checked](Certificate::check).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[must_use]
pub struct Certificate(pub(crate) Contents);

impl Certificate {
    /// Checks that it is about this system, that the invariant holds initially and after every step, and that it
    /// excludes what it claims to. [`Checker::certify`](crate::Checker::certify) does the same within limits.
    ///
    /// # Errors
    /// With the first thing that is wrong.
    pub fn check(&self, system: &System) -> Result<(), Rejection> {
        self.check_within(system, &mut Budget::new(&Limits::default()))
    }

    pub(crate) fn check_within(&self, system: &System, budget: &mut Budget<'_>) -> Result<(), Rejection> {
        check::check(&self.0, system, budget)
    }

    /// The system that it is about.
    pub fn system(&self) -> &System {
        &self.0.system
    }

    /// The faults that it claims cannot happen.
    pub fn faults(&self) -> Vec<Fault> {
        let evident = self.0.evident.iter().filter_map(|claim| claim.fault());
        self.0.faults.iter().copied().chain(evident).map(Fault::from).collect()
    }

    /// The control states that it claims cannot be reached, each set in the form `p=a|b q=c`.
    pub fn unreachable(&self) -> Vec<String> {
        let condition = |(process, states): (&_, &Vec<_>)| format!("{process}={}", states.join("|"));
        self.0.never.iter().map(|target| target.iter().map(condition).collect::<Vec<_>>().join(" ")).collect()
    }

    /// Whether it claims that each process which is not final can always still take a step.
    pub fn claims_progress(&self) -> bool {
        self.0.diagram.as_ref().is_some_and(|diagram| diagram.progress) || self.0.evident.contains(&ClaimName::Progress)
    }

    /// Whether it claims that the head of each queue can always still be received.
    pub fn claims_delivery(&self) -> bool {
        self.0.diagram.as_ref().is_some_and(|diagram| diagram.delivery) || self.0.evident.contains(&ClaimName::Delivery)
    }

    /// Whether some of its claims rest on no invariant, since each automaton shows them by itself.
    pub fn has_evident_claims(&self) -> bool {
        !self.0.evident.is_empty()
    }

    /// How many summarised states it lists. It may list none if it has a diagram, or only evident claims.
    pub fn state_count(&self) -> usize {
        self.0.states.len()
    }

    /// How many nodes its decision diagram has, if it has one.
    pub fn node_count(&self) -> Option<usize> {
        self.0.diagram.as_ref().map(|diagram| diagram.nodes.len())
    }
}
