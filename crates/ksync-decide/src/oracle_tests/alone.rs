//! Running one engine with no other beside it, and holding what it says against the oracle.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::question::{Case, Question};
use crate::engines::facts::{Excess, Facts, LeastK, Status, SyncQuestion};
use crate::engines::portfolio::Member;
use crate::engines::registry::ENGINES;
use crate::engines::{Task, relaxation};
use crate::evidence::witness::{Run, is_fair_loop};
use crate::model::compiled::{Group, MessageSets, PairId};
use crate::model::goal::{Goal, GoalId, Goals};
use crate::search::StateIndex;
use crate::soundness::reduction::Switches;
use crate::support::budget::{Budget, Limits};
use crate::support::collections::Unpacker;

const MOST_TURNS: usize = 300;

/// On small models, diagrams have more nodes than other searches have states.
const NODES_PER_STATE: usize = 5;

/// How an engine is run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial<'a> {
    pub(super) engine: &'a str,
    pub(super) questions: &'a [Question],
    pub(super) sync: SyncQuestion,
    pub(super) switches: Switches,
    /// Whether it is paused as often as it can be.
    pub(super) has_short_turns: bool,
    pub(super) max_states: usize,
}

/// What came of a trial.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Score {
    pub(super) has_run: bool,
    pub(super) states: usize,
    /// Goals that were ruled out, and upper bounds on k.
    pub(super) proofs: usize,
    /// Goals that were reached, and lower bounds on k.
    pub(super) violations: usize,
}

/// The engines of a relaxed task work together, and count as one.
pub(super) const RELAXED: &str = "relaxed";

fn task(case: &Case, questions: &[Question], sync: SyncQuestion, switches: Switches) -> (Task<'static>, Facts) {
    let goals: Arc<[Goal<'_>]> = questions.iter().map(|question| case.goal(question)).collect();
    let needs = Goals::new(&goals, (0..goals.len()).map(GoalId::new)).needs(&case.group);
    let sets = MessageSets::choose(needs.1, switches.given(needs));
    let mut task =
        Task::new(Group::compile_with(&case.system, case.system.processes().collect(), sets), goals, switches);
    let mut facts = task.new_facts(sync);
    task.relax(&mut facts);
    (task, facts)
}

fn team<'a>(task: &'a Task<'a>, name: &str) -> Vec<Box<dyn Member + 'a>> {
    match ENGINES.iter().find(|engine| engine.name == name) {
        Some(engine) => engine.assign(task).into_iter().map(|member| Box::new(member) as _).collect(),
        None => relaxation::members(task),
    }
}

/// The engines that a task with these questions gets.
pub(super) fn engines_for(case: &Case, questions: &[Question]) -> Vec<&'static str> {
    let (task, _) = task(case, questions, SyncQuestion::NotAsked, Switches::ALL_ON);
    ENGINES.iter().map(|engine| engine.name).chain([RELAXED]).filter(|name| !team(&task, name).is_empty()).collect()
}

