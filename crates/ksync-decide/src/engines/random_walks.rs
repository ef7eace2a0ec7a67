//! Random walks through real queues. They prove nothing, and never finish.

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Excess, Facts, LeastK, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::search::{Finding, RandomWalks, Space};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Reduction;
use crate::spaces::atomic_steps::AtomicSteps;
use crate::spaces::real_queues::{Monitoring, RealQueues};
use crate::support::budget::Budget;
use crate::support::tuning::{WALK_DELAY, WALK_WEIGHT, Work};
use crate::support::unknown::Reason;

struct WalkEngine<'a, S: Space> {
    task: &'a Task<'a>,
    space: fn(&'a Task<'a>, Goals<'a>, &Facts) -> S,
    walks: Option<RandomWalks<S>>,
}

/// Walks that also measure charts, for a task that [keeps the pairs apart](Task::keeps_pairs_apart).
pub(super) fn by_pairs<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    let space = |task: &'a Task<'a>, goals, facts: &Facts| {
        let monitoring = if facts.leaves_sync_open() { Monitoring::UpTo(task.cap(facts)) } else { Monitoring::Off };
        RealQueues::new(&task.group, goals, monitoring, task.switches.without(Reduction::StubbornSets))
    };
    task.keeps_pairs_apart().then(|| Box::new(WalkEngine { task, space, walks: None }) as _)
}

pub(super) fn in_order<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    let space = |task: &'a Task<'a>, goals, _: &Facts| AtomicSteps::unreduced(&task.group, goals);
    (!task.keeps_pairs_apart()).then(|| Box::new(WalkEngine { task, space, walks: None }) as _)
}

impl<'a, S: Space + Send> Engine<'a> for WalkEngine<'a, S> {
    fn share(&self, goals: &Goals<'a>, _: &Facts) -> Option<Share> {
        if goals.has(GoalKinds::LISTING) {
            return None;
        }
        // The longer they have found nothing, the less they get.
        let weight = WALK_WEIGHT + self.walks.as_ref().map_or(0, RandomWalks::work) / WALK_DELAY;
        Some(Share { weight, delay: self.task.first_turn() + WALK_DELAY, least_turn: WALK_DELAY, can_prove: false })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let walks = self.walks.get_or_insert_with(|| RandomWalks::new((self.space)(self.task, goals, facts)));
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
        Ok(Done { work: walks.work() - before, is_finished: false })
    }

    fn bytes(&self) -> usize {
        0
    }
}
