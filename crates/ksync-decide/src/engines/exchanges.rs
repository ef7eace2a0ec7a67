//! The search by exchanges: at k = 1, and then at each larger k that it shows to be needed.

use super::recording::{self, Lister};
use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Excess, Facts, LeastK};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::search::{Search, Turn};
use crate::soundness::GoalKinds;
use crate::spaces::exchanges::{Exchanges, Growth, Pins};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{GROWTH_ANALYSIS_FACTOR, Work};
use crate::support::unknown::Reason;

struct ExchangeEngine<'a> {
    task: &'a Task<'a>,
    /// The k to try while the least one is open.
    k: usize,
    running: Option<Running<'a>>,
}

struct Running<'a> {
    search: Search<Exchanges<'a>>,
    /// The work at which to look at the growth again, without waiting for the end.
    next_analysis: Work,
    lister: Lister,
}

pub(super) fn engine<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    Some(Box::new(ExchangeEngine { task, k: 1, running: None }))
}

impl<'a> ExchangeEngine<'a> {
    fn start(&self, goals: Goals<'a>, facts: &Facts, budget: &mut Budget<'_>) -> Result<Running<'a>, Reason> {
        let task = self.task;
        let (k, pins) = match facts.least_k {
            LeastK::Proved(_) => (facts.k_at_least, Pins::Needless),
            LeastK::Open | LeastK::None => (self.k, Pins::On(&task.cyclic_pairs)),
        };
        let space = Exchanges::new(&task.group, k, goals, pins, task.switches);
        Ok(Running { search: Search::new(space, budget)?, next_analysis: 0, lister: Lister::default() })
    }
}

impl Running<'_> {
    /// Pins are needless once k is settled, and heads once the goals are.
    fn is_stale(&self, facts: &Facts) -> bool {
        let space = &self.search.space;
        space.has_pins() && facts.least_k != LeastK::Open || !space.goals.is_empty() && !facts.has_open_goal()
    }

    /// Records how large a component the pins can close, and returns that size if there is a largest.
    fn analyse_growth(&mut self, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Option<usize>, Reason> {
        let growth = Growth::of(&mut self.search, budget)?;
        self.next_analysis = GROWTH_ANALYSIS_FACTOR * self.search.work;
        match growth {
            Growth::Unbounded(pump) => {
                facts.note_no_k(Excess::Pumped(pump));
                Ok(None)
            }
            Growth::Bounded(size, moves) => {
                facts.note_component(size, || moves);
                Ok(Some(size))
            }
        }
    }
}

impl<'a> Engine<'a> for ExchangeEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let first_turn = self.task.first_turn();
        facts.needs_exchanges().then_some(Share {
            weight: self.task.weight_of_single_steps(facts),
            delay: first_turn,
            least_turn: first_turn,
            can_prove: true,
        })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let running = self.running.take().filter(|running| !running.is_stale(facts));
        let running = running.map_or_else(|| self.start(goals, facts, budget), Ok)?;
        let running = self.running.insert(running);
        let before = running.search.work;
        let k = running.search.space.k;

        let turn = recording::run(&mut running.search, slice, |_| false, facts, budget);
        if running.search.space.goals.has(GoalKinds::LISTING) {
            running.lister.catch_up(&self.task.group, &running.search.store, facts)?;
        }
        let is_exhausted = turn? == Turn::Exhausted;

        let is_due = facts.least_k == LeastK::Open && (is_exhausted || running.search.work >= running.next_analysis);
        let largest = if is_due { running.analyse_growth(facts, budget)? } else { None };
        let work = running.search.work - before;

        // Until its end, a k that is too small is still worth searching: a pump is cheapest to find there.
        if is_exhausted && facts.least_k != LeastK::None {
            if let Some(larger) = largest.filter(|&size| size > k) {
                self.k = larger;
                facts.larger_ks += 1;
                self.running = None;
            } else {
                recording::rule_out(&running.search.space.goals, Basis::Exchanges(k), facts);
                facts.note_least_k(Basis::Exchanges(k));
            }
        }
        Ok(Done { work, is_finished: false })
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.search.bytes())
    }
}
