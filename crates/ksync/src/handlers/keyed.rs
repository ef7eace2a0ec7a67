//! States and messages that are told apart by a key.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

/// A value that is compared and hashed by a key. Use it as a state or a message if its type has no `Eq` and `Hash`, or
/// holds something that does not matter, such as counters for statistics.
///
/// Of all values with one key, only the first is explored. So **the key must keep all that the handlers and the claims
/// depend on**, or a proof is wrong. Nothing can check that.
///
/// ```
/// use ksync::handlers::Keyed;
///
/// #[derive(Clone, Debug)]
/// struct Node {
///     term: u8,
///     messages_seen: f64,
/// }
///
/// let before = Keyed::new(Node { term: 1, messages_seen: 0.0 }, |node| node.term);
/// let mut after = before.clone();
/// after.messages_seen += 1.0;
/// assert_eq!(after, before);
/// after.term += 1;
/// assert_ne!(after, before);
/// ```
pub struct Keyed<T, K> {
    value: T,
    key_of: fn(&T) -> K,
    /// Forgotten whenever the value can change.
    key: OnceLock<K>,
}

impl<T, K> Keyed<T, K> {
    /// The key is worked out when it is needed.
    pub fn new(value: T, key_of: fn(&T) -> K) -> Self {
        Self { value, key_of, key: OnceLock::new() }
    }

    /// The key of the value as it is now.
    pub fn key(&self) -> &K {
        self.key.get_or_init(|| (self.key_of)(&self.value))
    }

    /// The value alone.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T, K> Deref for Keyed<T, K> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T, K> DerefMut for Keyed<T, K> {
    fn deref_mut(&mut self) -> &mut T {
        self.key.take();
        &mut self.value
    }
}

impl<T: Clone, K> Clone for Keyed<T, K> {
    fn clone(&self) -> Self {
        Self::new(self.value.clone(), self.key_of)
    }
}

impl<T, K: PartialEq> PartialEq for Keyed<T, K> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<T, K: Eq> Eq for Keyed<T, K> {}

impl<T, K: Hash> Hash for Keyed<T, K> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        self.key().hash(state);
    }
}

/// As the key, since that is all that is claimed to matter.
impl<T, K: fmt::Debug> fmt::Debug for Keyed<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.key().fmt(f)
    }
}
