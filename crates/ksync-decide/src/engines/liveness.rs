//! What must stay possible and what must happen in the end, on whole queues or on summaries.

use super::task::Task;
use super::{Done, Engine, MaybeEngine, summaries};
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::Share;
use crate::model::goal::Goals;
use crate::soundness::Features;
use crate::spaces::summaries::{Conclusion, LivenessProver, Queueing};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{EXACT_LIVENESS_WEIGHT_AFTER_GROWTH, Work};
use crate::support::unknown::Reason;

struct LivenessEngine<'a> {
    task: &'a Task<'a>,
    queueing: Queueing,
    prover: Option<LivenessProver<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, queueing: Queueing) -> MaybeEngine<'a> {
    let is_of_use = queueing == Queueing::Exact || task.group.layout.queues().iter().any(|queue| queue.can_grow());
    is_of_use.then(|| Box::new(LivenessEngine { task, queueing, prover: None }) as _)
}

impl<'a> Engine<'a> for LivenessEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        if self.queueing == Queueing::Summarised {
            return summaries::share(self.task, facts);
        }
        let weight = if facts.queues_grow() { EXACT_LIVENESS_WEIGHT_AFTER_GROWTH } else { 1 };
        Some(Share { weight, delay: 0, least_turn: self.task.first_turn(), can_prove: true })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let Self { task, queueing, .. } = *self;
        let prover =
            self.prover.get_or_insert_with(|| LivenessProver::new(&task.group, goals, queueing, task.switches));
        prover.retain(|goal| facts.is_open(goal));

        let (before, mut conclusions) = (prover.work(), Vec::new());
        let outcome = prover.run(slice, &mut conclusions, budget);
        let basis = match queueing {
            Queueing::Summarised => Basis::Summaries,
            Queueing::Exact if task.group.layout.has(Features::CAPACITY) => Basis::BoundedQueues,
            Queueing::Exact => Basis::RealQueues,
        };
        for conclusion in conclusions {
            match conclusion {
                Conclusion::Unreachable(goal) => facts.settle(goal, Status::Unreachable(basis)),
                Conclusion::Reached(goal, moves) => facts.settle(goal, Status::Reached(moves)),
            }
        }
        outcome?;
        if queueing == Queueing::Exact {
            facts.growing_pairs.extend(prover.growing_pairs());
        }
        Ok(Done { work: prover.work().saturating_sub(before), is_finished: prover.is_finished() })
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, LivenessProver::bytes)
    }
}
