//! The engines of a [relaxed](crate::model::static_reductions::relaxation) group, which is the same group on a network
//! that allows more.
//!
//! They are the ordinary engines, but they write into facts of their own. A violation that they find may be impossible
//! on the real network, so only what they rule out is passed on to the real task.

use super::registry;
use super::spare_capacity::{Capacities, CapacityProver};
use super::task::Task;
use crate::engines::facts::{Facts, Status, SyncQuestion};
use crate::engines::portfolio::Member;
use crate::engines::shares::{Share, Standing};
use crate::model::goal::GoalId;
use crate::support::budget::Budget;
use crate::support::tuning::{ATOMIC_WEIGHT_AFTER_GROWTH, MOST_UNLIKELY_RELAXED_WORK, WEIGHT_UNTIL_SPARE, Work};
use crate::support::unknown::Reason;

/// What is known about the relaxed group, which has the same goals.
#[derive(Clone)]
pub(super) struct RelaxedFacts {
    facts: Facts,
    /// By goal: whether ruling it out here does so for the real group, even if the capacities matter.
    is_kept: Vec<bool>,
    capacities: Capacities,
}

impl RelaxedFacts {
    pub(super) fn new(relaxed: &Task<'_>, real: &Facts, is_kept: Vec<bool>, may_be_spare: bool) -> Self {
        let mut own = Self { facts: relaxed.new_facts(SyncQuestion::NotAsked), is_kept, capacities: Capacities::Open };
        own.goals().filter(|&goal| !real.is_open(goal)).for_each(|goal| own.withdraw(goal));
        if !may_be_spare {
            own.note(Capacities::MayMatter);
        }
        own
    }

    fn goals(&self) -> impl Iterator<Item = GoalId> + use<> {
        (0..self.is_kept.len()).map(GoalId::new)
    }

    fn carries_over(&self, goal: GoalId) -> bool {
        self.capacities == Capacities::Spare || self.is_kept[goal.index()]
    }

    pub(super) fn withdraw(&mut self, goal: GoalId) {
        self.facts.settle(goal, Status::Needless);
    }

    fn note(&mut self, capacities: Capacities) {
        if self.capacities == Capacities::Open {
            self.capacities = capacities;
        }
        for goal in self.goals() {
            if self.capacities == Capacities::MayMatter && !self.carries_over(goal) {
                self.withdraw(goal);
            }
        }
    }

    /// As [`Facts::absorb`].
    pub(super) fn absorb(&mut self, Self { facts, is_kept: _, capacities }: Self, start: &Self) {
        self.facts.absorb(facts, &start.facts);
        self.note(capacities);
    }

    /// Settles the real goals that the relaxed facts among them have ruled out.
    pub(super) fn pass_on(real: &mut Facts) {
        let Some(own) = &real.relaxed else { return };
        let proofs =
            real.open_goals().filter(|&goal| own.carries_over(goal)).map(|goal| (goal, own.facts.status(goal)));
        let proofs = proofs.filter(|(_, status)| matches!(status, Status::Unreachable(_)));
        for (goal, status) in proofs.map(|(goal, status)| (goal, status.clone())).collect::<Vec<_>>() {
            real.settle(goal, status);
        }
    }
}

/// None, if the task is not relaxed.
pub(crate) fn members<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Member + 'a>> {
    let Some(relaxed) = &task.relaxed else { return Vec::new() };
    let wrap = |engine| Box::new(Relaxed { engine, unlikely_work: 0 }) as Box<dyn Member>;
    let mut engines: Vec<_> = registry::members(relaxed).into_iter().map(wrap).collect();
    engines
        .push(Box::new(CapacityEngine { prover: CapacityProver::new(task, relaxed), first_turn: task.first_turn() }));
    engines
}

struct Relaxed<'a> {
    engine: Box<dyn Member + 'a>,
    unlikely_work: Work,
}

impl Member for Relaxed<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = real.relaxed.as_deref()?;
        let is_of_use = own.facts.has_open_goal() && self.unlikely_work < MOST_UNLIKELY_RELAXED_WORK;
        let share = is_of_use.then(|| self.engine.share(&own.facts))??;
        let factor = if own.facts.open_goals().any(|goal| own.carries_over(goal)) { 1 } else { WEIGHT_UNTIL_SPARE };
        // The real group goes first, since it may have a witness at once.
        Some(Share { weight: factor * share.weight, delay: share.delay + 1, ..share })
    }

    fn standing(&self) -> Standing {
        self.engine.standing()
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let Some(own) = &mut real.relaxed else { return Ok(0) };
        let work = self.engine.take_turn(slice, &mut own.facts, budget);
        if own.facts.reason_to_give_up().is_some() {
            self.unlikely_work += work.unwrap_or(0);
        }
        RelaxedFacts::pass_on(real);
        work
    }

    fn bytes(&self) -> usize {
        self.engine.bytes()
    }

    fn release(&mut self) {
        self.engine.release();
    }
}

struct CapacityEngine<'a> {
    prover: CapacityProver<'a>,
    first_turn: Work,
}

impl Member for CapacityEngine<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = real.relaxed.as_deref()?;
        let may_be_helped = |goal| !own.carries_over(goal) && !matches!(own.facts.status(goal), Status::Reached(_));
        let is_of_use = own.capacities == Capacities::Open && real.open_goals().any(may_be_helped);
        let weight = if self.prover.has_seen_growth { ATOMIC_WEIGHT_AFTER_GROWTH } else { 1 };
        is_of_use.then_some(Share { weight, delay: self.first_turn, least_turn: self.first_turn, can_prove: true })
    }

    fn standing(&self) -> Standing {
        Standing::Ordinary
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let (capacities, work) = self.prover.run(slice, budget)?;
        real.relaxed.iter_mut().for_each(|own| own.note(capacities));
        RelaxedFacts::pass_on(real);
        Ok(work)
    }

    fn bytes(&self) -> usize {
        self.prover.bytes()
    }

    fn release(&mut self) {
        self.prover.release();
    }
}
