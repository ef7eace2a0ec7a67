//! The search by [atomic steps](crate::spaces::atomic_steps).

use super::recording::Lister;
use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::soundness::{Features, GoalKinds};
use crate::spaces::atomic_steps::{Extent, Outcome, Prover};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{
    ATOMIC_WEIGHT_AFTER_GROWTH, AUXILIARY_WEIGHT, LATE_START, WEIGHT_BESIDE_RELAXATION, WHOLE_GROUP_WEIGHT, Work,
};
use crate::support::unknown::Reason;

struct AtomicEngine<'a> {
    task: &'a Task<'a>,
    extent: Extent,
    prover: Option<Prover<'a>>,
    lister: Lister,
    has_seen_growth: bool,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, extent: Extent) -> MaybeEngine<'a> {
    let group = &task.group;
    let may_race = |local| group.has_shared_mailbox(group.owner(local)) && group.may_be_blocked(local);
    let is_of_use = match extent {
        Extent::Exact => !task.keeps_pairs_apart(),
        Extent::WithRaces => group.local_states().any(may_race),
        Extent::Whole | Extent::Localised => true,
    };
    let engine = AtomicEngine { task, extent, prover: None, lister: Lister::default(), has_seen_growth: false };
    is_of_use.then(|| Box::new(engine) as _)
}

impl<'a> AtomicEngine<'a> {
    fn exact_weight(&self, goals: &Goals<'a>, facts: &Facts) -> Work {
        match self.task.relaxed {
            Some(_) if goals.has(GoalKinds::CONTROL) => WEIGHT_BESIDE_RELAXATION,
            _ if facts.queues_grow() => AUXILIARY_WEIGHT,
            _ if goals.has(GoalKinds::CONTENTS) => self.task.weight_of_single_steps(facts),
            _ => 1,
        }
    }
}

impl<'a> Engine<'a> for AtomicEngine<'a> {
    fn share(&self, goals: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let first_turn = self.task.first_turn();
        let weight = if self.extent == Extent::Exact {
            self.exact_weight(goals, facts)
        } else if facts.queues_grow() || self.has_seen_growth {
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
            Extent::Exact => 0,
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
        let is_listing = goals.has(GoalKinds::LISTING);
        let prover = self.prover.get_or_insert_with(|| Prover::new(&task.group, goals, self.extent, task.switches));
        prover.retain(|goal| facts.is_open(goal));

        let before = prover.work();
        let outcomes = prover.run(slice, budget);
        if let Some(states) = prover.states().filter(|_| is_listing) {
            self.lister.catch_up(&task.group, states, facts)?;
        }
        let has_capacity = task.group.layout.features().contains(Features::CAPACITY);
        let basis = if has_capacity { Basis::BoundedQueues } else { Basis::RealQueues };
        let splits_mailboxes = self.extent != Extent::Exact && task.group.layout.has_shared_queue();
        for outcome in outcomes? {
            match outcome {
                Outcome::Unreachable(goal) => facts.settle(goal, Status::Unreachable(basis)),
                Outcome::Reached(goal, moves) => facts.settle(goal, Status::Reached(moves)),
                // The real mailbox may not grow at all.
                Outcome::QueueGrows(_) if splits_mailboxes => self.has_seen_growth = true,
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
