//! The search of the [upstream](Net::upstream) actors. What it does not find is absent; what it finds means nothing.

use super::engine::After;
use super::facts::{Facts, Status};
use crate::budget::{Budget, Work};
use crate::net::Net;
use crate::queues::{Fairness, Queues};
use crate::reduction::Reductions;
use crate::search::{Finding, Findings, Outcome, Outcomes, Search, Sought, Turn};
use crate::{Basis, Reason};

pub(super) struct Upstream<'a> {
    pub(super) search: Search<Queues<'a>>,
    fairness: Option<Fairness>,
}

impl<'a> Upstream<'a> {
    pub(super) fn new(
        net: &'a Net,
        outcomes: Outcomes,
        reductions: Reductions,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        // The ways of being stuck need not be told apart.
        let faults = outcomes.iter().filter(|&outcome| outcome == Outcome::Unspecified).collect();
        let space = Queues::new(net, Sought { faults, controls: None }, None, reductions);
        Ok(Self {
            fairness: space.needs_fairness().then(Fairness::default),
            search: Search::new(space, budget)?.tracking_onward(),
        })
    }

    pub(super) fn advance(
        &mut self,
        slice: Work,
        open: Outcomes,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        let unseen = |findings: &Findings| -> Outcomes {
            let is_seen = |outcome| findings.get(Finding::Outcome(outcome)).is_some();
            let is_stuck = Outcome::STUCK.into_iter().any(is_seen);
            open.iter()
                .filter(|&outcome| !if outcome == Outcome::Unspecified { is_seen(outcome) } else { is_stuck })
                .collect()
        };
        let Self { search, fairness } = self;
        let turn = search.run(slice, budget, |findings| unseen(findings).is_empty())?;
        let is_done = unseen(&search.findings).is_empty()
            || turn == Turn::Exhausted
                && fairness.as_mut().map_or(Ok(true), |fairness| fairness.enforce(search, budget))?;
        if !is_done {
            return Ok(After::Paused);
        }
        unseen(&search.findings).iter().for_each(|outcome| facts.set(outcome, Status::Absent(Basis::RealQueues)));
        Ok(After::Spent)
    }
}
