//! Expanding a run of states without changing the store, which is what lets threads share it.

use std::ops::Range;

use super::findings::{Evidence, Finding, Findings};
use super::space::{Halt, Link, Space, Visitor};
use super::store::{StateIndex, Store};
use crate::model::compiled::{Move, Process};
use crate::support::budget::Alarm;
use crate::support::collections::HashMap;
use crate::support::tuning::{POLL_INTERVAL, PREFETCHED_SLOTS, Work};
use crate::support::unknown::Reason;

/// The states that the ignoring proviso has forced, with the processes that must move in each.
pub(crate) type Forced = HashMap<StateIndex, Vec<Process>>;

/// A successor that was not in the store when the chunk was expanded.
pub(super) struct Fresh {
    pub(super) parent: StateIndex,
    pub(super) hash: u64,
    /// Its place in [`Chunk::words`].
    pub(super) words: Range<usize>,
    pub(super) is_reliable: bool,
}

/// What expanding some consecutive states gave.
#[derive(Default)]
// Threads write to neighbouring chunks, which must not share a cache line.
#[repr(align(128))]
pub(super) struct Chunk {
    pub(super) fresh: Vec<Fresh>,
    pub(super) words: Vec<u32>,
    /// For each state that was expanded whole, its lowest reliable successor among those already stored.
    pub(super) lowest: Vec<Option<StateIndex>>,
    pub(super) findings: Findings,
    pub(super) work: Work,
    /// Why the remaining states were not expanded.
    pub(super) halt: Option<Halt>,
}

/// What a chunk may use.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    pub(super) work: Work,
    pub(super) bytes: usize,
    pub(super) alarm: &'a Alarm,
}

struct Collector<'a> {
    chunk: &'a mut Chunk,
    store: &'a Store,
    allowance: Allowance<'a>,
    next_poll: Work,
    first: usize,
    current: StateIndex,
    /// The successors of the chunk from this one on have not been looked up yet.
    looked_up: usize,
}

impl Chunk {
    pub(super) fn fill<S: Space>(
        &mut self,
        space: &S,
        scratch: &mut S::Scratch,
        store: &Store,
        forced: &Forced,
        states: Range<usize>,
        allowance: Allowance<'_>,
    ) {
        self.fresh.clear();
        self.words.clear();
        self.lowest.clear();
        self.findings.clear();
        self.work = 0;
        self.halt = None;

        let next_poll = POLL_INTERVAL.min(allowance.work);
        let (first, current) = (states.start, StateIndex::new(0));
        let mut collector = Collector { chunk: self, store, allowance, next_poll, first, current, looked_up: 0 };
        for index in states.map(StateIndex::new) {
            collector.current = index;
            collector.chunk.lowest.push(None);
            collector.chunk.halt =
                space.expand(scratch, forced.get(&index).map(Vec::as_slice), store.get(index), &mut collector).err();
            if collector.chunk.halt.is_some() {
                break;
            }
        }
        collector.drop_stored();
        let last = collector.current;
        if self.halt.is_some() {
            self.fresh.retain(|fresh| fresh.parent != last);
            self.lowest.pop();
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.fresh)
    }
}

impl Collector<'_> {
    /// Looks up the latest successors all at once, so that their cache misses overlap.
    fn drop_stored(&mut self) {
        let Chunk { fresh, words, lowest, .. } = self.chunk;
        self.store.prefetch(fresh[self.looked_up..].iter().map(|fresh| fresh.hash));
        let mut end = fresh.get(self.looked_up).map_or(words.len(), |first| first.words.start);
        for at in self.looked_up..fresh.len() {
            let Fresh { parent, hash, words: ref place, is_reliable } = fresh[at];
            match self.store.find(&words[place.clone()], hash) {
                Some(known) if is_reliable => {
                    let lowest = &mut lowest[parent.index() - self.first];
                    *lowest = Some(lowest.map_or(known, |lowest| lowest.min(known)));
                }
                Some(_) => {}
                None => {
                    let start = end;
                    end += place.len();
                    words.copy_within(place.clone(), start);
                    fresh[self.looked_up] = Fresh { parent, hash, words: start..end, is_reliable };
                    self.looked_up += 1;
                }
            }
        }
        fresh.truncate(self.looked_up);
        words.truncate(end);
    }
}

impl Visitor for Collector<'_> {
    #[inline]
    fn successor(&mut self, state: &[u32], link: Link, _: impl FnOnce() -> Vec<Move>) -> Result<(), Halt> {
        let Chunk { fresh, words, .. } = self.chunk;
        words.try_reserve(state.len()).and(fresh.try_reserve(1)).map_err(|_| Halt::Stopped(Reason::MemoryLimit))?;
        let place = words.len()..words.len() + state.len();
        words.extend_from_slice(state);
        fresh.push(Fresh {
            parent: self.current,
            hash: Store::hash(state),
            words: place,
            is_reliable: link.is_reliable,
        });
        if fresh.len() == self.looked_up + PREFETCHED_SLOTS {
            self.drop_stored();
        }
        self.spend(16 + state.len(), 0)
    }

    fn finding(&mut self, finding: Finding, moves: impl FnOnce() -> Vec<Move>) {
        self.chunk.findings.note(finding, || Evidence { state: self.current, moves: moves() });
    }

    #[inline]
    fn spend(&mut self, work: usize, bytes: usize) -> Result<(), Halt> {
        self.chunk.work += work as Work;
        if bytes + self.chunk.bytes() > self.allowance.bytes {
            return Err(Halt::Stopped(Reason::MemoryLimit));
        }
        if self.chunk.work >= self.next_poll {
            self.next_poll = (self.chunk.work + POLL_INTERVAL).min(self.allowance.work);
            self.allowance.alarm.check().map_err(Halt::Stopped)?;
            if self.chunk.work >= self.allowance.work {
                return Err(Halt::Enough);
            }
        }
        Ok(())
    }
}
