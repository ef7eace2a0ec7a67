//! The engines of a [relaxed](crate::static_reductions::relaxation) group. They share facts of their own, of which only
//! what is ruled out is passed on.

use std::cell::RefCell;
use std::rc::Rc;

use super::task::Task;
use crate::budget::Budget;
use crate::facts::{Facts, Status, SyncQuestion};
use crate::goal::GoalId;
use crate::portfolio::{Engine, Share};
use crate::static_reductions::relaxation;
use crate::tuning::{MOST_UNLIKELY_RELAXED_WORK, Work};
use crate::unknown::Reason;

struct Relaxed<'a> {
    engine: Box<dyn Engine + 'a>,
    facts: Rc<RefCell<Facts>>,
    unlikely_work: Work,
}

pub(super) fn wrap<'a>(relaxed: &Task<'_>, engines: Vec<Box<dyn Engine + 'a>>) -> Vec<Box<dyn Engine + 'a>> {
    let mut facts = relaxed.new_facts(SyncQuestion::NotAsked);
    for (id, _) in relaxed.goals.iter().enumerate().filter(|(_, goal)| !relaxation::keeps(goal)) {
        facts.settle(GoalId::new(id), Status::Needless);
    }
    let facts = Rc::new(RefCell::new(facts));
    let wrap = |engine| Box::new(Relaxed { engine, facts: facts.clone(), unlikely_work: 0 }) as Box<dyn Engine>;
    engines.into_iter().map(wrap).collect()
}

impl Engine for Relaxed<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = &mut self.facts.borrow_mut();
        for goal in own.open_goals().filter(|&goal| !real.is_open(goal)).collect::<Vec<_>>() {
            own.settle(goal, Status::Needless);
        }
        let is_of_use = own.has_open_goal() && self.unlikely_work < MOST_UNLIKELY_RELAXED_WORK;
        let share = is_of_use.then(|| self.engine.share(own))??;
        // The real group goes first, since it may have a witness at once.
        Some(Share { delay: share.delay + 1, ..share })
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let own = &mut self.facts.borrow_mut();
        let work = self.engine.take_turn(slice, own, budget);
        for goal in real.open_goals().collect::<Vec<_>>() {
            if let Status::Unreachable(basis) = own.status(goal) {
                real.settle(goal, Status::Unreachable(*basis));
            }
        }
        if own.reason_to_give_up().is_some() {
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
