//! The steps between the states of a fixpoint, for the questions that are about its cycles.

use std::ops::Range;

use ksync_automata::msc::id_type;

use crate::model::compiled::Move;
use crate::search::StateIndex;
use crate::spaces::atomic_steps::Losses;
use crate::support::collections::HashMap;
use crate::support::unknown::Reason;

id_type! {
    /// A [`Label`] that some transition has.
    pub(super) MoveId
}

/// A move and, if steps are joined, which of the sends that follow it are lost.
pub(super) type Label = (Move, [Losses; 2]);

/// A state that has not been expanded has none. The outcomes of one move are next to each other.
#[derive(Default)]
pub(super) struct Transitions {
    pub(super) moves: Vec<Label>,
    ids: HashMap<Label, MoveId>,
    /// By state.
    ranges: Vec<Range<u32>>,
    labels: Vec<MoveId>,
    targets: Vec<StateIndex>,
}

impl Transitions {
    /// Replaces those of a state.
    pub(super) fn record(&mut self, from: StateIndex, steps: &[(Label, StateIndex)]) -> Result<(), Reason> {
        let old = self.range(from);
        let start = if steps.len() <= old.len() { old.start } else { self.targets.len() };
        let end = u32::try_from(start + steps.len()).map_err(|_| Reason::MemoryLimit)?;
        self.ranges.resize(self.ranges.len().max(from.index() + 1), 0..0);
        self.ranges[from.index()] = start as u32..end;

        let length = self.targets.len().max(end as usize);
        self.labels.resize(length, MoveId::new(0));
        self.targets.resize(length, from);
        for (&(step, to), at) in steps.iter().zip(start..) {
            self.targets[at] = to;
            self.labels[at] = *self.ids.entry(step).or_insert_with(|| {
                self.moves.push(step);
                MoveId::new(self.moves.len() - 1)
            });
        }
        Ok(())
    }

    #[inline]
    fn range(&self, from: StateIndex) -> Range<usize> {
        self.ranges.get(from.index()).map_or(0..0, |range| range.start as usize..range.end as usize)
    }

    #[inline]
    pub(super) fn targets(&self, from: StateIndex) -> &[StateIndex] {
        &self.targets[self.range(from)]
    }

    #[inline]
    pub(super) fn from(&self, from: StateIndex) -> impl Iterator<Item = (MoveId, StateIndex)> + Clone + '_ {
        self.labels[self.range(from)].iter().copied().zip(self.targets(from).iter().copied())
    }

    /// Each move from the state, with all its outcomes.
    pub(super) fn by_move(&self, from: StateIndex) -> impl Iterator<Item = (Move, &[StateIndex])> {
        let mut rest = self.targets(from);
        self.labels[self.range(from)].chunk_by(MoveId::eq).map(move |same| {
            let outcomes;
            (outcomes, rest) = rest.split_at(same.len());
            (self.step(same[0]), outcomes)
        })
    }

    #[inline]
    pub(super) fn step(&self, id: MoveId) -> Move {
        self.moves[id.index()].0
    }

    pub(super) fn len(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.ranges) + size_of_val(&*self.labels) + size_of_val(&*self.targets)
    }
}
