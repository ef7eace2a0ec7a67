//! Places in a state's list of queued messages.

use std::ops::Range;

use ksync_automata::msc::id_type;

id_type! {
    /// A place in the list of all queued messages, which goes pair by pair, oldest first.
    pub(super) Position
}

/// Consecutive positions.
#[derive(Clone, Debug, Default)]
pub(super) struct Positions(pub(super) Range<usize>);

impl Positions {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn start(&self) -> Position {
        Position::new(self.0.start)
    }

    /// The position just after the last.
    #[inline]
    pub(super) fn end(&self) -> Position {
        Position::new(self.0.end)
    }

    #[inline]
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = Position> + use<> {
        self.0.clone().map(Position::new)
    }
}
