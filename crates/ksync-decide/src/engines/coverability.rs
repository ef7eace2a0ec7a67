//! The [search backwards](crate::spaces::coverability) from the bad states, one goal after the other.

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::{GoalId, Goals};
use crate::spaces::coverability::{self, Answer, Backward, Skeleton};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{AUXILIARY_WEIGHT, POLL_INTERVAL, Work};
use crate::support::unknown::Reason;

struct CoverabilityEngine<'a> {
    task: &'a Task<'a>,
    skeleton: Option<Skeleton<'a>>,
    running: Option<(GoalId, Backward<'a>)>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    coverability::applies_to(&task.group)
        .then(|| Box::new(CoverabilityEngine { task, skeleton: None, running: None }) as _)
}

impl<'a> Engine<'a> for CoverabilityEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let first_turn = self.task.first_turn();
        let share = Share { weight: AUXILIARY_WEIGHT, delay: first_turn, least_turn: first_turn, can_prove: true };
        (facts.queues_grow() || facts.needs_summaries).then_some(share)
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let group = &self.task.group;
        let (mut work, mut next_poll) = (0, 0);
        while let Some((id, goal)) = goals.iter().find(|&(id, _)| facts.is_open(id)).filter(|_| work < slice) {
            if work >= next_poll {
                next_poll = work + POLL_INTERVAL;
                budget.hold(self.bytes()).and_then(|_| budget.poll())?;
            }
            let skeleton = self.skeleton.get_or_insert_with(|| Skeleton::new(group));
            if !skeleton.is_complete() {
                work += skeleton.advance(budget)?;
                continue;
            }
            self.running.take_if(|(running, _)| *running != id);
            let (_, backward) = self.running.get_or_insert_with(|| (id, Backward::new(group, skeleton)));
            match backward.advance(skeleton, goal, &mut work, budget)? {
                Some(Answer::Unreachable) => facts.settle(id, Status::Unreachable(Basis::Coverability)),
                Some(Answer::Reached(moves)) => facts.settle(id, Status::Reached(moves)),
                None => {}
            }
        }
        Ok(Done { work, is_finished: false })
    }

    fn bytes(&self) -> usize {
        self.skeleton.as_ref().map_or(0, Skeleton::bytes)
            + self.running.as_ref().map_or(0, |(_, backward)| backward.bytes)
    }
}
