//! [`Reduction::Drains`]: leaving out the receives of a process that takes everything and never answers, such as a log.
//!
//! A *drain* is a local state whose transitions are all receives that lead back to it, with one for each message that
//! anyone sends to its process. A process in a drain stays there, affects nobody, never blocks, and has empty queues
//! whenever the group is stuck. So its receives can all wait until the end, and the search leaves them out.
//!
//! They do shape the conflict graph, so a search that measures components has no drains. A process in a drain that is
//! not final may starve, so a search for starvation has only the final drains.

use crate::model::compiled::{Group, LocalState};
use crate::model::goal::{Goal, Goals};
use crate::soundness::reduction::{Reduction, Reductions};

/// For each local state, whether it is treated as a drain.
pub(super) struct Drains(Vec<bool>);

impl Drains {
    pub(super) fn of(group: &Group, goals: &Goals<'_>, reductions: Reductions) -> Self {
        let must_be_final = goals.any(|goal| matches!(goal, Goal::Starvation));
        let is_drain = |local: LocalState| {
            group.only_receives(local)
                && (group.is_final(local) || !must_be_final)
                && group.receives(local).iter().all(|edge| edge.to == local)
                && !group.inbound(group.owner(local)).any(|pair| group.may_refuse(local, pair))
        };
        Self(group.local_states().map(|local| reductions.has(Reduction::Drains) && is_drain(local)).collect())
    }

    #[inline]
    pub(super) fn has(&self, local: LocalState) -> bool {
        self.0[local.index()]
    }
}
