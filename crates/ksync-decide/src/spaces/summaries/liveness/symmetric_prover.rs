//! Proofs of liveness with [`Reduction::AtomicSteps`](crate::Reduction::AtomicSteps) and
//! [`Reduction::Symmetry`](crate::Reduction::Symmetry).
//!
//! Joining steps only moves sends earlier, past no step that a claim sees. So each fair execution has a twin of joined
//! steps, which is [as fair](super) but for the fleeting duties.
//!
//! Symmetry is harder. Once states are sorted, a cycle does not say *which* client steps, so it cannot show that all do.
//! Hence a duty counts as [met if any of its images is](crate::model::fairness::Duties::up_to). Every fair execution is
//! fair in that sense too, so a proof stands. A cycle that is left may be unfair to one client, so nothing is concluded
//! from it: that is left to the search without symmetry.

use std::sync::Arc;

use super::super::fixpoint::{Fixpoint, Pause};
use super::super::queue::Detail;
use super::super::symmetric::Sorter;
use super::judge::Judge;
use super::prover::{Queueing, new_fixpoint};
use crate::model::compiled::Group;
use crate::model::goal::{GoalId, Goals};
use crate::model::scope::{Mailboxes, Scope};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Switches;
use crate::spaces::atomic_steps::SymmetricClaims;
use crate::support::budget::Budget;
use crate::support::tuning::{LARGE_CLASS_FOR_LIVENESS, SYMMETRIC_PREFIXES, Work};
use crate::support::unknown::Reason;

pub(crate) struct SymmetricProver<'a> {
    group: &'a Group,
    claims: Arc<SymmetricClaims<'a>>,
    switches: Switches,
    /// The representatives that are not proved.
    goals: Goals<'a>,
    /// How much of each queue the fixpoints to come keep exactly, the last first.
    prefixes: Vec<usize>,
    fixpoint: Option<Fixpoint<'a>>,
    earlier_work: Work,
}

impl<'a> SymmetricProver<'a> {
    /// `None` if there is no symmetry.
    pub(crate) fn new(group: &'a Group, goals: &Goals<'a>, queueing: Queueing, switches: Switches) -> Option<Self> {
        let claims = Arc::new(SymmetricClaims::find(group, goals, switches.given(goals.needs(group)))?);
        let prefixes = match queueing {
            Queueing::Exact => vec![usize::MAX],
            Queueing::Summarised => SYMMETRIC_PREFIXES.into_iter().rev().collect(),
        };
        Some(Self {
            group,
            goals: claims.representatives.clone(),
            claims,
            switches,
            prefixes,
            fixpoint: None,
            earlier_work: 0,
        })
    }

    /// Whether so many processes can trade places that it is likely to be the quicker search.
    pub(crate) fn has_large_class(&self) -> bool {
        self.claims.classes().any(|swaps| swaps.len() + 1 >= LARGE_CLASS_FOR_LIVENESS)
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.goals.is_empty() || self.fixpoint.is_none() && self.prefixes.is_empty()
    }

    pub(crate) fn work(&self) -> Work {
        self.earlier_work + self.fixpoint.as_ref().map_or(0, Fixpoint::work)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.fixpoint.as_ref().map_or(0, Fixpoint::bytes)
    }

    /// Works for about `slice`, and tells `proved` of each goal that cannot be reached.
    pub(crate) fn run(
        &mut self,
        slice: Work,
        mut proved: impl FnMut(GoalId),
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        let Some(mut fixpoint) = self.fixpoint.take().or_else(|| self.next_fixpoint()) else { return Ok(()) };
        if fixpoint.run(fixpoint.work().saturating_add(slice), budget)? != Pause::Complete {
            self.fixpoint = Some(fixpoint);
            return Ok(());
        }

        let mut judge = Judge::new(&fixpoint, true, self.goals.has(GoalKinds::EVENTUALLY));
        for (id, goal) in self.goals.clone().iter() {
            if let Some(claim) = goal.claim()
                && judge.proves(goal, claim, budget)?
            {
                let images = self.claims.images.iter().filter(|&&(_, original)| original == id);
                images.map(|&(image, _)| image).chain([id]).for_each(&mut proved);
                self.goals.retain(|other| other != id);
            }
        }
        self.earlier_work += fixpoint.work() + judge.work();
        if fixpoint.long_slots().is_empty() {
            self.prefixes.clear();
        }
        Ok(())
    }

    fn next_fixpoint(&mut self) -> Option<Fixpoint<'a>> {
        let (prefix, scope) = (self.prefixes.pop()?, Scope::whole(self.group, Mailboxes::Exact));
        let detail =
            |slot| Detail { prefix: scope.capacity(slot).map_or(prefix, |_| usize::MAX), ..Detail::exact(false) };
        let details = scope.slots().map(detail).collect();
        Some(new_fixpoint(scope, details, &self.goals, self.switches, Some(Sorter::new(self.claims.clone()))))
    }
}
