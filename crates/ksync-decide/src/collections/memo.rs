//! Remembered answers to a question about the group.

use std::hash::Hash;

use super::HashMap;

/// Each thread has its own, and they are not counted as memory, so they stay small.
const MOST_ANSWERS: usize = 10_000;

pub(crate) struct Memo<K>(HashMap<K, bool>);

impl<K> Default for Memo<K> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<K: Eq + Hash> Memo<K> {
    #[inline]
    pub(crate) fn recall(&mut self, question: K, answer: impl FnOnce() -> bool) -> bool {
        if self.0.len() >= MOST_ANSWERS {
            self.0.clear();
        }
        *self.0.entry(question).or_insert_with(answer)
    }
}
