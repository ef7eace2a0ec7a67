//! Deciding k-synchronizability, and then safety and reachability, for unbounded queues.
//!
//! Start at [`Checker`], or at [`is_k_synchronizable`] for a plain answer.
//!
//! Several exact searches take turns, and the first to finish answers. One steps by whole exchanges through abstract
//! configurations: it is the paper's procedure, and ends for every k. Another steps through real queues: it is much
//! smaller when it ends, and needs no k. A third summarises the queues, for when they grow and there is no k.
//! `docs/architecture.md` is the map, and `docs/glossary.md` has the terms.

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
#[cfg(feature = "formats")]
pub use api::loading::LoadError;
pub use api::queue_bounds::{Bound, QueueBound, QueueBounds};
pub use api::reach::{Reach, ReachReport};
pub use api::report::Report;
#[cfg(feature = "formats")]
pub use certificate::ReadCertificateError;
pub use certificate::{Certificate, Rejection};
pub use evidence::properties::{Invariant, ParsePropertyError, Property};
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
