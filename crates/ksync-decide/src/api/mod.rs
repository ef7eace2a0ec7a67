//! The public calls, and their results.

pub(crate) mod certification;
pub(crate) mod checker;
pub(crate) mod control_states;
mod deciding;
pub mod embedding;
mod invariants;
#[cfg(feature = "serde")]
pub(crate) mod json;
mod liveness;
#[cfg(feature = "formats")]
pub(crate) mod loading;
pub(crate) mod queue_bounds;
pub(crate) mod reach;
pub(crate) mod report;
