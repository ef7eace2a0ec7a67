//! Turning the user's questions into tasks, and noting what is known about them without a search.
//!
//! A *task* is one group of processes with the goals to look for in it. Properties whose goals can share a search, such
//! as deadlock and orphan messages, form a [batch](GoalKinds::batch). Each batch gets one task for each group.

use std::ops::Range;
use std::sync::Arc;

use ksync_automata::System;

use crate::engines::Task;
use crate::engines::facts::{Facts, Status, SyncQuestion};
use crate::evidence::properties::{Specification, sync};
use crate::model::compiled::{Group, MessageSets};
use crate::model::goal::{Goal, GoalId};
use crate::model::static_reductions::{calls, groups, impossible_faults, quotient};
use crate::soundness::reduction::{Reduction, Switches};
use crate::soundness::{Features, GoalKinds, Needs};
use crate::support::budget::Budget;
use crate::support::proof::Basis;
use crate::support::unknown::Reason;

pub(crate) struct Questions<'a> {
    pub(crate) system: &'a System,
    pub(crate) sync: SyncQuestion,
    /// Whether the least k is wanted even if the given one is known to be enough.
    pub(crate) wants_least_k: bool,
    pub(crate) specifications: Vec<&'a dyn Specification>,
    /// Each has specifications that make up one property together, so that a violation of any is enough.
    pub(crate) alternatives: Vec<Range<usize>>,
    pub(crate) switches: Switches,
}

impl<'a> Questions<'a> {
    pub(crate) fn only(system: &'a System, specification: &'a dyn Specification, switches: Switches) -> Self {
        Self::any_of(system, vec![specification], switches)
    }

    /// Is any of them violated?
    pub(crate) fn any_of(system: &'a System, specifications: Vec<&'a dyn Specification>, switches: Switches) -> Self {
        let (sync, alternatives) = (SyncQuestion::NotAsked, std::iter::once(0..specifications.len()).collect());
        Self { system, sync, wants_least_k: false, specifications, alternatives, switches }
    }
}

/// The goals that one specification has in one task.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) task: usize,
    pub(super) goal: Option<GoalId>,
    pub(super) goal_of_others: Option<GoalId>,
}

pub(super) struct Plan<'a> {
    pub(super) tasks: Vec<Task<'a>>,
    /// The tasks of each batch. The first is asked about k.
    pub(super) batches: Vec<Range<usize>>,
    /// By specification.
    pub(super) parts: Vec<Vec<Part>>,
}

impl<'a> Plan<'a> {
    /// The plan, and the facts of each task.
    pub(super) fn new(questions: &Questions<'a>) -> (Self, Vec<Facts>) {
        let mut plan =
            Self { tasks: Vec::new(), batches: Vec::new(), parts: vec![Vec::new(); questions.specifications.len()] };
        let mut facts = Vec::new();

        let mut batches: Vec<GoalKinds> =
            questions.specifications.iter().map(|member| member.kinds().batch()).collect();
        batches.extend((questions.sync != SyncQuestion::NotAsked || batches.is_empty()).then_some(GoalKinds::BLOCKING));
        batches.sort_unstable_by_key(GoalKinds::bits);
        batches.dedup();
        for batch in batches {
            let sync = if batch == GoalKinds::BLOCKING { questions.sync } else { SyncQuestion::NotAsked };
            plan.add_batch(questions, batch, sync, &mut facts);
        }
        (plan, facts)
    }

    fn add_batch(&mut self, questions: &Questions<'a>, batch: GoalKinds, sync: SyncQuestion, facts: &mut Vec<Facts>) {
        let Questions { system, switches, .. } = *questions;
        let members =
            || questions.specifications.iter().enumerate().filter(|(_, member)| member.kinds().batch() == batch);
        let needs = Needs(Features::of(system), batch | GoalKinds::SYNC);
        let sets = MessageSets::choose(batch, switches.given(Needs(needs.0, batch)));
        let groups = groups::split(system, members().map(|(_, member)| member.ties()), switches.given(needs));
        let has_others = groups.len() > 1;

        let first = self.tasks.len();
        for ids in groups {
            let group = Group::compile_with(system, ids, sets);
            let mut goals = Vec::new();
            for (at, &member) in members() {
                let goal = member.goal(&group).map(|goal| add_goal(&mut goals, goal));
                let goal_of_others =
                    member.goal_of_others(&group).filter(|_| has_others).map(|goal| add_goal(&mut goals, goal));
                self.parts[at].push(Part { task: self.tasks.len(), goal, goal_of_others });
            }

            let task = Task::new(group, goals.into(), switches);
            facts.push(structural_facts(&task, sync, questions.wants_least_k));
            self.tasks.push(task);
        }
        self.batches.push(first..self.tasks.len());
    }

    /// Replaces the group of each task that needs a search by its quotient.
    pub(super) fn minimise(
        &mut self,
        questions: &Questions<'a>,
        facts: &[Facts],
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        for (at, task) in self.tasks.iter_mut().enumerate().filter(|&(at, _)| !facts[at].is_answered()) {
            budget.poll()?;
            if !task.reductions().has(Reduction::Quotient) {
                continue;
            }
            let Some(smaller) = quotient::minimise(&task.group, &task.goals, &budget.alarm)? else { continue };

            // Goals speak of local states, which have new numbers now.
            for (&specification, parts) in questions.specifications.iter().zip(&self.parts) {
                let Ok(part) = parts.binary_search_by_key(&at, |part| part.task).map(|at| parts[at]) else { continue };
                let renewed = [
                    part.goal.zip(specification.goal(&smaller)),
                    part.goal_of_others.zip(specification.goal_of_others(&smaller)),
                ];
                for (id, goal) in renewed.into_iter().flatten() {
                    Arc::get_mut(&mut task.goals).expect("no task is relaxed yet")[id.index()] = goal;
                }
            }
            task.group = smaller;
        }
        Ok(())
    }
}

fn add_goal<'a>(goals: &mut Vec<Goal<'a>>, goal: Goal<'a>) -> GoalId {
    let is_same = |known: &Goal<'_>| match (known, &goal) {
        (Goal::Target(known), Goal::Target(new)) => known == new,
        (Goal::Avoidable(known), Goal::Avoidable(new)) => known.is_impossible && new.is_impossible,
        _ => false,
    };
    GoalId::new(goals.iter().position(is_same).unwrap_or_else(|| {
        goals.push(goal);
        goals.len() - 1
    }))
}

pub(crate) fn structural_facts(task: &Task<'_>, sync: SyncQuestion, wants_least_k: bool) -> Facts {
    let mut facts = task.new_facts(sync);
    facts.is_bound_enough = !wants_least_k;
    let has = |reduction| task.reductions_for(GoalKinds::SYNC).has(reduction);
    if has(Reduction::Bridges) && task.cyclic_pairs.not_any()
        || has(Reduction::Calls) && calls::has_only_calls(&task.group)
    {
        facts.note_least_k(Basis::Structure);
    }
    if sync == SyncQuestion::IsEnough(0) {
        sync::settle_zero(&task.group, &mut facts);
    }

    for (id, goal) in task.goals.iter().enumerate() {
        if task.reductions_for(goal.kind()).has(Reduction::ImpossibleFaults)
            && !impossible_faults::may_reach(&task.group, goal)
        {
            facts.settle(GoalId::new(id), Status::Unreachable(Basis::Structure));
        }
    }
    facts
}
