//! What the facts about the groups say about the whole system.

use std::collections::BTreeSet;
use std::ops::Range;

use ksync_automata::Execution;

use super::tasks::{Part, Plan, Questions};
use super::unexplored;
use crate::engines::facts::{Facts, LeastK, Status, SyncQuestion};
use crate::engines::portfolio::Portfolio;
use crate::engines::registry;
use crate::evidence::properties::{Specification, sync};
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::{Run, Witness};
use crate::model::compiled::{Group, Move};
use crate::model::goal::GoalId;
use crate::soundness::GoalKinds;
use crate::support::budget::Budget;
use crate::support::growing_queue::GrowingQueue;
use crate::support::proof::{Basis, Proof};
use crate::support::statistics::Statistics;
use crate::support::unknown::{Reason, Unknown};

pub(crate) struct Solution<'a> {
    questions: Questions<'a>,
    plan: Plan<'a>,
    /// By task.
    facts: Vec<Facts>,
    /// If an execution may enter an unexplored state: why nothing can be proved.
    doubt: Option<Reason>,
    pub(crate) statistics: Statistics,
}

impl<'a> Solution<'a> {
    /// Searches until the questions are answered or a limit is hit.
    pub(crate) fn find(questions: Questions<'a>, budget: &mut Budget<'_>) -> Self {
        let mut solution = Self::search(questions, budget);
        let Questions { system, switches, .. } = solution.questions;
        if system.is_known_to_be_explored() {
            return solution;
        }

        let targets = unexplored::targets(system);
        let specifications = targets.iter().map(|target| target as &dyn Specification).collect();
        let entering = Solution::search(Questions::any_of(system, specifications, switches), budget);
        solution.doubt = match entering.joint_verdict(0..targets.len(), true) {
            Verdict::Holds(_) => None,
            Verdict::Violated(_) => Some(Reason::NotExplored),
            Verdict::Unknown(unknown) => Some(unknown.reason),
        };
        solution.statistics = entering.statistics;
        solution
    }

    fn search(questions: Questions<'a>, budget: &mut Budget<'_>) -> Self {
        let (mut plan, mut facts) = Plan::new(&questions);
        withdraw_needless_questions(&questions, &plan, &mut facts);

        if let Err(reason) = plan.minimise(&questions, &facts, budget) {
            for facts in &mut facts {
                facts.stop = Some(reason);
            }
        } else if !facts.iter().all(Facts::is_answered) {
            plan.tasks.iter_mut().zip(&mut facts).for_each(|(task, facts)| task.relax(facts));
            let mut portfolio = Portfolio::default();
            for task in &plan.tasks {
                portfolio.add_task(registry::members(task));
            }
            portfolio.run(&mut facts, budget, |facts| withdraw_needless_questions(&questions, &plan, facts));
        }
        Self { questions, plan, facts, doubt: None, statistics: budget.finish() }
    }

    /// The verdict on the specification at this place among the questions.
    pub(crate) fn verdict(&self, at: usize) -> Verdict {
        let verdict = self.own_verdict(at);
        let specifications = &self.questions.specifications;
        if !matches!(verdict, Verdict::Unknown(_)) || !GoalKinds::BLOCKING.contains(specifications[at].kinds()) {
            return verdict;
        }

        // A witness of one fault often shows another, as a deadlock does that leaves a message unread.
        let others = (0..specifications.len())
            .filter(|&other| other != at && GoalKinds::BLOCKING.contains(specifications[other].kinds()));
        let mut witnesses = others.filter_map(|other| self.own_verdict(other).witness().cloned());
        let shown = witnesses.find_map(|witness| specifications[at].witness(witness.execution().clone(), None));
        shown.map_or(verdict, |witness| self.violated(Some(witness)))
    }

