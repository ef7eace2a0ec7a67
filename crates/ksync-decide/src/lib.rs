//! The searches behind `ksync`, with their verdicts and witnesses. Depend on `ksync`, which re-exports all of this.
//!
//! Start at [`Checker::verify`], which proves or refutes that a system is free of deadlock and its kin, for queues of
//! any length. [`is_k_synchronizable`] gives a plain answer to the question of the paper.
//!
//! No single search suits every system, so several take turns, and the first to finish answers. One follows the paper,
//! and steps by whole exchanges of messages; it ends whenever the system has a k. Others step through real queues; they
//! are much smaller when they end, and need no k. A third kind summarises the queues, for when they grow and there is
//! no k.
//!
//! The folders of the source are its layers. `docs/architecture.md` follows a question through them, and
//! `docs/glossary.md` defines the terms.

mod api;
mod certificate;
mod engines;
mod evidence;
mod model;
#[cfg(all(test, feature = "formats"))]
mod oracle_tests;
mod plan;
mod search;
mod soundness;
mod spaces;
mod support;

pub use api::certification::CertificateError;
pub use api::checker::{Checker, is_k_synchronizable};
pub use api::control_states::ControlStates;
#[doc(hidden)]
pub use api::embedding;
#[cfg(feature = "formats")]
pub use api::loading::LoadError;
pub use api::queue_bounds::{Bound, QueueBound, QueueBounds};
pub use api::reach::{Reach, ReachReport};
pub use api::report::Report;
#[cfg(feature = "formats")]
pub use certificate::ReadCertificateError;
pub use certificate::{Certificate, Rejection};
pub use evidence::properties::{Condition, Invariant, ParsePropertyError, Property};
pub use evidence::verdict::Verdict;
pub use evidence::witness::{Violation, Witness};
pub use ksync_automata as automata;
pub use soundness::reduction::Reduction;
pub use support::budget::Cancel;
pub use support::growing_queue::GrowingQueue;
pub use support::proof::{Basis, Proof};
pub use support::statistics::{Progress, Statistics};
pub use support::target::Target;
pub use support::unknown::{Reason, Unknown};
