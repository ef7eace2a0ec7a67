//! Leaving out the moves that can only lead to configurations which are found anyway. Every configuration is still visited.
//!
//! A breadth-first search finds each configuration by its first shortest way, if ways are compared by the positions of their
//! moves in each listing. Say that a move *a* led to this one, that *b* was listed before *a* or was asleep there, and that the
//! two commute. Then *b* can be moved in front of some later-listed move of the way, which gives an earlier way of the same
//! length. So *b* from here is not how anything is found first, and it is asleep.
//!
//! Calls of different processes commute if each makes all its sends at once, into queues where their order does not matter.

use std::collections::VecDeque;

use super::rules::Move;
use crate::handlers::table::Table;

/// Those of the configurations that have yet to be expanded, in order.
pub(super) struct SleepSets {
    waiting: VecDeque<Move>,
    lengths: VecDeque<u32>,
    /// Of the configuration that is being expanded.
    asleep: Vec<Move>,
    /// Those of its moves that have been made, in order. `None` commutes with nothing.
    made: Vec<Option<Move>>,
}

impl SleepSets {
    /// With the empty set of the first configuration.
    pub(super) fn new() -> Self {
        Self { waiting: VecDeque::new(), lengths: VecDeque::from([0]), asleep: Vec::new(), made: Vec::new() }
    }

    pub(super) fn go_to_next(&mut self) {
        self.made.clear();
        self.asleep.clear();
        self.asleep.extend(self.waiting.drain(..self.lengths.pop_front().unwrap_or(0) as usize));
    }

    #[inline]
    pub(super) fn is_asleep(&self, step: Move) -> bool {
        self.asleep.contains(&step)
    }

    /// `is_whole` says that it is no crash, and that all have started and nobody has anything to send, before or after it.
    #[inline]
    pub(super) fn note_made(&mut self, step: Move, is_whole: bool) {
        self.made.push(is_whole.then_some(step));
    }

    /// For a new configuration, which the move at this position among those that were made has led to.
    pub(super) fn add_successor(&mut self, table: &Table, position: usize) {
        let process = |step: Move| step.outcome().map(|outcome| table[outcome].process);
        let before = self.waiting.len();
        if let Some(mover) = self.made[position].map(process) {
            let earlier = self.asleep.iter().chain(self.made[..position].iter().flatten());
            self.waiting.extend(earlier.filter(|&&other| process(other) != mover));
        }
        self.lengths.push_back((self.waiting.len() - before) as u32);
    }

    pub(super) fn bytes(&self) -> usize {
        self.waiting.capacity() * size_of::<Move>() + self.lengths.capacity() * size_of::<u32>()
    }
}
