//! The search by exchanges, at one k, as an engine.

use super::{After, Engine, run};
use crate::budget::{Budget, Work};
use crate::exchanges::{Exchanges, Growth};
use crate::search::{Outcomes, Search, Store, Turn};
use crate::solve::facts::{Excess, Facts, LeastK, Question};
use crate::{Basis, Reason};

pub(in crate::solve) struct ExchangeEngine<'a> {
    search: Search<Exchanges<'a>>,
    outcomes: Outcomes,
    /// The work at which to look at the growth again, without waiting for the end.
    next_analysis: Work,
}

impl<'a> ExchangeEngine<'a> {
    /// `outcomes` are those that the space looks for. It may go without pins only if its k is known to be enough.
    pub(in crate::solve) fn new(
        space: Exchanges<'a>,
        outcomes: Outcomes,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        Ok(Self { search: Search::new(space, budget)?, outcomes, next_analysis: 0 })
    }
}

impl Engine for ExchangeEngine<'_> {
    fn advance(
        &mut self,
        slice: Work,
        question: &Question<'_>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        let (k, search) = (self.search.space.k, &mut self.search);
        let is_exhausted = run(search, slice, self.outcomes, |_| false, facts, budget)? == Turn::Exhausted;
        if facts.least_k == LeastK::Open && (is_exhausted || search.work >= self.next_analysis) {
            match Growth::of(search, budget)? {
                Growth::Unbounded(pump) => facts.note_no_k(Excess::Pumped(pump)),
                Growth::Bounded(size, moves) => {
                    facts.note_component(size, question, || moves);
                    // Until its end, a k that is too small is still worth searching: a pump is cheapest to find there.
                    if is_exhausted && size > k {
                        return Ok(After::Outgrown(size));
                    }
                }
            }
            self.next_analysis = 4 * search.work;
        }
        if !is_exhausted || facts.least_k == LeastK::None {
            return Ok(After::Paused);
        }
        facts.note_covered(self.outcomes, search.space.has_pins(), Basis::Exchanges(k));
        Ok(After::Finished)
    }

    fn work(&self) -> Work {
        self.search.work
    }

    fn bytes(&self) -> usize {
        self.search.bytes()
    }

    /// Pins are needless once k is settled, and heads once the faults are.
    fn is_stale(&self, facts: &Facts) -> bool {
        self.search.space.has_pins() && facts.least_k != LeastK::Open
            || !self.outcomes.is_empty() && facts.open_among(self.outcomes).is_empty()
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.search.store)
    }
}
