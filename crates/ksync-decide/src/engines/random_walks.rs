//! Random walks through real queues. They prove nothing, and never finish.

use super::fast_path;
use super::task::Task;
use crate::budget::Budget;
use crate::facts::{Excess, Facts, LeastK, Status};
use crate::portfolio::{Engine, Share};
use crate::real_queues::{Monitoring, RealQueues};
use crate::reduction::Reduction;
use crate::search::{Finding, RandomWalks};
use crate::tuning::{WALK_DELAY, WALK_WEIGHT, Work};
use crate::unknown::Reason;

pub(super) struct WalkEngine<'a> {
    task: &'a Task<'a>,
    walks: Option<RandomWalks<RealQueues<'a>>>,
}

impl<'a> WalkEngine<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Self {
        Self { task, walks: None }
    }
}

impl Engine for WalkEngine<'_> {
    fn share(&self, facts: &Facts) -> Option<Share> {
        if !fast_path::is_open(self.task, facts) || self.task.open_goals(facts).has_listing() {
            return None;
        }
        // The longer they have found nothing, the less they get.
        let weight = WALK_WEIGHT + self.walks.as_ref().map_or(0, RandomWalks::work) / WALK_DELAY;
        Some(Share { weight, delay: self.task.first_turn() + WALK_DELAY, least_turn: WALK_DELAY, can_prove: false })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let task = self.task;
        let walks = self.walks.get_or_insert_with(|| {
            let monitoring = if facts.leaves_sync_open() { Monitoring::UpTo(task.cap(facts)) } else { Monitoring::Off };
            let unreduced = task.reductions.without(Reduction::StubbornSets);
            RandomWalks::new(RealQueues::new(&task.group, task.open_goals(facts), monitoring, unreduced))
        });

        let before = walks.work();
        for (finding, moves) in walks.run(slice, budget)? {
            match finding {
                Finding::Goal(goal) => facts.settle(goal, Status::Reached(moves)),
                Finding::RsCycle if facts.least_k == LeastK::Open => facts.note_no_k(Excess::Closed(moves)),
                Finding::Component(size) => facts.note_component(size, || moves),
                Finding::QueueGrows(pair) => drop(facts.growing_pairs.insert(pair)),
                Finding::RsCycle | Finding::Closing => {}
            }
        }
        Ok(walks.work() - before)
    }

    fn bytes(&self) -> usize {
        0
    }

    fn release(&mut self) {
        self.walks = None;
    }
}
