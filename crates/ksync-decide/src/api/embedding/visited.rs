//! The visited states of a search in which each is a list of small numbers.

use ksync_automata::msc::id_type;

use crate::search::{StateIndex, Store};
use crate::support::collections::Lists;
use crate::support::unknown::Reason;

id_type! {
    /// A visited state, numbered in order of discovery.
    pub VisitId
}

/// A packed state starts with its length and the width of its numbers, which has this many bits.
const WIDTH_BITS: u32 = 6;

/// Each state is kept whole, with the one that it was first reached from. The successors of a state are first
/// [proposed](Visited::propose) and then added together, so that their look-ups wait for memory only once.
pub struct Visited {
    store: Store,
    /// By state, if the store has their keys.
    originals: Lists<u32>,
    proposed: Vec<u32>,
    proposals: Vec<Proposal>,
}

/// Its key is packed first, and then the state, unless that is its own key.
struct Proposal {
    key_end: usize,
    end: usize,
    hash: u64,
}

impl Visited {
    /// How many states there are.
    pub fn count(&self) -> usize {
        self.store.len()
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.originals.bytes()
    }

    /// Notes a state for the next [`Visited::add_proposed`]. With a key, it is new only if its key is. Either all states have
    /// one, or none.
    #[inline]
    pub fn propose(&mut self, numbers: &[u32], key: Option<&[u32]>) {
        let start = self.proposed.len();
        self.pack(key.unwrap_or(numbers));
        let (key_end, hash) = (self.proposed.len(), Store::hash(&self.proposed[start..]));
        if key.is_some() {
            self.pack(numbers);
        }
        self.proposals.push(Proposal { key_end, end: self.proposed.len(), hash });
    }

    /// It has no branch for each number, since none could be predicted.
    fn pack(&mut self, numbers: &[u32]) {
        let width = u32::BITS - numbers.iter().fold(0, |all, number| all | number).leading_zeros();
        let (start, words) = (self.proposed.len() + 1, (numbers.len() * width as usize).div_ceil(32));
        self.proposed.push((numbers.len() as u32) << WIDTH_BITS | width);
        self.proposed.resize(start + words + 1, 0);
        let packed = &mut self.proposed[start..];
        let (mut buffer, mut bits) = (0_u64, 0_usize);
        for &number in numbers {
            buffer |= u64::from(number) << (bits % 32);
            packed[bits / 32] = buffer as u32;
            buffer >>= (bits % 32 + width as usize) & 32;
            bits += width as usize;
        }
        packed[bits / 32] = buffer as u32;
        self.proposed.pop();
    }

    /// Adds those of the proposed states that are new, and gives the id of each to `found`. The first state of all is its
    /// own parent.
    ///
    /// # Errors
    /// If there is no memory for one.
    pub fn add_proposed(&mut self, parent: VisitId, mut found: impl FnMut(VisitId)) -> Result<(), Reason> {
        self.store.prefetch(self.proposals.iter().map(|proposal| proposal.hash));
        let mut start = 0;
        for Proposal { key_end, end, hash } in self.proposals.drain(..) {
            let key = &self.proposed[std::mem::replace(&mut start, end)..key_end];
            let index = match self.store.find(key, hash) {
                Some(known) => known,
                None => {
                    if key_end < end {
                        self.originals.push(self.proposed[key_end..end].iter().copied());
                    }
                    self.store.insert(key, hash, StateIndex::new(parent.index()))?
                }
            };
            found(VisitId::new(index.index()));
        }
        self.proposed.clear();
        Ok(())
    }

    /// Replaces the numbers by those of a state.
    pub fn load(&self, state: VisitId, numbers: &mut Vec<u32>) {
        let has_key = !self.originals.items().is_empty();
        let packed =
            if has_key { &self.originals[state.index()] } else { self.store.get(StateIndex::new(state.index())) };
        let (count, width) = ((packed[0] >> WIDTH_BITS) as usize, (packed[0] & ((1 << WIDTH_BITS) - 1)) as usize);
        let word = |at: usize| u64::from(packed[(at + 1).min(packed.len() - 1)]);
        numbers.clear();
        numbers.extend(
            (0..count)
                .map(|at| at * width)
                .map(|bit| ((word(bit / 32) | word(bit / 32 + 1) << 32) >> (bit % 32) & ((1 << width) - 1)) as u32),
        );
    }

    /// The states on the way from the first to this one, with both.
    pub fn path_to(&self, last: VisitId) -> Vec<VisitId> {
        let ancestors = self.store.ancestors(StateIndex::new(last.index()));
        ancestors.into_iter().rev().map(|index| VisitId::new(index.index())).collect()
    }
}

impl Default for Visited {
    fn default() -> Self {
        Self { store: Store::new(), originals: Lists::default(), proposed: Vec::new(), proposals: Vec::new() }
    }
}

impl std::fmt::Debug for Visited {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Visited").field("count", &self.count()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_every_width_and_length_stay_apart_and_come_back() {
        let lists: Vec<Vec<u32>> = (0..=32)
            .flat_map(|width| {
                (1..12).map(move |length| (0..length).map(|at| ((1_u64 << width) - 1) as u32 >> (at % 3)).collect())
            })
            .chain([Vec::new()])
            .collect();
        let (mut visited, mut ids, mut loaded) = (Visited::default(), Vec::new(), Vec::new());
        lists.iter().chain(&lists).for_each(|list| visited.propose(list, None));
        visited.add_proposed(VisitId::new(0), |id| ids.push(id)).unwrap();
        assert_eq!(visited.count(), lists.len());
        for (list, id) in lists.iter().chain(&lists).zip(ids) {
            visited.load(id, &mut loaded);
            assert_eq!(loaded, *list);
        }
    }

    #[test]
    fn of_the_states_with_one_key_the_first_is_kept() {
        let (mut visited, mut loaded) = (Visited::default(), Vec::new());
        [([7, 1], [1, 7]), ([1, 7], [1, 7]), ([2, 1], [1, 2])]
            .iter()
            .for_each(|(state, key)| visited.propose(state, Some(key)));
        visited.add_proposed(VisitId::new(0), drop).unwrap();
        visited.load(VisitId::new(0), &mut loaded);
        assert_eq!((visited.count(), loaded), (2, vec![7, 1]));
    }
}
