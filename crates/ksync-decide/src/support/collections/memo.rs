//! Remembered answers to a question.

use std::hash::Hash;

use super::hashing::HashMap;
use crate::support::tuning::MOST_REMEMBERED_ANSWERS;

pub(crate) struct Memo<K>(HashMap<K, bool>);

impl<K> Default for Memo<K> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<K: Eq + Hash> Memo<K> {
    #[inline]
    pub(crate) fn recall(&mut self, question: K, answer: impl FnOnce() -> bool) -> bool {
        if self.0.len() >= MOST_REMEMBERED_ANSWERS {
            self.0.clear();
        }
        *self.0.entry(question).or_insert_with(answer)
    }
}
