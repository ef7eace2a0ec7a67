//! The search of real queues, as an engine.

use super::{After, Engine, run};
use crate::budget::{Budget, Work};
use crate::real_queues::{IgnoringProviso, RealQueues};
use crate::search::{Finding, Findings, Outcomes, Search, Store, Turn};
use crate::solve::facts::{Facts, Question};
use crate::{Basis, Reason};

pub(in crate::solve) struct QueueEngine<'a> {
    search: Search<RealQueues<'a>>,
    proviso: IgnoringProviso,
    outcomes: Outcomes,
}

impl<'a> QueueEngine<'a> {
    /// `outcomes` are those that the space looks for.
    pub(in crate::solve) fn new(
        space: RealQueues<'a>,
        outcomes: Outcomes,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        Ok(Self { search: space.search(budget)?, proviso: IgnoringProviso::default(), outcomes })
    }
}

impl Engine for QueueEngine<'_> {
    fn advance(
        &mut self,
        slice: Work,
        question: &Question<'_>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        let (cap, search) = (self.search.space.cap, &mut self.search);
        let outgrown = |findings: &Findings| {
            findings.largest_component().map(|largest| largest.0).filter(|&size| Some(size) >= cap)
        };
        let turn = run(search, slice, self.outcomes, |findings| outgrown(findings).is_some(), facts, budget);
        if let Some((size, evidence)) =
            search.findings.largest_component().map(|(size, evidence)| (size, evidence.clone()))
        {
            facts.note_component(size, question, || search.trace(&evidence));
        }
        match (turn?, outgrown(&search.findings)) {
            (_, Some(size)) => Ok(After::Outgrown(size)),
            (Turn::Exhausted, None) if self.proviso.enforce(search, budget)? => {
                facts.note_covered(self.outcomes, cap.is_some(), Basis::RealQueues);
                Ok(After::Finished)
            }
            _ => Ok(After::Paused),
        }
    }

    fn work(&self) -> Work {
        self.search.work
    }

    fn bytes(&self) -> usize {
        self.search.bytes()
    }

    fn queues_grow(&self) -> bool {
        self.search.findings.get(Finding::QueueGrows).is_some()
    }

    fn store(&self) -> Option<&Store> {
        Some(&self.search.store)
    }
}
