//! The search of the [upstream](Group::upstream) processes. What it does not find is absent; what it finds means nothing.

use super::{After, Engine};
use crate::budget::{Budget, Work};
use crate::compiled::Group;
use crate::real_queues::{IgnoringProviso, RealQueues};
use crate::reduction::Reductions;
use crate::search::{Finding, Findings, Outcome, Outcomes, Search, Sought, Turn};
use crate::solve::facts::{Facts, Question};
use crate::{Basis, Reason};

pub(in crate::solve) struct UpstreamEngine<'a> {
    search: Search<RealQueues<'a>>,
    proviso: IgnoringProviso,
    outcomes: Outcomes,
}

impl<'a> UpstreamEngine<'a> {
    pub(in crate::solve) fn new(
        group: &'a Group,
        outcomes: Outcomes,
        reductions: Reductions,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        // The ways of being stuck need not be told apart.
        let faults = outcomes.iter().filter(|&outcome| outcome == Outcome::Unspecified).collect();
        let space = RealQueues::new(group, Sought { faults, controls: None }, None, reductions);
        Ok(Self { search: space.search(budget)?, proviso: IgnoringProviso::default(), outcomes })
    }
}

impl Engine for UpstreamEngine<'_> {
    fn advance(
        &mut self,
        slice: Work,
        _: &Question<'_>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        let (search, open) = (&mut self.search, facts.open_among(self.outcomes));
        let unseen = |findings: &Findings| -> Outcomes {
            let is_seen = |outcome| findings.get(Finding::Outcome(outcome)).is_some();
            let is_stuck = Outcome::STUCK.into_iter().any(is_seen);
            open.iter()
                .filter(|&outcome| !if outcome == Outcome::Unspecified { is_seen(outcome) } else { is_stuck })
                .collect()
        };
        let turn = search.run(slice, budget, |findings| unseen(findings).is_empty())?;
        if unseen(&search.findings).is_empty() || turn == Turn::Exhausted && self.proviso.enforce(search, budget)? {
            facts.note_covered(unseen(&search.findings), false, Basis::RealQueues);
            return Ok(After::Finished);
        }
        Ok(After::Paused)
    }

    fn work(&self) -> Work {
        self.search.work
    }

    fn bytes(&self) -> usize {
        self.search.bytes()
    }
}
