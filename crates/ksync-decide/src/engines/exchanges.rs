//! The search by exchanges: at k = 1, and then at each larger k that it shows to be needed.

use super::recording::{self, Lister};
use super::task::Task;
use crate::engines::facts::{Excess, Facts, LeastK};
use crate::engines::portfolio::{Engine, Share};
use crate::search::{Search, Turn};
use crate::spaces::exchanges::{Exchanges, Growth, Pins};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{GROWTH_ANALYSIS_FACTOR, Work};
use crate::support::unknown::Reason;

pub(super) struct ExchangeEngine<'a> {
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

impl<'a> ExchangeEngine<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Self {
        Self { task, k: 1, running: None }
    }

    fn start(&self, facts: &Facts, budget: &mut Budget<'_>) -> Result<Running<'a>, Reason> {
        let task = self.task;
        let (k, pins) = match facts.least_k {
            LeastK::Proved(_) => (facts.k_at_least, Pins::Needless),
            LeastK::Open | LeastK::None => (self.k, Pins::On(&task.cyclic_pairs)),
        };
        let space = Exchanges::new(&task.group, k, task.open_goals(facts), pins, task.reductions);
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

impl Engine for ExchangeEngine<'_> {
    #[cfg(all(test, feature = "formats"))]
    fn name(&self) -> String {
        "exchanges".into()
    }

    fn share(&self, facts: &Facts) -> Option<Share> {
        let first_turn = self.task.first_turn();
        facts.needs_exchanges().then_some(Share {
            weight: self.task.weight_of_single_steps(facts),
            delay: first_turn,
            least_turn: first_turn,
            can_prove: true,
        })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let running = self.running.take().filter(|running| !running.is_stale(facts));
        let running = running.map_or_else(|| self.start(facts, budget), Ok)?;
        let running = self.running.insert(running);
        let before = running.search.work;
        let k = running.search.space.k;

        let turn = recording::run(&mut running.search, slice, |_| false, facts, budget);
        if running.search.space.goals.has_listing() {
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
                self.release();
            } else {
                recording::rule_out(&running.search.space.goals, Basis::Exchanges(k), facts);
                facts.note_least_k(Basis::Exchanges(k));
            }
        }
        Ok(work)
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.search.bytes())
    }

    fn release(&mut self) {
        self.running = None;
    }
}