    fn own_verdict(&self, at: usize) -> Verdict {
        let system = self.questions.system;
        let specification = self.questions.specifications[at];
        let parts = &self.plan.parts[at];
        // A system without processes has no group, but it has a configuration.
        if let Some(witness) = parts.is_empty().then(|| specification.witness(Execution::new(system), None)).flatten() {
            return Verdict::Violated(witness);
        }

        if let Some(bases) = proof(parts, &self.facts) {
            return self.holds(bases);
        }
        let Some(ways) = violation(parts, &self.facts) else {
            return Verdict::Unknown(self.unknown(parts.iter().map(|part| part.task)));
        };
        let runs: Vec<Run<'_>> =
            ways.into_iter().map(|(task, moves)| Run { group: &self.plan.tasks[task].group, moves }).collect();
        self.violated(specification.witness_of_runs(system, &runs))
    }

    /// The verdict on several specifications together. It holds only if they are all there are.
    pub(crate) fn joint_verdict(&self, places: Range<usize>, is_whole: bool) -> Verdict {
        let mut bases = Vec::new();
        let mut unknown = (!is_whole).then(|| self.unknown_because(Reason::NotChecked));
        for at in places {
            match self.verdict(at) {
                Verdict::Holds(proof) => bases.extend(proof.bases()),
                Verdict::Unknown(why) => unknown = Some(why),
                violated => return violated,
            }
        }
        unknown.map_or_else(|| Verdict::Holds(Proof::new(bases)), Verdict::Unknown)
    }

    pub(crate) fn sync_verdict(&self) -> Verdict {
        if !self.questions.system.is_sync_defined() {
            return Verdict::Unknown(self.unknown_because(Reason::NotDefined));
        }
        let tasks = self.plan.batches[0].clone();
        let given_k = if let SyncQuestion::IsEnough(k) = self.questions.sync { Some(k) } else { None };
        if let Some((task, excess)) = tasks.clone().find_map(|task| Some((task, self.facts[task].excess.as_ref()?))) {
            return self.violated(sync::witness(self.questions.system, &self.plan.tasks[task].group, excess, given_k));
        }
        let basis = |facts: &Facts| least_k_basis(facts).or(facts.has_sufficient_bound().then_some(Basis::RealQueues));
        match self.facts[tasks.clone()].iter().map(basis).collect::<Option<Vec<_>>>() {
            Some(bases) => self.holds(bases),
            None => Verdict::Unknown(self.unknown(tasks)),
        }
    }

    fn holds(&self, bases: Vec<Basis>) -> Verdict {
        match self.doubt {
            Some(reason) => Verdict::Unknown(self.unknown_because(reason)),
            None => Verdict::Holds(Proof::new(bases)),
        }
    }

    fn violated(&self, witness: Option<Witness>) -> Verdict {
        match (witness, self.doubt) {
            (None, _) => Verdict::Unknown(self.unknown_because(Reason::WitnessRejected)),
            (Some(witness), Some(reason)) if !unexplored::is_independent(&witness) => {
                Verdict::Unknown(self.unknown_because(reason))
            }
            (Some(witness), _) => Verdict::Violated(witness),
        }
    }

    /// Whether the charts that the searches measured are those of the system. With loss, they may have been the charts
    /// of the messages that arrive.
    fn has_true_charts(&self) -> bool {
        self.doubt.is_none() && self.questions.system.is_sync_defined()
    }

    fn unknown(&self, mut tasks: impl Iterator<Item = usize>) -> Unknown {
        self.unknown_because(tasks.find_map(|task| self.facts[task].stop).unwrap_or(Reason::NoEngineLeft))
    }

    fn unknown_because(&self, reason: Reason) -> Unknown {
        Unknown { reason, states: self.statistics.states, k_at_least: self.k_at_least() }
    }

    /// The least k of the system, if some batch has that of each group.
    pub(crate) fn least_k(&self) -> Option<usize> {
        let is_known = self
            .plan
            .batches
            .iter()
            .any(|tasks| self.facts[tasks.clone()].iter().all(|facts| least_k_basis(facts).is_some()));
        (is_known && self.has_true_charts()).then(|| self.k_at_least())
    }

