//! [`Reduction::Summaries`]: proofs by summarised queues, for when the real ones grow.

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::soundness::reduction::Reduction;
use crate::spaces::summaries::{Conclusion, Prover, Strategy};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{SUMMARY_WEIGHT_BEFORE_GROWTH, Work};
use crate::support::unknown::Reason;

struct SummaryEngine<'a> {
    task: &'a Task<'a>,
    strategy: Strategy,
    prover: Option<Prover<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, strategy: Strategy) -> MaybeEngine<'a> {
    let can_grow = task.group.layout.queues().iter().any(|queue| queue.can_grow());
    let is_of_use = can_grow && (strategy != Strategy::Localised || task.group.process_count() > 2);
    is_of_use.then(|| Box::new(SummaryEngine { task, strategy, prover: None }) as _)
}

/// That of any search on summaries.
pub(super) fn share(task: &Task<'_>, facts: &Facts) -> Option<Share> {
    let first_turn = task.first_turn();
    let (weight, delay) = if facts.needs_summaries {
        // No other engine can answer, so this does not depend on the switch.
        (1, 0)
    } else if !task.reductions().has(Reduction::Summaries) {
        return None;
    } else if facts.queues_grow() {
        (1, 0)
    } else if task.has_flooding_send() {
        (SUMMARY_WEIGHT_BEFORE_GROWTH, first_turn)
    } else {
        return None;
    };
    Some(Share { weight, delay, least_turn: first_turn, can_prove: true })
}

impl<'a> Engine<'a> for SummaryEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        share(self.task, facts)
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let task = self.task;
        let prover = self.prover.get_or_insert_with(|| Prover::new(&task.group, goals, self.strategy, task.switches));
        prover.retain(|goal| facts.is_open(goal));

        let before = prover.work();
        for conclusion in prover.run(slice, &mut facts.control_states, budget)? {
            match conclusion {
                Conclusion::Unreachable(goal) => facts.settle(goal, Status::Unreachable(Basis::Summaries)),
                Conclusion::Reached(goal, moves) => facts.settle(goal, Status::Reached(moves)),
            }
        }
        Ok(Done { work: prover.work() - before, is_finished: prover.is_finished() })
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, Prover::bytes)
    }
}
