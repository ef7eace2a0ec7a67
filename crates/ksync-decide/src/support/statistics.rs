//! What a check costs.

use std::time::Duration;

/// What a check has cost, over all of its searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The states stored.
    pub states: usize,
    /// The bytes that those states take when packed.
    pub packed_bytes: usize,
    /// The most bytes held at once: packed states, their index and their links.
    pub peak_bytes: usize,
    /// The time since the check began.
    pub elapsed: Duration,
}

/// A look at a check that is still running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// No smaller k is enough.
    pub k_at_least: usize,
    /// The cost so far.
    pub statistics: Statistics,
}
