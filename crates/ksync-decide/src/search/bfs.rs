//! A breadth-first search that can be paused, and that gives the same result on any number of threads.
//!
//! States are expanded in chunks, against a store that does not change meanwhile. Chunks are then merged one by one, in
//! order, and the search pauses only between them. Threads just prepare the next chunks early.

use std::ops::Range;
#[cfg(feature = "threads")]
use std::sync::{Mutex, PoisonError};

use super::chunk::{Allowance, Chunk, Forced};
use super::findings::Findings;
use super::partial_order::CycleWalk;
use super::space::{Halt, Space};
use super::store::{StateIndex, Store};
use crate::support::budget::Budget;
use crate::support::tuning::{CHUNK_STATES, POLL_INTERVAL, Work};
use crate::support::unknown::Reason;

/// How a turn of a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    /// Every state has been expanded, and the ignoring proviso is met.
    Exhausted,
    /// The work ran out, or the caller had seen enough.
    Paused,
}

pub(crate) struct Search<S: Space> {
    pub(crate) space: S,
    pub(crate) store: Store,
    pub(crate) findings: Findings,
    /// The states before this one have been expanded.
    cursor: usize,
    /// For each expanded state, its lowest reliable successor, or itself if it has none. Only if the space asks for it.
    pub(super) followers: Vec<StateIndex>,
    pub(crate) forced: Forced,
    pub(super) proviso_walk: CycleWalk,
    pub(crate) work: Work,
    next_poll: Work,
    /// Those of one batch.
    chunks: Vec<Chunk>,
    /// That of the calling thread.
    pub(crate) scratch: S::Scratch,
    /// One for each worker thread, and not for each chunk, since a scratch remembers answers.
    #[cfg(feature = "threads")]
    worker_scratches: Vec<Mutex<S::Scratch>>,
}

impl<S: Space> Search<S> {
    pub(crate) fn new(space: S, budget: &mut Budget<'_>) -> Result<Self, Reason> {
        let mut store = Store::new();
        budget.admit(0)?;
        store.insert(&[], Store::hash(&[]), StateIndex::new(0))?;
        Ok(Self {
            space,
            store,
            findings: Findings::default(),
            cursor: 0,
            followers: Vec::new(),
            forced: Forced::default(),
            proviso_walk: CycleWalk::default(),
            work: 0,
            next_poll: 0,
            chunks: vec![Chunk::default()],
            scratch: Default::default(),
            #[cfg(feature = "threads")]
            worker_scratches: Vec::new(),
        })
    }

    /// How many of the stored states have been expanded. They are the first ones.
    pub(crate) fn expanded(&self) -> usize {
        self.cursor
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes() + size_of_val(&*self.followers)
    }

    /// Expands states for about `slice` work, or until the findings are `enough`.
    pub(crate) fn run(
        &mut self,
        slice: Work,
        budget: &mut Budget<'_>,
        enough: impl Fn(&Findings) -> bool,
    ) -> Result<Turn, Reason> {
        let end = self.work.saturating_add(slice);
        loop {
            if self.cursor == self.store.len() {
                self.enforce_proviso(budget)?;
                if self.cursor == self.store.len() {
                    return Ok(Turn::Exhausted);
                } else if self.work >= end || enough(&self.findings) {
                    return Ok(Turn::Paused);
                }
            }
            for chunk in 0..self.prepare(slice, end - self.work, budget)? {
                self.cursor += self.merge(chunk, self.cursor, budget)?;
                let is_over = self.chunks[chunk].halt.is_some() || self.work >= end || enough(&self.findings);
                if is_over && self.cursor < self.store.len() {
                    return Ok(Turn::Paused);
                }
            }
        }
    }

    /// For a state that has been forced since it was expanded.
    pub(super) fn expand_again(&mut self, index: StateIndex, budget: &mut Budget<'_>) -> Result<(), Reason> {
        self.fill_first(index.index()..index.index() + 1, Work::MAX, budget)?;
        self.merge(0, index.index(), budget).map(drop)
    }

    fn fill_first(&mut self, states: Range<usize>, work: Work, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let allowance = Allowance { work, bytes: budget.hold(self.bytes())?, alarm: &budget.alarm };
        self.chunks[0].fill(&self.space, &mut self.scratch, &self.store, &self.forced, states, allowance);
        Ok(())
    }

