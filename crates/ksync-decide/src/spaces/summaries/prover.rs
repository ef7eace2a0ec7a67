//! Running a refinement and, once it has to sharpen a queue, a second one on the other
//! [sharpening](super::precision::Sharpening).

use super::fixpoint::Fixpoint;
use super::flooding::Flooding;
use super::precision::Sharpening;
use super::refinement::{Conclusion, Problem, Refinement, Strategy};
use crate::model::compiled::Group;
use crate::model::goal::{GoalId, Goals};
use crate::search::Store;
use crate::soundness::reduction::Switches;
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

pub(crate) struct Prover<'a> {
    refinements: Vec<Refinement<'a>>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, strategy: Strategy, switches: Switches) -> Self {
        let reductions = switches.given(goals.needs(group));
        let problem = Problem { group, goals, strategy, reductions, flooding: Flooding::of(group) };
        Self { refinements: vec![Refinement::new(problem, Sharpening::Tags)] }
    }

    /// Whether it has settled, or given up, every goal.
    pub(crate) fn is_finished(&self) -> bool {
        self.refinements.iter().all(Refinement::is_finished)
    }

    pub(crate) fn work(&self) -> Work {
        self.refinements.iter().map(Refinement::work).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.refinements.iter().map(Refinement::bytes).sum()
    }

    /// Stops working on the goals that are settled.
    pub(crate) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        for refinement in &mut self.refinements {
            refinement.retain(&is_open);
        }
    }

    /// Works for up to about `slice`. `listed` has the control states that are known to be real.
    pub(crate) fn run(
        &mut self,
        slice: Work,
        listed: &mut Store,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Conclusion>, Reason> {
        let running = self.refinements.iter().enumerate().filter(|(_, refinement)| !refinement.is_finished());
        let next = running.min_by_key(|(_, refinement)| refinement.work()).map_or(0, |(at, _)| at);

        let held_elsewhere = self.bytes() - self.refinements[next].bytes();
        budget.held_elsewhere += held_elsewhere;
        let refinement = &mut self.refinements[next];
        let outcome = refinement.run(slice, listed, budget);
        budget.held_elsewhere -= held_elsewhere;
        outcome?;

        let conclusions = std::mem::take(&mut refinement.conclusions);
        if let Some(fork) = refinement.fork.take() {
            self.refinements.push(*fork);
        }
        Ok(conclusions)
    }

    /// For [`Strategy::OneFixpoint`]: the fixpoint that excludes every goal, once there is one.
    pub(crate) fn take_proof(&mut self) -> Option<Fixpoint<'a>> {
        self.refinements.iter_mut().find_map(|refinement| refinement.proof.take())
    }
}
