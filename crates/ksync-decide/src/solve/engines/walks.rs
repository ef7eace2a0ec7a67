//! Random walks through real queues, as an engine. It never finishes.

use super::{After, Engine};
use crate::Reason;
use crate::budget::{Budget, Work};
use crate::real_queues::RealQueues;
use crate::search::{Finding, Outcomes, RandomWalks};
use crate::solve::facts::{Excess, Facts, LeastK, Question, Status};

pub(in crate::solve) struct WalkEngine<'a> {
    walks: RandomWalks<RealQueues<'a>>,
    outcomes: Outcomes,
    queues_grow: bool,
}

impl<'a> WalkEngine<'a> {
    /// `outcomes` are those that the space looks for.
    pub(in crate::solve) fn new(space: RealQueues<'a>, outcomes: Outcomes) -> Self {
        Self { walks: RandomWalks::new(space), outcomes, queues_grow: false }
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
                Finding::QueueGrows => self.queues_grow = true,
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

    fn queues_grow(&self) -> bool {
        self.queues_grow
    }
}