impl Trial<'_> {
    /// Panics if the engine says anything wrong.
    pub(super) fn run(self, case: &mut Case, seed: u64) -> Score {
        let (task, mut facts) = task(case, self.questions, self.sync, self.switches);
        let mut team = team(&task, self.engine);

        // Some engines wait for a sign that a queue grows.
        facts.growing_pairs.extend((!task.group.pairs().is_empty()).then_some(PairId::new(0)));
        let states =
            if self.engine.starts_with("diagrams") { NODES_PER_STATE * self.max_states } else { self.max_states };
        let limits = Limits { states: Some(states), ..Limits::default() };
        let mut budget = Budget::new(&limits);
        let mut work = vec![0; team.len()];
        let mut has_run = false;
        for turn in 0..MOST_TURNS as u64 {
            let shares = team.iter().enumerate().filter_map(|(at, engine)| Some((at, engine.share(&facts)?)));
            let Some((at, share)) = shares.min_by_key(|&(at, _)| work[at]).filter(|_| !facts.is_answered()) else {
                break;
            };
            has_run = true;
            let slice = if self.has_short_turns { 1 + turn * turn } else { 20_000 };
            let Ok(done) = team[at].take_turn(slice, &mut facts, &mut budget) else { break };
            work[at] += done + 1;
            if !share.can_prove && work[at] > 20 * self.max_states as u64 {
                break;
            }
        }

        let context = |case: &Case| format!("seed {seed}, {self:?}: {:?}", case.system);
        // Diagrams store no states, so their work tells whether a reduction has changed them.
        let states = if self.engine.starts_with("diagrams") {
            work[..].iter().sum::<u64>() as usize
        } else {
            budget.finish().states
        };
        let mut score = Score { has_run, states, ..Score::default() };
        for (at, question) in self.questions.iter().enumerate() {
            let is_reached = match facts.status(GoalId::new(at)) {
                Status::Open | Status::Needless => continue,
                Status::Unreachable(_) => false,
                Status::Reached(moves) if task.goals[at].claim().is_some() => {
                    let run = Run { group: &task.group, moves };
                    let is_real = Run::realise_with_loops(&case.system, &[run]).is_some_and(|(execution, start)| {
                        let is_stuck = start == execution.steps().len() && execution.end().enabled().is_empty();
                        matches!(question, Question::OutOfReach(_)) || is_stuck || is_fair_loop(&execution, start)
                    });
                    assert!(is_real, "the way to {question:?} is not real, or not fair, {}", context(case));
                    true
                }
                Status::Reached(moves) => {
                    let execution = Run::realise_all(&case.system, &[Run { group: &task.group, moves }]);
                    assert!(execution.is_some(), "the way to {question:?} is not real, {}", context(case));
                    true
                }
            };
            assert!(case.agrees(question, is_reached), "{question:?} reached: {is_reached}, {}", context(case));
            score.violations += usize::from(is_reached);
            score.proofs += usize::from(!is_reached);
        }

        assert!(has_right_bounds_on_k(case, &facts), "k from {}, {}", facts.k_at_least, context(case));
        assert!(self.questions != [Question::Listing] || has_right_list(case, &facts), "list, {}", context(case));
        score.proofs += usize::from(facts.k_at_most.is_some() || matches!(facts.least_k, LeastK::Proved(_)));
        score.violations += usize::from(facts.k_at_least > 1 || facts.excess.is_some());
        score
    }
}

fn has_right_bounds_on_k(case: &mut Case, facts: &Facts) -> bool {
    let lower = if facts.least_k == LeastK::None { usize::MAX } else { facts.k_at_least };
    let upper = if let LeastK::Proved(_) = facts.least_k { lower } else { facts.k_at_most.unwrap_or(usize::MAX) };
    let seen = case.charts.least_k.unwrap_or(usize::MAX);
    let is_real = !matches!(&facts.excess, Some(Excess::Closed(moves)) if !case.group.allows(moves));
    let is_right = is_real && seen <= upper && (!case.charts.complete || lower <= seen);
    if lower == upper && case.system.is_sync_defined() {
        (case.charts.complete, case.charts.least_k) = (true, (lower < usize::MAX).then_some(lower));
    }
    is_right || !case.system.is_sync_defined()
}

fn has_right_list(case: &Case, facts: &Facts) -> bool {
    let numbers = |index| {
        let mut control = Vec::new();
        case.group.unpack_control(&mut Unpacker::new(facts.control_states.get(StateIndex::new(index))), &mut control);
        control.into_iter().map(|local| case.number(local)).collect::<Vec<_>>()
    };
    let mut listed: BTreeSet<_> = (0..facts.control_states.len()).map(numbers).collect();
    listed.insert(vec![0; case.group.process_count()]);
    (facts.has_open_goal() || listed.is_superset(&case.seen.control_states))
        && (!case.seen.complete || listed.is_subset(&case.seen.control_states))
}
