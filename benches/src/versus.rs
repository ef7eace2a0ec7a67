//! The rows on which ksync is compared with SPIN, and timing outside criterion.

use std::time::{Duration, Instant};

use ksync::Semantics::{self, Mailbox, P2p};

/// A safe system that takes SPIN a few seconds.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// The name of its family.
    pub family: &'static str,
    /// Its size.
    pub n: usize,
    /// Its network.
    pub semantics: Semantics,
    /// The bound on SPIN's queues: the least that the system needs, and at least 2.
    pub bound: usize,
}

const fn row(family: &'static str, n: usize, semantics: Semantics, bound: usize) -> Row {
    Row { family, n, semantics, bound }
}

/// The rows for safety.
pub const VERSUS_SPIN: &[Row] = &[
    row("clients", 13, P2p, 2),
    row("clients", 8, Mailbox, 8),
    row("pipeline", 24, P2p, 2),
    row("commit", 10, P2p, 2),
    row("philosophers", 8, P2p, 2),
    row("tree", 35, P2p, 2),
    row("tree", 27, Mailbox, 2),
    row("burst", 16, P2p, 16),
    row("ring", 48, P2p, 2),
];

/// The rows for invariants, each of a [protocol](crate::protocol) with a bad state.
pub const INVARIANTS_VERSUS_SPIN: &[Row] = &[
    row("paxos", 4, P2p, 2),
    row("paxos", 4, Mailbox, 8),
    row("raft", 4, P2p, 8),
    row("lease", 6, P2p, 2),
    row("lease", 5, Mailbox, 10),
    row("token-tree", 9, P2p, 2),
    row("election", 18, P2p, 18),
];

/// The rows for liveness, each with the process that is to come back to its first state.
pub const LIVENESS_VERSUS_SPIN: &[(Row, usize)] = &[
    (row("clients", 7, Mailbox, 7), 1),
    (row("pipeline", 6, P2p, 2), 3),
    (row("commit", 9, P2p, 2), 0),
    (row("tree", 29, P2p, 2), 0),
    (row("burst", 14, P2p, 14), 0),
    (row("ring", 9, P2p, 2), 0),
];

/// The median time of some runs, and the result of that run.
///
/// # Panics
/// If there are no runs.
pub fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> (Duration, T) {
    let timed = |_| {
        let (started, result) = (Instant::now(), work());
        (started.elapsed(), result)
    };
    let mut runs: Vec<(Duration, T)> = (0..runs).map(timed).collect();
    runs.sort_by_key(|run| run.0);
    runs.swap_remove(runs.len() / 2)
}
