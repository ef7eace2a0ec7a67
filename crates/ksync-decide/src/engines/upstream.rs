//! The search of the [upstream] processes. What it does not find is absent; what it
//! finds means nothing.

use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::Share;
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal, GoalId, Goals};
use crate::model::static_reductions::upstream;
use crate::search::{Finding, Findings, Search, Turn};
use crate::soundness::GoalKinds;
use crate::spaces::real_queues::{IgnoringProviso, Monitoring, RealQueues};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{AUXILIARY_WEIGHT, UPSTREAM_TURN_FRACTION, Work};
use crate::support::unknown::Reason;

/// What the upstream processes must reach, for the whole group to reach a goal.
static NECESSARY: [Goal<'static>; 2] = [Goal::Stuck(Ending::Any), Goal::Unspecified];

fn necessary_for(goal: &Goal<'_>) -> GoalId {
    GoalId::new(usize::from(matches!(goal, Goal::Unspecified)))
}

struct UpstreamEngine<'a> {
    task: &'a Task<'a>,
    running: Option<(Search<RealQueues<'a>>, IgnoringProviso)>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>) -> MaybeEngine<'a> {
    Some(Box::new(UpstreamEngine { task, running: None }))
}

impl<'a> UpstreamEngine<'a> {
    /// Goals are never opened again, so the first answer stays good.
    fn group(&self, open: &Goals<'_>) -> Option<&'a Group> {
        self.task
            .upstream
            .get_or_init(|| upstream::restrict(&self.task.group, open.has(GoalKinds::UNSPECIFIED)))
            .as_ref()
    }
}

impl<'a> Engine<'a> for UpstreamEngine<'a> {
    fn share(&self, goals: &Goals<'a>, _: &Facts) -> Option<Share> {
        let least_turn = self.task.first_turn() / UPSTREAM_TURN_FRACTION;
        self.group(goals).map(|_| Share { weight: AUXILIARY_WEIGHT, delay: 0, least_turn, can_prove: true })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let open = goals;
        let (search, proviso) = match self.running {
            Some(ref mut running) => running,
            None => {
                let goals = Goals::new(&NECESSARY, open.iter().map(|(_, goal)| necessary_for(goal)));
                let group = self.group(&open).unwrap_or(&self.task.group);
                let space = RealQueues::new(group, goals, Monitoring::Off, self.task.switches);
                self.running.insert((Search::new(space, budget)?, IgnoringProviso::default()))
            }
        };

        let is_unseen =
            |findings: &Findings, goal: &Goal<'_>| findings.get(Finding::Goal(necessary_for(goal))).is_none();
        let has_failed = |findings: &Findings| !open.any(|goal| is_unseen(findings, goal));
        let before = search.work;
        let turn = search.run(slice, budget, has_failed)?;

        let is_finished = has_failed(&search.findings) || turn == Turn::Exhausted && proviso.enforce(search, budget)?;
        if is_finished {
            for (id, _) in open.iter().filter(|(_, goal)| is_unseen(&search.findings, goal)) {
                facts.settle(id, Status::Unreachable(Basis::RealQueues));
            }
        }
        Ok(Done { work: search.work - before, is_finished })
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |(search, _)| search.bytes())
    }
}
