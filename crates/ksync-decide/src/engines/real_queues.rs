//! The search of real queues, in its four roles.

use super::recording::{self, Lister};
use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::{Facts, LeastK, Status};
use crate::engines::shares::Share;
use crate::model::compiled::{Group, Move};
use crate::model::goal::Goals;
use crate::search::{Evidence, Findings, Search, Turn};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Reduction;
use crate::spaces::real_queues::{self, Monitoring, RealQueues};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::tuning::{AUXILIARY_WEIGHT, UNMONITORED_WEIGHT, Work};
use crate::support::unknown::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// With stubborn sets and a monitor: the least k, and the goals that those keep.
    Monitored,
    /// The same without the monitor, which may end where that does not.
    Reduced,
    /// Also for the goals about victims, which are judged once it has ended.
    Victims,
    /// In every order: for the other goals, and for an unspecified reception that an endless reduced search would
    /// ignore.
    Unreduced,
}

struct RealQueueEngine<'a> {
    task: &'a Task<'a>,
    role: Role,
    running: Option<Running<'a>>,
}

struct Running<'a> {
    search: Search<RealQueues<'a>>,
    lister: Lister,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, role: Role) -> MaybeEngine<'a> {
    Some(Box::new(RealQueueEngine { task, role, running: None }))
}

impl<'a> RealQueueEngine<'a> {
    fn start(&self, goals: Goals<'a>, facts: &Facts, budget: &mut Budget<'_>) -> Result<Running<'a>, Reason> {
        let Task { ref group, switches, .. } = *self.task;
        let space = match self.role {
            Role::Monitored => RealQueues::new(group, goals, Monitoring::UpTo(self.task.cap(facts)), switches),
            Role::Reduced | Role::Victims => RealQueues::new(group, goals, Monitoring::Off, switches),
            Role::Unreduced => {
                RealQueues::new(group, goals, Monitoring::Off, switches.without(Reduction::StubbornSets))
            }
        };
        Ok(Running { search: Search::new(space, budget)?, lister: Lister::default() })
    }
}

impl<'a> Engine<'a> for RealQueueEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        let task = self.task;
        let open = task.open_goals(facts);
        let needs_every_order = open.has(GoalKinds::CONTROL);
        let may_ignore_a_process = (open.has(GoalKinds::UNSPECIFIED) && facts.seems_to_have_no_k()
            || open.has(GoalKinds::VICTIMS))
            && facts.queues_grow()
            && task.reductions().has(Reduction::StubbornSets);

        let (weight, delay) = match self.role {
            Role::Monitored if facts.leaves_sync_open() => (1, 0),
            // Knowing k lets the search by exchanges do without pins.
            Role::Monitored if open.has(GoalKinds::CONTROL) && facts.least_k == LeastK::Open => {
                (AUXILIARY_WEIGHT * task.weight_of_single_steps(facts), task.first_turn())
            }
            Role::Victims if open.has(GoalKinds::VICTIMS) => (task.weight_of_single_steps(facts), 0),
            Role::Reduced if facts.leaves_sync_open() || open.has(GoalKinds::VICTIMS) => {
                (UNMONITORED_WEIGHT * task.weight_of_single_steps(facts), task.first_turn())
            }
            Role::Reduced => (task.weight_of_single_steps(facts), 0),
            Role::Unreduced if needs_every_order => (task.weight_of_single_steps(facts), 0),
            Role::Unreduced if may_ignore_a_process => (AUXILIARY_WEIGHT, task.first_turn()),
            Role::Monitored | Role::Victims | Role::Unreduced => return None,
        };
        Some(Share { weight, delay, least_turn: task.first_turn(), can_prove: true })
    }

    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let running = self.running.take().map_or_else(|| self.start(goals, facts, budget), Ok)?;
        let Running { search, lister } = self.running.insert(running);
        let before = search.work;
        let monitoring = search.space.monitoring();
        let meets_cap = |findings: &Findings| matches!((findings.largest_component(), monitoring), (Some((size, _)), Monitoring::UpTo(cap)) if size >= cap);

        let turn = recording::run(search, slice, meets_cap, facts, budget);
        if monitoring != Monitoring::Off {
            facts.monitored_work += search.work - before;
        }
        if let Some((size, evidence)) = search.findings.largest_component() {
            let evidence = Evidence::clone(evidence);
            facts.note_component(size, || search.trace(&evidence));
        }
        if search.space.goals.has(GoalKinds::LISTING) {
            lister.catch_up(&self.task.group, &search.store, facts)?;
        }

        let is_outgrown = meets_cap(&search.findings);
        let is_finished = turn? == Turn::Exhausted && !is_outgrown;
        if is_finished {
            recording::rule_out(&search.space.goals, Basis::RealQueues, facts);
            if monitoring != Monitoring::Off {
                facts.note_least_k(Basis::RealQueues);
            }
            if self.role == Role::Victims {
                judge_victims(search, &self.task.group, facts, budget)?;
            }
        }

        let work = search.work - before;
        if is_outgrown {
            facts.larger_caps += 1;
            self.running = None;
        }
        Ok(Done { work, is_finished })
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.search.bytes())
    }
}

fn judge_victims(
    search: &mut Search<RealQueues<'_>>,
    group: &Group,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Result<(), Reason> {
    let mut open = search.space.goals.clone();
    open.retain(|id| facts.is_open(id));
    for (goal, victim, state) in search.find_victims(group, &open, &budget.alarm)? {
        facts.settle(goal, Status::Reached(search.trace(&Evidence { state, moves: vec![Move::Never(victim)] })));
    }
    if real_queues::is_conclusive(group) {
        for goal in open.ids() {
            facts.settle(goal, Status::Unreachable(Basis::RealQueues));
        }
    } else {
        facts.needs_summaries = true;
    }
    Ok(())
}
