//! Deciding k-synchronizability, and then safety and reachability, for unbounded queues.
//!
//! Start at [`Checker`], or at [`is_k_synchronizable`] for a plain answer.
//!
//! Several exact searches take turns, and the first to finish answers. One steps by whole exchanges through abstract
//! configurations: it is the paper's procedure, and ends for every k. Another steps through real queues: it is much
//! smaller when it ends, and needs no k. A third summarises the queues, for when they grow and there is no k.
//! `docs/architecture.md` is the map, and `docs/glossary.md` has the terms.

mod atomic_steps;
mod budget;
mod certificate;
mod certification;
mod checker;
mod collections;
mod compiled;
mod control_states;
mod engines;
mod exchanges;
mod facts;
mod goal;
mod growing_queue;
#[cfg(feature = "serde")]
mod json;
#[cfg(feature = "formats")]
mod loading;
#[cfg(all(test, feature = "formats"))]
mod oracle_tests;
mod ordered_queues;
mod portfolio;
mod proof;
mod properties;
mod queue_bounds;
mod queue_test;
mod reach;
mod real_queues;
mod reduction;
mod report;
mod search;
mod single_chart;
mod solve;
mod static_reductions;
mod statistics;
mod summaries;
mod target;
mod tuning;
mod unknown;
mod verdict;
mod witness;

pub use budget::Cancel;
#[cfg(feature = "formats")]
pub use certificate::ReadCertificateError;
pub use certificate::{Certificate, Rejection};
pub use certification::CertificateError;
pub use checker::{Checker, is_k_synchronizable};
pub use control_states::ControlStates;
pub use growing_queue::GrowingQueue;
pub use ksync_automata as automata;
#[cfg(feature = "formats")]
pub use loading::LoadError;
pub use proof::{Basis, Proof};
pub use properties::{Invariant, ParsePropertyError, Property};
pub use queue_bounds::{Bound, QueueBound, QueueBounds};
pub use reach::{Reach, ReachReport};
pub use reduction::Reduction;
pub use report::Report;
pub use statistics::{Progress, Statistics};
pub use target::Target;
pub use unknown::{Reason, Unknown};
pub use verdict::Verdict;
pub use witness::{Violation, Witness};
