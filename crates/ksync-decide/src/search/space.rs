//! What a search needs of the graph that it explores.

use super::findings::Finding;
use super::store::StateIndex;
use crate::model::compiled::Move;
use crate::support::unknown::Reason;

/// A graph of packed states, which starts at the one with no bit set and puts the control state first in each.
///
/// Expanding a state must give the same successors in the same order every time.
pub(crate) trait Space: Sync {
    /// Buffers that one thread reuses from state to state.
    type Scratch: Default + Send;

    fn expand(
        &self,
        scratch: &mut Self::Scratch,
        index: StateIndex,
        state: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt>;

    /// Whether the search is to remember one reliable successor of each state.
    fn needs_followers(&self) -> bool {
        false
    }
}

/// What is known about an edge besides its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// The messages that it adds to a growing component.
    pub(crate) weight: usize,
    /// Whether the ignoring proviso may count on it.
    pub(crate) is_reliable: bool,
}

impl Link {
    pub(crate) const PLAIN: Self = Self { weight: 0, is_reliable: true };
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
