//! What a process can do by sends and internal steps alone.

use crate::model::compiled::{Group, LocalState, OwnMove, PathMarks, Process};
use crate::support::collections::BitRow;

/// The columns, before one for each addressee.
const RESTS: usize = 0;
const MAY_BLOCK: usize = 1;
const FIRST_ADDRESSEE: usize = 2;

pub(super) struct OwnPaths(PathMarks);

impl OwnPaths {
    pub(super) fn of(group: &Group) -> Self {
        let successors = |local| group.own_moves(local).map(OwnMove::target);
        Self(PathMarks::new(
            group.local_state_count(),
            FIRST_ADDRESSEE + group.process_count(),
            successors,
            |local, row| {
                for edge in group.sends(local) {
                    row.add(FIRST_ADDRESSEE + group.pair(edge.pair).receiver.index());
                }
                if group.is_quiet(local) {
                    row.add(RESTS);
                }
                if group.may_be_blocked(local) {
                    row.add(MAY_BLOCK);
                }
            },
        ))
    }

    #[inline]
    pub(super) fn sends_to(&self, local: LocalState, receiver: Process) -> bool {
        self.0.has(local, FIRST_ADDRESSEE + receiver.index())
    }

    /// Whether it can get to a local state where it can only wait.
    #[inline]
    pub(super) fn rests(&self, local: LocalState) -> bool {
        self.0.has(local, RESTS)
    }

    /// Whether it can get to a local state that [may be blocked](Group::may_be_blocked).
    #[inline]
    pub(super) fn may_block(&self, local: LocalState) -> bool {
        self.0.has(local, MAY_BLOCK)
    }
}
