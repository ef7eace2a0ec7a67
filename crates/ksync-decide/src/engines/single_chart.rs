//! The analysis of a [single chart](crate::spaces::single_chart).

use super::recording;
use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::spaces::single_chart::{Need, Prefixes, SingleRun};
use crate::support::budget::{Alarm, Budget};
use crate::support::proof::Basis;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

struct SingleChartEngine<'a> {
    task: &'a Task<'a>,
    prefixes: Option<Prefixes<'a>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    Some(Box::new(SingleChartEngine { task, prefixes: None }))
}

impl<'a> SingleChartEngine<'a> {
    /// It is given no goals with mailboxes, which can get stuck on the way.
    fn start(&self, goals: &Goals<'a>, facts: &mut Facts, alarm: &Alarm) -> Option<Prefixes<'a>> {
        let group = &self.task.group;
        let run = SingleRun::of(group)?;
        for (id, goal) in goals.iter() {
            let Some(end) = run.end(group) else { break };
            let is_reached = goal.is_reached(group, end);
            facts.settle(
                id,
                if is_reached { Status::Reached(run.moves.clone()) } else { Status::Unreachable(Basis::RealQueues) },
            );
        }

        let may_cover_all = run.stopped.is_empty() || group.layout.has_shared_queue();
        let mut prefixes = (facts.leaves_sync_open() && may_cover_all).then(|| Prefixes::new(group, &run.moves))?;
        let is_short_of = |&process| alarm.check().is_ok() && !prefixes.lets_finish(process);
        run.stopped.iter().all(is_short_of).then_some(prefixes)
    }
}

impl<'a> Engine<'a> for SingleChartEngine<'a> {
    fn share(&self, goals: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let is_of_use = facts.leaves_sync_open() || !goals.is_empty();
        is_of_use.then_some(Share { weight: 1, delay: 0, least_turn: self.task.first_turn(), can_prove: true })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        self.prefixes = self.prefixes.take().or_else(|| self.start(&goals, facts, &budget.alarm));
        let Some(prefixes) = &mut self.prefixes else {
            return Ok(Done { work: self.task.group.size() as Work, is_finished: true });
        };

        let before = prefixes.work;
        while prefixes.work - before < slice && facts.leaves_sync_open() {
            // Each prefix counts as a state, so that a limit on those ends this search too.
            budget.admit(0).and_then(|()| budget.hold(prefixes.bytes())).and_then(|_| budget.poll())?;
            if let Need::AtLeast(k) = prefixes.upper_bound() {
                facts.note_upper_bound(k);
            }
            if let Some((need, moves)) = prefixes.try_next() {
                recording::note_need(need, moves, facts);
            }
        }
        Ok(Done { work: prefixes.work - before, is_finished: false })
    }

    fn bytes(&self) -> usize {
        self.prefixes.as_ref().map_or(0, Prefixes::bytes)
    }
}
