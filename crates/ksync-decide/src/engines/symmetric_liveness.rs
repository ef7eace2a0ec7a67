//! Proofs of liveness that treat identical processes as interchangeable.

use super::task::Task;
use super::{Done, Engine, MaybeEngine, liveness};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::spaces::summaries::{Queueing, SymmetricProver};
use crate::support::budget::Budget;
use crate::support::tuning::{LATE_START, WEIGHT_BESIDE_SYMMETRY, Work};
use crate::support::unknown::Reason;

struct SymmetricEngine<'a> {
    task: &'a Task<'a>,
    queueing: Queueing,
    prover: Option<SymmetricProver<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, queueing: Queueing) -> MaybeEngine<'a> {
    (liveness::is_of_use(task, queueing) && task.group.process_count() > 2)
        .then(|| Box::new(SymmetricEngine { task, queueing, prover: None }) as _)
}

impl<'a> Engine<'a> for SymmetricEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let share = liveness::share(self.task, self.queueing, facts)?;
        let is_promising = self.prover.as_ref().is_none_or(SymmetricProver::has_large_class);
        let weight = share.weight * if is_promising { 1 } else { WEIGHT_BESIDE_SYMMETRY };
        Some(Share { weight, delay: share.delay + LATE_START / weight, ..share })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let Self { task, queueing, .. } = *self;
        self.prover = self.prover.take().or_else(|| SymmetricProver::new(&task.group, &goals, queueing, task.switches));
        let Some(prover) = &mut self.prover else { return Ok(Done { work: task.first_turn(), is_finished: true }) };

        let (before, basis) = (prover.work(), liveness::basis(task, queueing));
        let outcome = prover.run(slice, |goal| facts.settle(goal, Status::Unreachable(basis)), budget);
        facts.symmetry_is_in_use = outcome.is_ok() && prover.has_large_class() && !prover.is_finished();
        outcome.map(|()| Done { work: prover.work() - before, is_finished: prover.is_finished() })
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, SymmetricProver::bytes)
    }
}
