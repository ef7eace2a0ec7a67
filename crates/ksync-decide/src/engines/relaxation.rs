//! The engines of a [relaxed](crate::model::static_reductions::relaxation) group, which is the same group on a network
//! that allows more.
//!
//! They are the ordinary engines, but they write into facts of their own. A violation that they find may be impossible
//! on the real network, so only what they rule out is passed on to the real task.

use std::cell::RefCell;
use std::rc::Rc;

use super::registry;
use super::spare_capacity::{Capacities, CapacityProver};
use super::task::Task;
use crate::engines::facts::{Facts, Status, SyncQuestion};
use crate::engines::portfolio::{Member, Share};
use crate::model::goal::GoalId;
use crate::soundness::reduction::Reduction;
use crate::support::budget::Budget;
use crate::support::tuning::{ATOMIC_WEIGHT_AFTER_GROWTH, MOST_UNLIKELY_RELAXED_WORK, Work};
use crate::support::unknown::Reason;

/// What is known about the relaxed group.
struct Knowledge<'a> {
    task: &'a Task<'a>,
    facts: Facts,
    capacities: Capacities,
}

impl Knowledge<'_> {
    fn is_kept(&self, goal: GoalId) -> bool {
        self.task.reductions_for(self.task.goals[goal.index()].kind()).has(Reduction::Relaxation)
    }

    /// Withdraws the goals of which nothing more could be passed on.
    fn withdraw_needless(&mut self, real: &Facts) {
        for goal in self.facts.open_goals().collect::<Vec<_>>() {
            if !real.is_open(goal) || self.capacities == Capacities::MayMatter && !self.is_kept(goal) {
                self.facts.settle(goal, Status::Needless);
            }
        }
    }

    fn pass_on(&self, real: &mut Facts) {
        let carries_over = |&goal: &GoalId| self.capacities == Capacities::Spare || self.is_kept(goal);
        for goal in real.open_goals().filter(carries_over).collect::<Vec<_>>() {
            if let Status::Unreachable(basis) = self.facts.status(goal) {
                real.settle(goal, Status::Unreachable(*basis));
            }
        }
    }
}

/// None, if the task is not relaxed.
pub(crate) fn members<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Member + 'a>> {
    let Some(relaxed) = &task.relaxed else { return Vec::new() };
    let capacities = if task.overflows.is_empty() { Capacities::MayMatter } else { Capacities::Open };
    let facts = relaxed.new_facts(SyncQuestion::NotAsked);
    let knowledge = Rc::new(RefCell::new(Knowledge { task, facts, capacities }));

    let wrap = |engine| Box::new(Relaxed { engine, knowledge: knowledge.clone(), unlikely_work: 0 }) as Box<dyn Member>;
    let mut engines: Vec<_> = registry::members(relaxed).into_iter().map(wrap).collect();
    let (prover, first_turn) = (CapacityProver::new(task, relaxed), task.first_turn());
    engines.push(Box::new(CapacityEngine { prover, knowledge, first_turn }));
    engines
}

struct Relaxed<'a> {
    engine: Box<dyn Member + 'a>,
    knowledge: Rc<RefCell<Knowledge<'a>>>,
    unlikely_work: Work,
}

impl Member for Relaxed<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = &mut *self.knowledge.borrow_mut();
        own.withdraw_needless(real);
        let is_of_use = own.facts.has_open_goal() && self.unlikely_work < MOST_UNLIKELY_RELAXED_WORK;
        let share = is_of_use.then(|| self.engine.share(&own.facts))??;
        // The real group goes first, since it may have a witness at once.
        Some(Share { delay: share.delay + 1, ..share })
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let own = &mut *self.knowledge.borrow_mut();
        let work = self.engine.take_turn(slice, &mut own.facts, budget);
        own.pass_on(real);
        if own.facts.reason_to_give_up().is_some() {
            self.unlikely_work += work.unwrap_or(0);
        }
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
    knowledge: Rc<RefCell<Knowledge<'a>>>,
    first_turn: Work,
}

impl Member for CapacityEngine<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = self.knowledge.borrow();
        let may_be_helped = |goal| !own.is_kept(goal) && !matches!(own.facts.status(goal), Status::Reached(_));
        let is_of_use = own.capacities == Capacities::Open && real.open_goals().any(may_be_helped);
        let weight = if self.prover.has_seen_growth { ATOMIC_WEIGHT_AFTER_GROWTH } else { 1 };
        is_of_use.then_some(Share { weight, delay: self.first_turn, least_turn: self.first_turn, can_prove: true })
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let own = &mut *self.knowledge.borrow_mut();
        let work;
        (own.capacities, work) = self.prover.run(slice, budget)?;
        own.pass_on(real);
        Ok(work)
    }

    fn bytes(&self) -> usize {
        self.prover.bytes()
    }

    fn release(&mut self) {
        self.prover.release();
    }
}
