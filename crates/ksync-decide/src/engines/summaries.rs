//! [`Reduction::Summaries`]: proofs by summarised queues, for when the real ones grow. The same fixpoint,
//! with nothing summarised, is the search of real queues on the networks that the other searches do not know.

use super::fast_path;
use super::task::Task;
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::{Engine, Share};
use crate::model::goal::{Goals, Subject};
use crate::soundness::reduction::Reduction;
use crate::spaces::summaries::{Conclusion, Prover, Strategy};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{AUXILIARY_WEIGHT, SUMMARY_WEIGHT_BEFORE_GROWTH, WEIGHT_BESIDE_RELAXATION, Work};
use crate::support::unknown::Reason;

pub(super) struct SummaryEngine<'a> {
    task: &'a Task<'a>,
    strategy: Strategy,
    is_exact: bool,
    prover: Option<Prover<'a>>,
    is_finished: bool,
}

impl<'a> SummaryEngine<'a> {
    pub(super) fn new(task: &'a Task<'a>, strategy: Strategy) -> Self {
        let can_localise = task.reductions.has(Reduction::Localisation) && task.group.process_count() > 2;
        Self {
            task,
            strategy,
            is_exact: false,
            prover: None,
            is_finished: strategy == Strategy::Localised && !can_localise,
        }
    }

    pub(super) fn exact(task: &'a Task<'a>, strategy: Strategy) -> Self {
        Self { is_exact: true, ..Self::new(task, strategy) }
    }

    fn exact_weight(&self, facts: &Facts) -> Work {
        match self.task.relaxed {
            Some(_) if self.open_goals(facts).has_subject(Subject::ControlStates) => WEIGHT_BESIDE_RELAXATION,
            _ if facts.queues_grow() => AUXILIARY_WEIGHT,
            _ if self.open_goals(facts).has_subject(Subject::QueueContents) => self.task.weight_of_single_steps(facts),
            _ => 1,
        }
    }

    fn open_goals(&self, facts: &Facts) -> Goals<'a> {
        self.task.open_goals(facts).filter(|goal| goal.has_victims() == (self.strategy == Strategy::Victims))
    }
}

impl Engine for SummaryEngine<'_> {
    #[cfg(all(test, feature = "formats"))]
    fn name(&self) -> String {
        format!("{} {:?}", if self.is_exact { "exact" } else { "summaries" }, self.strategy)
    }

    fn share(&self, facts: &Facts) -> Option<Share> {
        if self.is_finished || self.open_goals(facts).is_empty() || !fast_path::is_open(self.task, facts) {
            return None;
        }

        let first_turn = self.task.first_turn();
        let (weight, delay) = if self.is_exact {
            (self.exact_weight(facts), 0)
        } else if facts.needs_summaries {
            // No other engine can answer, so this does not depend on the switch.
            (1, 0)
        } else if !self.task.reductions.has(Reduction::Summaries) {
            return None;
        } else if facts.queues_grow() {
            (1, 0)
        } else if self.task.has_flooding_send() {
            (SUMMARY_WEIGHT_BEFORE_GROWTH, first_turn)
        } else {
            return None;
        };
        Some(Share { weight, delay, least_turn: first_turn, can_prove: true })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let task = self.task;
        let goals = self.open_goals(facts);
        let start = if self.is_exact { Prover::exact } else { Prover::new };
        let prover = self.prover.get_or_insert_with(|| start(&task.group, goals, self.strategy, task.reductions));
        let basis = match (self.is_exact, task.group.layout.has_capacity()) {
            (false, _) => Basis::Summaries,
            (true, false) => Basis::RealQueues,
            (true, true) => Basis::BoundedQueues,
        };
        prover.retain(|goal| facts.is_open(goal));

        let before = prover.work();
        for conclusion in prover.run(slice, &mut facts.control_states, budget)? {
            match conclusion {
                Conclusion::Unreachable(goal) => facts.settle(goal, Status::Unreachable(basis)),
                Conclusion::Reached(goal, moves) => facts.settle(goal, Status::Reached(moves)),
            }
        }
        if self.is_exact {
            facts.growing_pairs.extend(prover.growing_pairs());
        }
        self.is_finished = prover.is_finished();
        Ok(prover.work() - before)
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, Prover::bytes)
    }

    fn release(&mut self) {
        self.prover = None;
    }
}