    /// Fills the next chunks, for not much more than the work that is `left`, and returns how many.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables))]
    fn prepare(&mut self, slice: Work, left: Work, budget: &mut Budget<'_>) -> Result<usize, Reason> {
        #[cfg(feature = "threads")]
        if let Some(chunks) = self.prepare_in_parallel(slice, left, budget)? {
            return Ok(chunks);
        }
        self.fill_first(self.cursor..self.store.len().min(self.cursor + CHUNK_STATES), slice, budget).map(|()| 1)
    }

    #[cfg(feature = "threads")]
    fn prepare_in_parallel(
        &mut self,
        slice: Work,
        left: Work,
        budget: &mut Budget<'_>,
    ) -> Result<Option<usize>, Reason> {
        use rayon::prelude::*;

        use crate::support::tuning::threads::{BATCH_WORK, LEAST_WORK, MOST_CHUNKS};

        let chunk_work = self.work * CHUNK_STATES as Work / self.cursor.max(1) as Work;
        let affordable =
            usize::try_from(BATCH_WORK.min(left) / chunk_work.max(1)).unwrap_or(MOST_CHUNKS).clamp(2, MOST_CHUNKS);
        let chunks = ((self.store.len() - self.cursor) / CHUNK_STATES).min(affordable);
        if self.work < LEAST_WORK || chunks < 2 {
            return Ok(None);
        }

        let bytes = budget.hold(self.bytes())? / chunks;
        let allowance = Allowance { work: slice, bytes, alarm: &budget.alarm };
        let Some(pool) = budget.pool_with_idle_thread() else { return Ok(None) };
        let Self { space, store, forced, cursor, chunks: batch, worker_scratches, .. } = self;
        batch.resize_with(chunks.max(batch.len()), Chunk::default);
        worker_scratches.resize_with(pool.current_num_threads(), Mutex::default);
        pool.install(|| {
            batch[..chunks].par_iter_mut().with_max_len(1).enumerate().for_each(|(at, chunk)| {
                let own = &worker_scratches[pool.current_thread_index().unwrap_or(0)];
                let first = *cursor + at * CHUNK_STATES;
                let scratch = &mut own.lock().unwrap_or_else(PoisonError::into_inner);
                chunk.fill(space, scratch, store, forced, first..first + CHUNK_STATES, allowance);
            });
        });

        // A chunk that outgrew its share of the memory may still fit alone.
        let fitting = batch[..chunks].iter().take_while(|chunk| chunk.halt != Some(Halt::Stopped(Reason::MemoryLimit)));
        Ok(Some(fitting.count()).filter(|&fitting| fitting > 0))
    }

    /// Stores what a chunk found, and returns how many states, from `first` on, it expanded.
    fn merge(&mut self, chunk: usize, first: usize, budget: &mut Budget<'_>) -> Result<usize, Reason> {
        let chunk = &mut self.chunks[chunk];
        self.findings.absorb(&mut chunk.findings);
        self.work += chunk.work;
        if let Some(Halt::Stopped(reason)) = chunk.halt {
            return Err(reason);
        }

        self.store.prefetch(chunk.fresh.iter().map(|fresh| fresh.hash));
        for fresh in &chunk.fresh {
            let state = &chunk.words[fresh.words.clone()];
            let index = match self.store.find(state, fresh.hash) {
                Some(index) => index,
                None => budget
                    .admit(size_of_val(state))
                    .and_then(|()| self.store.insert(state, fresh.hash, fresh.parent))?,
            };
            if fresh.is_reliable {
                let lowest = &mut chunk.lowest[fresh.parent.index() - first];
                *lowest = Some(lowest.map_or(index, |lowest| lowest.min(index)));
            }
        }

        let expanded = chunk.lowest.len();
        if self.space.needs_followers() && self.followers.len() == first {
            self.followers.try_reserve(expanded).map_err(|_| Reason::MemoryLimit)?;
            self.followers.extend(
                chunk.lowest.iter().zip(first..).map(|(lowest, index)| lowest.unwrap_or(StateIndex::new(index))),
            );
        }
        if self.work >= self.next_poll {
            self.next_poll = self.work + POLL_INTERVAL;
            budget.poll()?;
        }
        Ok(expanded)
    }
}
