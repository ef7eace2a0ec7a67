//! The messages that are on their way.

use super::Handlers;
use super::table::{LetterId, Table};

/// In the order in which they were sent.
#[derive(Clone, Default)]
pub(super) struct Network(Vec<LetterId>);

impl Network {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn send(&mut self, letters: &[LetterId]) {
        self.0.extend(letters);
    }

    /// The letter must be at the head of its queue.
    pub(super) fn take(&mut self, head: LetterId) {
        if let Some(at) = self.0.iter().position(|&letter| letter == head) {
            self.0.remove(at);
        }
    }

    /// Lists the head of each queue.
    pub(super) fn list_heads<H: Handlers>(&self, table: &Table<H>, heads: &mut Vec<LetterId>) {
        let queue = |letter| table.semantics.queue(table.letter(letter).sender, table.letter(letter).receiver);
        heads.clear();
        for &letter in &self.0 {
            if !heads.iter().any(|&head| queue(head) == queue(letter)) {
                heads.push(letter);
            }
        }
    }
}