    pub(crate) fn k_at_least(&self) -> usize {
        let largest = self.facts.iter().map(|facts| facts.k_at_least).fold(1, usize::max);
        if largest > 1 && self.has_true_charts() { largest } else { 1 }
    }

    /// Those of the tasks that are not answered.
    pub(crate) fn growing_queues(&self) -> Vec<GrowingQueue> {
        let mut queues = BTreeSet::new();
        for (task, facts) in self.plan.tasks.iter().zip(&self.facts).filter(|(_, facts)| !facts.is_answered()) {
            let name = |process| self.questions.system.process(task.group.origin.id(process)).name().clone();
            let pairs = facts.growing_pairs.iter().map(|&pair| task.group.pair(pair));
            queues.extend(pairs.map(|pair| GrowingQueue { sender: name(pair.sender), receiver: name(pair.receiver) }));
        }
        queues.into_iter().collect()
    }

    pub(crate) fn into_groups(self) -> impl Iterator<Item = (Group, Facts)> {
        self.plan.tasks.into_iter().map(|task| task.group).zip(self.facts)
    }
}

fn least_k_basis(facts: &Facts) -> Option<Basis> {
    if let LeastK::Proved(basis) = facts.least_k { Some(basis) } else { None }
}

/// Why a specification holds: no group can reach its goal, or some group cannot reach what is asked of the others.
fn proof(parts: &[Part], facts: &[Facts]) -> Option<Vec<Basis>> {
    let basis = |part: &Part, goal: GoalId| match facts[part.task].status(goal) {
        Status::Unreachable(basis) => Some(*basis),
        _ => None,
    };
    let of_others = parts.iter().find_map(|part| Some(vec![basis(part, part.goal_of_others?)?]));
    of_others.or_else(|| parts.iter().filter_map(|part| Some(basis(part, part.goal?))).collect())
}

/// The moves, task by task, that violate a specification.
fn violation<'f>(parts: &[Part], facts: &'f [Facts]) -> Option<Vec<(usize, &'f [Move])>> {
    let way = |part: &Part, goal: GoalId| match facts[part.task].status(goal) {
        Status::Reached(moves) => Some((part.task, &moves[..])),
        _ => None,
    };
    let culprit = parts.iter().find(|part| part.goal.is_some_and(|goal| way(part, goal).is_some()))?;
    let wanted = |part: &Part| if part.task == culprit.task { part.goal } else { part.goal_of_others };
    parts.iter().filter_map(|part| Some(way(part, wanted(part)?))).collect()
}

/// What one group shows may settle a question for all of them, and one alternative may settle the others.
fn withdraw_needless_questions(questions: &Questions<'_>, plan: &Plan<'_>, facts: &mut [Facts]) {
    if plan.batches.iter().all(|tasks| tasks.len() < 2) && questions.alternatives.iter().all(|places| places.len() < 2)
    {
        return;
    }

    let mut needed: Vec<(usize, GoalId)> = Vec::new();
    let is_violated =
        |places: &&Range<usize>| plan.parts[(*places).clone()].iter().any(|parts| violation(parts, facts).is_some());
    let violated: Vec<&Range<usize>> = questions.alternatives.iter().filter(is_violated).collect();
    for (at, parts) in plan.parts.iter().enumerate() {
        let is_settled = proof(parts, facts).is_some() || violation(parts, facts).is_some();
        if is_settled || violated.iter().any(|places| places.contains(&at)) {
            continue;
        }
        for part in parts {
            needed.extend([part.goal, part.goal_of_others].into_iter().flatten().map(|goal| (part.task, goal)));
        }
    }
    needed.sort_unstable();

    let is_sync_violated = facts[plan.batches[0].clone()].iter().any(|facts| facts.excess.is_some());
    for (task, facts) in facts.iter_mut().enumerate() {
        let needless: Vec<GoalId> =
            facts.open_goals().filter(|&goal| needed.binary_search(&(task, goal)).is_err()).collect();
        for goal in needless {
            facts.settle(goal, Status::Needless);
        }
        if is_sync_violated {
            facts.sync_question = SyncQuestion::NotAsked;
        }
    }
}
