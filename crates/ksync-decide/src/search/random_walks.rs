//! Random walks through a space.
//!
//! A bug that takes 200 steps to reach is out of range for a breadth-first search, which must first store everything
//! that is nearer. A walk stores almost nothing, and often runs into such a bug at once. It can never prove that there
//! is none.
//!
//! The random choices come from a fixed sequence, so every run is the same. A walk that returns to a state forgets the
//! loop that it has made, which keeps its witness short.

use super::findings::Finding;
use super::space::{Halt, Link, Space, Visitor};
use crate::model::compiled::Move;
use crate::support::budget::{Alarm, Budget};
use crate::support::collections::HashMap;
use crate::support::tuning::{POLL_INTERVAL, SHORTEST_WALK, WALK_LENGTHS, Work};
use crate::support::unknown::Reason;

pub(crate) struct RandomWalks<S: Space> {
    space: S,
    scratch: S::Scratch,
    walks: usize,
    walker: Walker,
}

#[derive(Default)]
struct Walker {
    dice: u64,
    work: Work,
    /// The moves so far, and for each state on the way how many of them lead to it.
    moves: Vec<Move>,
    visited: HashMap<Vec<u32>, usize>,
    /// Among the successors seen so far, each is the chosen one with equal odds.
    successors: u64,
    chosen: (Vec<u32>, Vec<Move>),
    /// The shortest way to each finding.
    found: Vec<(Finding, Vec<Move>)>,
}

struct Step<'a> {
    walker: &'a mut Walker,
    alarm: &'a Alarm,
}

impl<S: Space> RandomWalks<S> {
    pub(crate) fn new(space: S) -> Self {
        Self { space, scratch: Default::default(), walks: 0, walker: Walker::default() }
    }

    pub(crate) fn work(&self) -> Work {
        self.walker.work
    }

    /// Walks for about `slice` work, and returns what that showed.
    pub(crate) fn run(&mut self, slice: Work, budget: &mut Budget<'_>) -> Result<Vec<(Finding, Vec<Move>)>, Reason> {
        let end = self.work().saturating_add(slice);
        while self.work() < end {
            self.walk(SHORTEST_WALK << (self.walks % WALK_LENGTHS), end, budget)?;
            self.walks += 1;
        }
        Ok(std::mem::take(&mut self.walker.found))
    }

    fn walk(&mut self, length: usize, end: Work, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let walker = &mut self.walker;
        walker.moves.clear();
        walker.visited.clear();

        let mut state = Vec::new();
        let mut bytes = 0;
        for _ in 0..length {
            let known = *walker.visited.entry(state.clone()).or_insert(walker.moves.len());
            if known < walker.moves.len() {
                walker.moves.truncate(known);
                walker.visited.retain(|_, moves| *moves <= known);
            }

            walker.successors = 0;
            bytes += size_of_val(&*state);
            budget.hold(bytes).and_then(|_| budget.poll())?;
            let mut step = Step { walker, alarm: &budget.alarm };
            if let Err(Halt::Stopped(reason)) = self.space.expand(&mut self.scratch, None, &state, &mut step) {
                return Err(reason);
            }
            if walker.successors == 0 || walker.work >= end {
                break;
            }
            state.clone_from(&walker.chosen.0);
            walker.moves.extend(&walker.chosen.1);
        }
        Ok(())
    }
}

impl Visitor for Step<'_> {
    fn successor(&mut self, state: &[u32], _: Link, moves: impl FnOnce() -> Vec<Move>) -> Result<(), Halt> {
        let walker = &mut *self.walker;
        walker.successors += 1;
        // Knuth's linear congruential generator, whose high bits are the good ones.
        walker.dice = walker.dice.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        if (walker.dice >> 32).is_multiple_of(walker.successors) {
            walker.chosen = (state.to_vec(), moves());
        }
        self.spend(16 + state.len(), 0)
    }

    fn finding(&mut self, finding: Finding, moves: impl FnOnce() -> Vec<Move>) {
        let Walker { found, moves: earlier, .. } = self.walker;
        if !found.iter().any(|(old, way)| *old == finding && way.len() <= earlier.len() + 1) {
            found.retain(|(old, _)| *old != finding);
            found.push((finding, [&earlier[..], &moves()].concat()));
        }
    }

    fn spend(&mut self, work: usize, _: usize) -> Result<(), Halt> {
        let polls = self.walker.work / POLL_INTERVAL;
        self.walker.work += work as Work;
        if self.walker.work / POLL_INTERVAL > polls { self.alarm.check().map_err(Halt::Stopped) } else { Ok(()) }
    }
}
