//! Random walks through real queues, as an engine. It never finishes.

use super::{After, Engine};
use crate::Reason;
use crate::budget::{Budget, Work};
use crate::queues::Queues;
use crate::search::{Finding, Outcomes, Walks};
use crate::solve::facts::{Excess, Facts, LeastK, Question, Status};

pub(in crate::solve) struct WalkEngine<'a> {
    walks: Walks<Queues<'a>>,
    outcomes: Outcomes,
    is_flooded: bool,
}

impl<'a> WalkEngine<'a> {
    /// `outcomes` are those that the space looks for.
    pub(in crate::solve) fn new(space: Queues<'a>, outcomes: Outcomes) -> Self {
        Self { walks: Walks::new(space), outcomes, is_flooded: false }
    }
}

impl Engine for WalkEngine<'_> {
    fn advance(
        &mut self,
        slice: Work,
        question: &Question<'_>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        for (finding, moves) in self.walks.run(slice, budget)? {
            match finding {
                Finding::Outcome(outcome) if facts.open_among(self.outcomes).has(outcome) => {
                    facts.set(outcome, Status::Found(moves))
                }
                Finding::RsCycle if facts.least_k == LeastK::Open => facts.note_no_k(Excess::Closed(moves)),
                Finding::Component(size) => facts.note_component(size, question, || moves),
                Finding::Flood => self.is_flooded = true,
                _ => {}
            }
        }
        Ok(After::Paused)
    }

    fn work(&self) -> Work {
        self.walks.work()
    }

    fn bytes(&self) -> usize {
        0
    }

    fn is_flooded(&self) -> bool {
        self.is_flooded
    }
}
