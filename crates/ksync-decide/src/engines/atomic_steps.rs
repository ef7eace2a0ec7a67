//! The search by [atomic steps](crate::spaces::atomic_steps).

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::Share;
use crate::model::goal::Goals;
use crate::soundness::GoalKinds;
use crate::spaces::atomic_steps::{Extent, Outcome, Prover};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{ATOMIC_WEIGHT_AFTER_GROWTH, AUXILIARY_WEIGHT, LATE_START, WHOLE_GROUP_WEIGHT, Work};
use crate::support::unknown::Reason;

struct AtomicEngine<'a> {
    task: &'a Task<'a>,
    extent: Extent,
    prover: Option<Prover<'a>>,
    has_seen_growth: bool,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, extent: Extent) -> MaybeEngine<'a> {
    let group = &task.group;
    let may_race = |local| group.has_shared_mailbox(group.owner(local)) && group.may_be_blocked(local);
    let is_of_use = extent != Extent::WithRaces || group.local_states().any(may_race);
    is_of_use.then(|| Box::new(AtomicEngine { task, extent, prover: None, has_seen_growth: false }) as _)
}

impl<'a> Engine<'a> for AtomicEngine<'a> {
    fn share(&self, goals: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let first_turn = self.task.first_turn();
        let weight = if facts.queues_grow() || self.has_seen_growth {
            ATOMIC_WEIGHT_AFTER_GROWTH
        } else if self.extent == Extent::Whole && !goals.has(GoalKinds::BLOCKING) {
            WHOLE_GROUP_WEIGHT
        } else if self.extent == Extent::Whole && self.prover.is_some() && !facts.symmetry_is_in_use {
            AUXILIARY_WEIGHT
        } else {
            1
        };
        let preparation = (self.task.group.process_count() * self.task.group.size()) as Work;
        // For faults, the search of real queues has nothing to prepare, and so is quicker on small models.
        // It gets that head start once: if it has used it up with a monitor, the model is not small.
        let already_waited = if facts.leaves_sync_open() { 0 } else { facts.monitored_work };
        let delay = match self.extent {
            Extent::WithRaces => first_turn + preparation,
            _ if goals.has(GoalKinds::BLOCKING) => {
                (first_turn + LATE_START + preparation).saturating_sub(already_waited)
            }
            _ => 0,
        };
        Some(Share { weight, delay, least_turn: first_turn, can_prove: true })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let task = self.task;
        let prover = self.prover.get_or_insert_with(|| Prover::new(&task.group, goals, self.extent, task.switches));
        prover.retain(|goal| facts.is_open(goal));

        let before = prover.work();
        for outcome in prover.run(slice, budget)? {
            match outcome {
                Outcome::Unreachable(goal) => facts.settle(goal, Status::Unreachable(Basis::RealQueues)),
                Outcome::Reached(goal, moves) => facts.settle(goal, Status::Reached(moves)),
                // With mailboxes, the queue may not grow at all.
                Outcome::QueueGrows(_) if task.group.layout.has_shared_queue() => self.has_seen_growth = true,
                Outcome::QueueGrows(pair) => drop(facts.growing_pairs.insert(pair)),
            }
        }
        let is_finished = prover.is_finished();
        if self.extent == Extent::Whole {
            facts.symmetry_is_in_use = prover.uses_symmetry() && !is_finished && !self.has_seen_growth;
        }
        Ok(Done { work: prover.work() - before, is_finished })
    }

    fn bytes(&self) -> usize {
        self.prover.as_ref().map_or(0, Prover::bytes)
    }
}
