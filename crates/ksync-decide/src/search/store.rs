//! The set of visited states: each kept whole, once, in one arena.
//!
//! Besides its packed words a state costs 4 bytes for its place, about 1 for its parent, and 5 to 6.7 in the index.

use ksync_automata::msc::id_type;

use crate::support::collections::Hasher;
use crate::support::tuning::PREFETCHED_SLOTS;
use crate::support::unknown::Reason;

id_type! {
    /// A state of one search, numbered in order of discovery.
    pub(crate) StateIndex
}

const FIRST_SLOTS: usize = 256;
const MOST_SLOTS: usize = 1 << 31;

#[derive(Clone)]
pub(crate) struct Store {
    arena: Vec<u32>,
    /// Where each state starts in the arena, and where the last one ends.
    starts: Vec<u32>,
    /// Open addressing. A slot is 0, or holds an index plus one, with bits of its hash in the space left over.
    slots: Vec<u32>,
    index_mask: u32,
    /// Parents come nearly in order, so each is a byte's distance from the anchor in force: a child and its parent.
    parents: Vec<u8>,
    anchors: Vec<(StateIndex, StateIndex)>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self {
            arena: Vec::new(),
            starts: vec![0],
            slots: vec![0; FIRST_SLOTS],
            index_mask: FIRST_SLOTS as u32 - 1,
            parents: Vec::new(),
            anchors: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn hash(state: &[u32]) -> u64 {
        use std::hash::Hasher as _;
        let mut hasher = Hasher::default();
        for pair in state.chunks(2) {
            hasher.write_u64(pair.iter().fold(0, |word, &half| word << 32 | u64::from(half)));
        }
        let product = u128::from(hasher.finish()) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn bytes(&self) -> usize {
        4 * (self.arena.len() + self.starts.len() + self.slots.len()) + self.parents.len() + size_of_val(&*self.anchors)
    }

    #[inline]
    pub(crate) fn get(&self, index: StateIndex) -> &[u32] {
        &self.arena[self.starts[index.index()] as usize..self.starts[index.index() + 1] as usize]
    }

    /// The state that this one was first reached from. The first state is its own parent.
    pub(crate) fn parent(&self, index: StateIndex) -> StateIndex {
        let (_, base) = self.anchors[self.anchors.partition_point(|&(child, _)| child <= index) - 1];
        StateIndex::new(base.index() + usize::from(self.parents[index.index()]))
    }

    /// The state, its parent, and so on to the first state.
    pub(crate) fn ancestors(&self, last: StateIndex) -> Vec<StateIndex> {
        std::iter::successors(Some(last), |&index| (index.index() > 0).then(|| self.parent(index))).collect()
    }

    #[inline]
    pub(crate) fn find(&self, state: &[u32], hash: u64) -> Option<StateIndex> {
        let tag = hash as u32 & !self.index_mask;
        let mut slot = self.home(hash);
        while self.slots[slot] != 0 {
            if self.slots[slot] & !self.index_mask == tag {
                let index = StateIndex::new((self.slots[slot] & self.index_mask) as usize - 1);
                if self.get(index).iter().eq(state) {
                    return Some(index);
                }
            }
            slot = self.after(slot);
        }
        None
    }

    pub(crate) fn has(&self, state: &[u32]) -> bool {
        self.find(state, Self::hash(state)).is_some()
    }

    /// Adds a state to a store that is used as a set, with no parents.
    pub(crate) fn add(&mut self, state: &[u32]) -> Result<(), Reason> {
        let hash = Self::hash(state);
        if self.find(state, hash).is_none() {
            self.insert(state, hash, StateIndex::new(0))?;
        }
        Ok(())
    }

    /// Adds a state that [`Store::find`] did not find.
    pub(crate) fn insert(&mut self, state: &[u32], hash: u64, parent: StateIndex) -> Result<StateIndex, Reason> {
        let end = u32::try_from(self.arena.len() + state.len()).map_err(|_| Reason::MemoryLimit)?;
        reserve(&mut self.arena, state.len())?;
        reserve(&mut self.starts, 1)?;
        reserve(&mut self.parents, 1)?;
        if self.len() >= self.slots.len() / 5 * 4 {
            self.grow()?;
        }

        let index = StateIndex::new(self.len());
        self.arena.extend_from_slice(state);
        self.starts.push(end);

        let distance =
            self.anchors.last().and_then(|(_, base)| u8::try_from(parent.index().checked_sub(base.index())?).ok());
        if distance.is_none() {
            self.anchors.push((index, parent));
        }
        self.parents.push(distance.unwrap_or(0));
        self.enter(index, hash);
        Ok(index)
    }

    /// Brings the slots of these hashes into the cache, all at once.
    #[inline]
    pub(crate) fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        std::hint::black_box(hashes.fold(0, |sum, hash| sum ^ self.slots[self.home(hash)]));
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.slots.len() { 0 } else { slot + 1 }
    }

    fn enter(&mut self, index: StateIndex, hash: u64) {
        let mut slot = self.home(hash);
        while self.slots[slot] != 0 {
            slot = self.after(slot);
        }
        self.slots[slot] = hash as u32 & !self.index_mask | (index.index() as u32 + 1);
    }

    /// Grows by a third, in place, so that the index never has much slack and never exists twice.
    fn grow(&mut self) -> Result<(), Reason> {
        let more = (self.slots.len() / 3).max(4096);
        let slots = self.slots.len() + more;
        if slots > MOST_SLOTS || self.slots.try_reserve_exact(more).is_err() {
            return Err(Reason::MemoryLimit);
        }
        self.slots.clear();
        self.slots.resize(slots, 0);
        self.index_mask = slots.next_power_of_two() as u32 - 1;
        let mut hashes = Vec::with_capacity(PREFETCHED_SLOTS);
        for first in (0..self.len()).step_by(PREFETCHED_SLOTS) {
            let indexes = (first..self.len().min(first + PREFETCHED_SLOTS)).map(StateIndex::new);
            hashes.extend(indexes.clone().map(|index| Self::hash(self.get(index))));
            self.prefetch(hashes.iter().copied());
            for (index, hash) in indexes.zip(hashes.drain(..)) {
                self.enter(index, hash);
            }
        }
        Ok(())
    }
}

/// Grows by an eighth, where `Vec` would double, and turns a failed allocation into a limit.
fn reserve<T>(buffer: &mut Vec<T>, more: usize) -> Result<(), Reason> {
    if buffer.capacity() - buffer.len() >= more {
        return Ok(());
    }
    buffer.try_reserve_exact(more + buffer.len() / 8 + 256).map_err(|_| Reason::MemoryLimit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_and_parents_survive_growth_within_twelve_bytes_each() {
        let state = |n: u32| vec![n; 1 + n as usize % 3];
        let parent = |n: u32| StateIndex::new(if n % 1000 == 999 { 0 } else { n as usize / 2 });
        let mut store = Store::new();
        for n in 0..100_000 {
            assert_eq!(store.find(&state(n), Store::hash(&state(n))), None);
            store.insert(&state(n), Store::hash(&state(n)), parent(n)).unwrap();
            assert!(n < 20_000 || store.bytes() - 4 * store.arena.len() < 12 * store.len());
        }
        for n in 0..100_000 {
            let index = store.find(&state(n), Store::hash(&state(n))).unwrap();
            assert_eq!((index.index(), store.parent(index)), (n as usize, parent(n)));
        }
    }
}
