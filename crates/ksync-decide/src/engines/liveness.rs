//! What must stay possible and what must happen in the end, on whole queues or on summaries.

use super::task::Task;
use super::{Done, Engine, MaybeEngine, summaries};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::soundness::Features;
use crate::spaces::summaries::{Conclusion, LivenessProver, Queueing};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{EXACT_LIVENESS_WEIGHT_AFTER_GROWTH, WEIGHT_BESIDE_SYMMETRY, Work};
use crate::support::unknown::Reason;

struct LivenessEngine<'a> {
    task: &'a Task<'a>,
    queueing: Queueing,
    prover: Option<LivenessProver<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, queueing: Queueing) -> MaybeEngine<'a> {
    is_of_use(task, queueing).then(|| Box::new(LivenessEngine { task, queueing, prover: None }) as _)
}

pub(super) fn is_of_use(task: &Task<'_>, queueing: Queueing) -> bool {
    queueing == Queueing::Exact || task.group.layout.queues().iter().any(|queue| queue.can_grow())
}

pub(super) fn share(task: &Task<'_>, queueing: Queueing, facts: &Facts) -> Option<Share> {
    if queueing == Queueing::Summarised {
        return summaries::share(task, facts);
    }
    let weight = if facts.queues_grow() { EXACT_LIVENESS_WEIGHT_AFTER_GROWTH } else { 1 };
    Some(Share { weight, delay: 0, least_turn: task.first_turn(), can_prove: true })
}

pub(super) fn basis(task: &Task<'_>, queueing: Queueing) -> Basis {
    match queueing {
        Queueing::Summarised => Basis::Summaries,
        Queueing::Exact if task.group.layout.has(Features::CAPACITY) => Basis::BoundedQueues,
        Queueing::Exact => Basis::RealQueues,
    }
}

impl<'a> Engine<'a> for LivenessEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let share = share(self.task, self.queueing, facts)?;
        Some(Share {
            weight: share.weight * if facts.symmetry_is_in_use { WEIGHT_BESIDE_SYMMETRY } else { 1 },
            ..share
        })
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
        let basis = basis(task, queueing);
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
