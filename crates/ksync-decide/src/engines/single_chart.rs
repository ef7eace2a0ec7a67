//! The analysis of a [single chart](crate::spaces::single_chart).

use super::task::Task;
use super::{fast_path, recording};
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::{Engine, Share};
use crate::model::goal::{Goals, Subject};
use crate::soundness::reduction::Reduction;
use crate::spaces::single_chart::{Need, Prefixes, SingleRun};
use crate::support::budget::{Alarm, Budget};
use crate::support::proof::Basis;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

pub(super) struct SingleChartEngine<'a> {
    task: &'a Task<'a>,
    prefixes: Option<Prefixes<'a>>,
    is_finished: bool,
}

impl<'a> SingleChartEngine<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Self {
        Self { task, prefixes: None, is_finished: !task.reductions.has(Reduction::SingleChart) }
    }

    /// Mailboxes can get stuck on the way.
    fn open_goals(&self, facts: &Facts) -> Goals<'a> {
        let has_pairs = !self.task.group.layout.has_shared_queue();
        self.task.open_goals(facts).filter(|goal| has_pairs && goal.subject() == Subject::Faults)
    }

    fn start(&self, facts: &mut Facts, alarm: &Alarm) -> Option<Prefixes<'a>> {
        let group = &self.task.group;
        let run = SingleRun::of(group)?;
        for (id, goal) in self.open_goals(facts).iter() {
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

impl Engine for SingleChartEngine<'_> {
    #[cfg(all(test, feature = "formats"))]
    fn name(&self) -> String {
        "single chart".into()
    }

    fn share(&self, facts: &Facts) -> Option<Share> {
        let is_of_use = !self.is_finished
            && fast_path::is_open(self.task, facts)
            && (facts.leaves_sync_open() || !self.open_goals(facts).is_empty());
        is_of_use.then_some(Share { weight: 1, delay: 0, least_turn: self.task.first_turn(), can_prove: true })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        self.prefixes = self.prefixes.take().or_else(|| self.start(facts, &budget.alarm));
        self.is_finished = self.prefixes.is_none();
        let Some(prefixes) = &mut self.prefixes else { return Ok(self.task.group.size() as Work) };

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
        Ok(prefixes.work - before)
    }

    fn bytes(&self) -> usize {
        self.prefixes.as_ref().map_or(0, Prefixes::bytes)
    }

    fn release(&mut self) {
        self.prefixes = None;
    }
}
