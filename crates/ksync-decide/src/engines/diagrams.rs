//! The search on [decision diagrams](crate::spaces::diagrams).

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, LeastK, Status, SyncQuestion};
use crate::engines::shares::{Share, Standing};
use crate::model::goal::Goals;
use crate::spaces::diagrams::{self, Prover, Purpose};
use crate::spaces::summaries::Conclusion;
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{DIAGRAM_WEIGHT_BESIDE_FAVOURITE, LATE_START, UNMONITORED_WEIGHT, Work};
use crate::support::unknown::Reason;

struct DiagramEngine<'a> {
    task: &'a Task<'a>,
    prover: Option<Prover<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    diagrams::has_room_on_the_stack(&task.group).then(|| Box::new(DiagramEngine { task, prover: None }) as _)
}

impl<'a> Engine<'a> for DiagramEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let has_k = matches!(facts.least_k, LeastK::Proved(_)) && facts.sync_question != SyncQuestion::NotAsked;
        let weight = if facts.leaves_sync_open() {
            // A search for the least k has to run anyway, and settles the faults too.
            UNMONITORED_WEIGHT
        } else if has_k || facts.symmetry_is_in_use && !facts.queues_grow() {
            DIAGRAM_WEIGHT_BESIDE_FAVOURITE
        } else {
            1
        };
        let first_turn = self.task.first_turn();
        Some(Share { weight, delay: first_turn + LATE_START, least_turn: first_turn, can_prove: true })
    }

    fn standing(&self) -> Standing {
        Standing::Counterweight
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let (task, before) = (self.task, self.prover.as_ref().map_or(0, Prover::work));
        let prover =
            self.prover.get_or_insert_with(|| Prover::new(&task.group, goals, task.switches, Purpose::Verdicts));
        loop {
            prover.retain(|goal| facts.is_open(goal));
            let work = prover.work() - before;
            if work >= slice || prover.is_finished() {
                return Ok(Done { work, is_finished: prover.is_finished() });
            }
            match prover.run(slice - work, budget)? {
                Some(Conclusion::Unreachable(goal)) => facts.settle(goal, Status::Unreachable(Basis::Diagram)),
                Some(Conclusion::Reached(goal, moves)) => facts.settle(goal, Status::Reached(moves)),
                None => {}
            }
        }
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, Prover::bytes)
    }
}
