//! What a search needs of the graph that it explores.

use super::bfs::Search;
use super::findings::Finding;
use super::partial_order::CycleWalk;
use super::store::StateIndex;
use crate::model::compiled::{Move, Process};
use crate::support::budget::Alarm;
use crate::support::unknown::Reason;

/// A graph of packed states, which starts at the one with no bit set and puts the control state first in each.
///
/// Expanding a state must give the same successors in the same order every time.
pub(crate) trait Space: Sized + Sync {
    /// Buffers that one thread reuses from state to state.
    type Scratch: Default + Send;

    /// `forced` is given for a state whose stubborn set must serve every goal, and include these processes.
    fn expand(
        &self,
        scratch: &mut Self::Scratch,
        forced: Option<&[Process]>,
        state: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt>;

    /// Whether the search is to remember a follower of each state, for the ignoring proviso or to find victims.
    fn needs_followers(&self) -> bool {
        false
    }

    /// What a state on a cycle of followers is to be forced with. `None` if it need not be forced.
    fn ignored_from(
        _: &mut Search<Self>,
        _: StateIndex,
        _: &CycleWalk,
        _: &Alarm,
    ) -> Result<Option<Vec<Process>>, Reason> {
        Ok(Some(Vec::new()))
    }
}

/// What is known about an edge besides its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// The messages that it adds to a growing component.
    pub(crate) weight: usize,
    /// Whether the ignoring proviso may count on it.
    pub(crate) is_reliable: bool,
    /// A crash is never reliable, and is no way out for a victim.
    pub(crate) is_crash: bool,
}

impl Link {
    pub(crate) const PLAIN: Self = Self { weight: 0, is_reliable: true, is_crash: false };
}

/// Takes what an expansion produces. Moves come as closures, since they are only wanted for a witness.
pub(crate) trait Visitor {
    fn successor(&mut self, state: &[u32], link: Link, moves: impl FnOnce() -> Vec<Move>) -> Result<(), Halt>;

    /// Something that these further moves from the state show.
    fn finding(&mut self, finding: Finding, moves: impl FnOnce() -> Vec<Move>);

    /// Accounts for work, and for the bytes of scratch space in use.
    fn spend(&mut self, work: usize, bytes: usize) -> Result<(), Halt>;
}

/// Why an expansion was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The visitor wants no more for now.
    Enough,
    Stopped(Reason),
}
