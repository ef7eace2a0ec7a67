//! Breadth-first search over packed states, and the small data structures that its users share.

mod bfs;
mod bits;
mod chunk;
mod findings;
mod lists;
mod memo;
mod packing;
mod retrace;
mod scc;
mod sought;
mod store;
mod walks;

pub(crate) use self::bfs::{Search, Turn};
pub(crate) use self::bits::{BitRow, Matrix, Row};
pub(crate) use self::findings::{Finding, Findings, Lead, Outcome, Outcomes};
pub(crate) use self::lists::Lists;
pub(crate) use self::memo::Memo;
pub(crate) use self::packing::{Packer, Unpacker, bits_for};
pub(crate) use self::scc::Tarjan;
pub(crate) use self::sought::{Controls, Sought};
pub(crate) use self::store::{HashMap, HashSet, StateIndex, Store};
pub(crate) use self::walks::Walks;
use crate::Reason;
use crate::budget::Work;
use crate::net::Move;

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
        sink: &mut impl Sink,
    ) -> Result<(), Halt>;
}

/// What is known about an edge besides its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// The messages that it adds to a growing component.
    pub(crate) weight: usize,
    /// Whether the argument that no process is ignored may follow it.
    pub(crate) is_reliable: bool,
}

impl Link {
    pub(crate) const PLAIN: Self = Self { weight: 0, is_reliable: true };
}

/// Takes what an expansion produces. Moves come as closures, since they are only wanted for a witness.
pub(crate) trait Sink {
    fn successor(&mut self, state: &[u32], link: Link, moves: impl FnOnce() -> Vec<Move>) -> Result<(), Halt>;

    /// Something that these further moves from the state show.
    fn finding(&mut self, finding: Finding, moves: impl FnOnce() -> Vec<Move>);

    /// Accounts for work, and for the bytes of scratch space in use.
    fn spend(&mut self, work: usize, bytes: usize) -> Result<(), Halt>;
}

/// Why an expansion was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The sink wants no more for now.
    Enough,
    Stopped(Reason),
}

/// How much work passes between looks at the clock.
const POLL_INTERVAL: Work = 50_000;
