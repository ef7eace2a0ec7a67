//! Whom a process may still talk to, judging by its own automaton alone.

use super::ids::{Edge, LocalState, PairId, Process};
use super::path_marks::PathMarks;
use crate::support::collections::{BitRow, Lists};

/// Something that a path from a local state may do.
#[derive(Clone, Copy)]
pub(super) enum Future {
    Receives,
    SendsTo(Process),
    ReceivesFrom(Process),
}

impl Future {
    #[inline]
    fn column(self) -> usize {
        match self {
            Self::Receives => 0,
            Self::SendsTo(receiver) => 1 + 2 * receiver.index(),
            Self::ReceivesFrom(sender) => 2 + 2 * sender.index(),
        }
    }
}

pub(super) struct FuturePeers(PathMarks);

impl FuturePeers {
    /// `ends` gives the sender and the receiver of a pair.
    pub(super) fn new(
        local_count: usize,
        process_count: usize,
        sends: &Lists<Edge>,
        receives: &Lists<Edge>,
        [internals, crashes]: [&Lists<LocalState>; 2],
        ends: impl Fn(PairId) -> (Process, Process),
    ) -> Self {
        let successors = |local: LocalState| {
            let edges = sends[local.index()].iter().chain(&receives[local.index()]);
            edges.map(|edge| edge.to).chain(internals[local.index()].iter().chain(&crashes[local.index()]).copied())
        };
        Self(PathMarks::new(local_count, 1 + 2 * process_count, successors, |local, row| {
            for edge in &sends[local.index()] {
                row.add(Future::SendsTo(ends(edge.pair).1).column());
            }
            for edge in &receives[local.index()] {
                row.add(Future::ReceivesFrom(ends(edge.pair).0).column());
                row.add(Future::Receives.column());
            }
        }))
    }

    #[inline]
    pub(super) fn has(&self, local: LocalState, future: Future) -> bool {
        self.0.has(local, future.column())
    }
}
