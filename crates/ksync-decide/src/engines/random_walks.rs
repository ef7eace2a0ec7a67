//! Random walks through real queues. They prove nothing, and never finish.

use super::fast_path;
use super::task::Task;
use crate::engines::facts::{Excess, Facts, LeastK, Status};
use crate::engines::portfolio::{Engine, Share};
use crate::model::ordered_queues::OrderedQueues;
use crate::search::{Finding, RandomWalks, Space};
use crate::soundness::reduction::Reduction;
use crate::spaces::real_queues::{Monitoring, RealQueues};
use crate::support::budget::Budget;
use crate::support::tuning::{WALK_DELAY, WALK_WEIGHT, Work};
use crate::support::unknown::Reason;

pub(super) struct WalkEngine<'a, S: Space> {
    task: &'a Task<'a>,
    space: fn(&'a Task<'a>, &Facts) -> S,
    walks: Option<RandomWalks<S>>,
}

/// For a task that [keeps the pairs apart](Task::keeps_pairs_apart).
pub(super) fn by_pairs<'a>(task: &'a Task<'a>) -> WalkEngine<'a, RealQueues<'a>> {
    let space = |task: &'a Task<'a>, facts: &Facts| {
        let monitoring = if facts.leaves_sync_open() { Monitoring::UpTo(task.cap(facts)) } else { Monitoring::Off };
        let unreduced = task.reductions.without(Reduction::StubbornSets);
        RealQueues::new(&task.group, task.open_goals(facts), monitoring, unreduced)
    };
    WalkEngine { task, space, walks: None }
}

pub(super) fn in_order<'a>(task: &'a Task<'a>) -> WalkEngine<'a, OrderedQueues<'a>> {
    WalkEngine {
        task,
        space: |task, facts| OrderedQueues { group: &task.group, goals: task.open_goals(facts) },
        walks: None,
    }
}

impl<S: Space> Engine for WalkEngine<'_, S> {
    #[cfg(all(test, feature = "formats"))]
    fn name(&self) -> String {
        "walks".into()
    }

    fn share(&self, facts: &Facts) -> Option<Share> {
        if !fast_path::is_open(self.task, facts) || self.task.open_goals(facts).has_listing() {
            return None;
        }
        // The longer they have found nothing, the less they get.
        let weight = WALK_WEIGHT + self.walks.as_ref().map_or(0, RandomWalks::work) / WALK_DELAY;
        Some(Share { weight, delay: self.task.first_turn() + WALK_DELAY, least_turn: WALK_DELAY, can_prove: false })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let walks = self.walks.get_or_insert_with(|| RandomWalks::new((self.space)(self.task, facts)));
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
