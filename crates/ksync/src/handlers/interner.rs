//! Numbers for the user's values, so that a search copies and compares only numbers.

use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::Index;

use indexmap::{Equivalent, IndexSet};
use ksync_decide::embedding::Hasher as FastHasher;

/// One new value in this many is weighed.
const WEIGHED_ONE_IN: usize = 8;

/// Values in order of discovery.
#[derive(Debug)]
pub struct Interner<T> {
    values: IndexSet<Reflexive<T>, BuildHasherDefault<FastHasher>>,
    heap_bytes: usize,
}

/// Some types that we must keep, such as stateright's testers, have only `PartialEq`. A value that differs from itself gets a
/// new number each time, so a search with one does not end.
#[derive(Debug, PartialEq, Hash)]
struct Reflexive<T>(T);

impl<T: PartialEq> Eq for Reflexive<T> {}

impl<T: PartialEq> Equivalent<Reflexive<T>> for Reflexive<&T> {
    fn equivalent(&self, kept: &Reflexive<T>) -> bool {
        *self.0 == kept.0
    }
}

impl<T: PartialEq + Hash> Interner<T> {
    /// The number of the value, which is the count so far if the value is new.
    pub fn number(&mut self, value: T) -> usize {
        let (number, is_new) = self.values.insert_full(Reflexive(value));
        if is_new && number.is_multiple_of(WEIGHED_ONE_IN) {
            self.heap_bytes += WEIGHED_ONE_IN * heap_bytes(&self.values[number]);
        }
        number
    }

    /// The number of a value that has one.
    pub fn find(&self, value: &T) -> Option<usize> {
        self.values.get_index_of(&Reflexive(value))
    }
}

impl<T> Interner<T> {
    /// How many values there are.
    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// An estimate of the memory that they take.
    pub fn bytes(&self) -> usize {
        self.values.capacity() * (size_of::<T>() + 3 * size_of::<usize>()) + self.heap_bytes
    }
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: IndexSet::default(), heap_bytes: 0 }
    }
}

impl<T> Index<usize> for Interner<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.values[number].0
    }
}

/// Nothing tells what a value owns, but `Hash` reads nearly all of it. As much again is added for spare capacity and for
/// the allocator.
fn heap_bytes<T: Hash>(value: &T) -> usize {
    struct Scale(usize);

    impl Hasher for Scale {
        fn write(&mut self, bytes: &[u8]) {
            self.0 += bytes.len();
        }

        fn finish(&self) -> u64 {
            self.0 as u64
        }
    }

    let mut scale = Scale(0);
    value.hash(&mut scale);
    if std::mem::needs_drop::<T>() { 2 * scale.0 } else { 0 }
}
