//! Deciding k-synchronizability, and then safety and reachability, for unbounded queues.
//!
//! Start at [`Checker`], or at [`is_k_synchronizable`] for a plain answer.
//!
//! Two exact searches take turns, and the first to finish answers. One steps by whole exchanges through abstract
//! configurations: it is the paper's procedure, and ends for every k. The other steps through real queues: it is much
//! smaller when it ends, and is the only proof for a system that has no k. `docs/architecture.md` is the map.

mod budget;
mod checker;
mod collections;
mod compiled;
mod exchanges;
#[cfg(feature = "serde")]
mod json;
mod reach;
mod real_queues;
mod reduction;
mod report;
mod search;
mod solve;
mod verdict;
mod witness;

pub use budget::{Cancel, Progress, Statistics};
pub use checker::{Checker, is_k_synchronizable};
pub use ksync_automata as automata;
pub use reach::{ControlStates, Reach, ReachReport, Target};
pub use reduction::Reduction;
pub use report::{Property, Report};
pub use verdict::{Basis, Proof, Reason, Unknown, Verdict};
pub use witness::{Violation, Witness};
