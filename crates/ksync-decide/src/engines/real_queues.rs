//! The search of real queues, in its four roles.

use super::fast_path;
use super::recording::{self, Lister};
use super::task::Task;
use crate::engines::facts::{Facts, LeastK, Status};
use crate::engines::portfolio::{Engine, Share};
use crate::model::compiled::Group;
use crate::model::goal::Subject;
use crate::search::{Evidence, Findings, Search, Turn};
use crate::soundness::reduction::Reduction;
use crate::spaces::real_queues::{IgnoringProviso, Monitoring, RealQueues, terminal_components};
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
    /// Also for the goals about the future, which are judged once it has ended.
    Victims,
    /// In every order: for the other goals, and for a jam that an endless reduced search would ignore.
    Unreduced,
}

pub(super) struct RealQueueEngine<'a> {
    task: &'a Task<'a>,
    role: Role,
    running: Option<Running<'a>>,
    is_finished: bool,
}

struct Running<'a> {
    search: Search<RealQueues<'a>>,
    proviso: IgnoringProviso,
    lister: Lister,
}

impl<'a> RealQueueEngine<'a> {
    pub(super) fn new(task: &'a Task<'a>, role: Role) -> Self {
        Self { task, role, running: None, is_finished: false }
    }

    fn start(&self, facts: &Facts, budget: &mut Budget<'_>) -> Result<Running<'a>, Reason> {
        let Task { group, reductions, .. } = self.task;
        let kept = || self.task.open_goals_kept_by(Reduction::Confluence, facts);
        let space = match self.role {
            Role::Monitored => RealQueues::new(group, kept(), Monitoring::UpTo(self.task.cap(facts)), *reductions),
            Role::Reduced => RealQueues::new(group, kept(), Monitoring::Off, *reductions),
            Role::Victims => RealQueues::new(group, self.task.open_goals(facts), Monitoring::Off, *reductions),
            Role::Unreduced => {
                let unreduced = reductions.without(Reduction::StubbornSets);
                RealQueues::new(group, self.task.open_goals(facts), Monitoring::Off, unreduced)
            }
        };
        Ok(Running {
            search: Search::new(space, budget)?,
            proviso: IgnoringProviso::default(),
            lister: Lister::default(),
        })
    }
}

impl Engine for RealQueueEngine<'_> {
    #[cfg(all(test, feature = "formats"))]
    fn name(&self) -> String {
        format!("real {:?}", self.role)
    }

    fn share(&self, facts: &Facts) -> Option<Share> {
        let task = self.task;
        let open = task.open_goals(facts);
        let needs_every_order = open.any(|goal| !goal.is_kept_by(Reduction::StubbornSets));
        let may_ignore_a_process = (open.has_unspecified() && facts.seems_to_have_no_k() || open.has_victims())
            && facts.queues_grow()
            && task.reductions.has(Reduction::StubbornSets);

        let (weight, delay) = match self.role {
            _ if self.is_finished || !fast_path::is_open(task, facts) => return None,
            Role::Monitored if facts.leaves_sync_open() => (1, 0),
            // Knowing k lets the search by exchanges do without pins.
            Role::Monitored if open.has_subject(Subject::ControlStates) && facts.least_k == LeastK::Open => {
                (AUXILIARY_WEIGHT * task.weight_of_single_steps(facts), task.first_turn())
            }
            Role::Victims if open.has_victims() => (task.weight_of_single_steps(facts), 0),
            Role::Reduced if !open.any(|goal| goal.is_kept_by(Reduction::Confluence)) => return None,
            Role::Reduced if facts.leaves_sync_open() || open.has_victims() => {
                (UNMONITORED_WEIGHT * task.weight_of_single_steps(facts), task.first_turn())
            }
            Role::Reduced => (task.weight_of_single_steps(facts), 0),
            Role::Unreduced if needs_every_order => (task.weight_of_single_steps(facts), 0),
            Role::Unreduced if may_ignore_a_process => (AUXILIARY_WEIGHT, task.first_turn()),
            Role::Monitored | Role::Victims | Role::Unreduced => return None,
        };
        Some(Share { weight, delay, least_turn: task.first_turn(), can_prove: true })
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let running = self.running.take().map_or_else(|| self.start(facts, budget), Ok)?;
        let Running { search, proviso, lister } = self.running.insert(running);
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
        if search.space.goals.has_listing() {
            lister.catch_up(&self.task.group, &search.store, facts)?;
        }

        let is_outgrown = meets_cap(&search.findings);
        if turn? == Turn::Exhausted && !is_outgrown && proviso.enforce(search, budget)? {
            recording::rule_out(&search.space.goals, Basis::RealQueues, facts);
            if monitoring != Monitoring::Off {
                facts.note_least_k(Basis::RealQueues);
            }
            if self.role == Role::Victims {
                judge_victims(search, &self.task.group, facts, budget)?;
            }
            self.is_finished = true;
        }

        let work = search.work - before;
        if is_outgrown {
            facts.larger_caps += 1;
            self.release();
        }
        Ok(work)
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |running| running.search.bytes())
    }

    fn release(&mut self) {
        self.running = None;
    }
}

fn judge_victims(
    search: &mut Search<RealQueues<'_>>,
    group: &Group,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Result<(), Reason> {
    let open: Vec<_> = search.space.goals.iter().filter(|&(id, _)| facts.is_open(id)).collect();
    for (goal, moves) in terminal_components::find_victims(search, open.clone(), budget)? {
        facts.settle(goal, Status::Reached(moves));
    }
    if terminal_components::is_conclusive(group) {
        for (goal, _) in open {
            facts.settle(goal, Status::Unreachable(Basis::RealQueues));
        }
    } else {
        facts.needs_summaries = true;
    }
    Ok(())
}
