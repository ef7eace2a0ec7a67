//! The paper's constructions on systems, one by one and under its names. Those on charts are in [`ksync_msc::paper`].
//!
//! They are written to be read, not to be fast, and the tuned search uses none of them.

mod automaton;
mod exchanges;
mod graph;
mod instrumented;
mod membership;

pub use automaton::{AbstractConfiguration, SynchronousAutomaton};
pub use exchanges::k_exchanges;
pub use graph::NodeId;
pub use instrumented::instrumented;
pub use membership::borderline_violation;

use crate::BuildError;

/// Why a construction was not carried out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConstructionError {
    /// An automaton has more states than this limit.
    #[error("the automaton has more than {0} states")]
    TooManyStates(usize),
    /// π cannot be added: the name is taken, or there is no room for another process.
    #[error("the system cannot be instrumented: {0}")]
    Instrumenting(#[from] BuildError),
    /// The constructions are for k from 1 up.
    #[error("k must be at least 1")]
    ZeroK,
    /// The system has named channels, a capacity or loss.
    #[error("the paper knows no named channels, capacity or loss")]
    OtherNetwork,
}
