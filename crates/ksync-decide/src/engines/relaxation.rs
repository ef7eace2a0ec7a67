//! The engines of a [relaxed](crate::model::static_reductions::relaxation) group, which is the same group on a network
//! that allows more.
//!
//! They are the ordinary engines, but they write into facts of their own. A violation that they find may be impossible
//! on the real network, so only what they rule out is passed on to the real task.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::registry;
use super::task::Task;
use crate::engines::facts::{Facts, Status, SyncQuestion};
use crate::engines::portfolio::{Member, Share, Standing};
use crate::model::goal::GoalId;
use crate::support::budget::Budget;
use crate::support::tuning::{MOST_UNLIKELY_RELAXED_WORK, Work};
use crate::support::unknown::Reason;

/// What is known about the relaxed group.
struct Knowledge {
    /// By goal.
    is_kept: Vec<bool>,
    facts: Facts,
}

impl Knowledge {
    fn is_kept(&self, goal: GoalId) -> bool {
        self.is_kept[goal.index()]
    }

    /// Withdraws the goals of which nothing more could be passed on.
    fn withdraw_needless(&mut self, real: &Facts) {
        for goal in self.facts.open_goals().collect::<Vec<_>>() {
            if !real.is_open(goal) || !self.is_kept(goal) {
                self.facts.settle(goal, Status::Needless);
            }
        }
    }

    fn pass_on(&self, real: &mut Facts) {
        let carries_over = |&goal: &GoalId| self.is_kept(goal);
        for goal in real.open_goals().filter(carries_over).collect::<Vec<_>>() {
            if let Status::Unreachable(basis) = self.facts.status(goal) {
                real.settle(goal, Status::Unreachable(*basis));
            }
        }
    }
}

/// Those that share it never run at the same time, so this never waits.
fn lock(knowledge: &Mutex<Knowledge>) -> MutexGuard<'_, Knowledge> {
    knowledge.lock().unwrap_or_else(PoisonError::into_inner)
}

/// None, if the task is not relaxed.
pub(crate) fn members<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Member + 'a>> {
    let Some(relaxed) = &task.relaxed else { return Vec::new() };
    let facts = relaxed.new_facts(SyncQuestion::NotAsked);
    let is_kept = task.goals.iter().map(|goal| task.is_kept_by_relaxation(goal)).collect();
    let knowledge = Arc::new(Mutex::new(Knowledge { is_kept, facts }));

    let wrap = |engine| Box::new(Relaxed { engine, knowledge: knowledge.clone(), unlikely_work: 0 }) as Box<dyn Member>;
    registry::members(relaxed).into_iter().map(wrap).collect()
}

struct Relaxed<'a> {
    engine: Box<dyn Member + 'a>,
    knowledge: Arc<Mutex<Knowledge>>,
    unlikely_work: Work,
}

impl Member for Relaxed<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = &mut *lock(&self.knowledge);
        own.withdraw_needless(real);
        let is_of_use = own.facts.has_open_goal() && self.unlikely_work < MOST_UNLIKELY_RELAXED_WORK;
        let share = is_of_use.then(|| self.engine.share(&own.facts))??;
        // The real group goes first, since it may have a witness at once.
        Some(Share { delay: share.delay + 1, ..share })
    }

    fn standing(&self) -> Standing {
        self.engine.standing()
    }

    fn is_independent(&self) -> bool {
        false
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let own = &mut *lock(&self.knowledge);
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
