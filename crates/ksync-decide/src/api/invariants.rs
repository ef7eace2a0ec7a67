//! Finding the invariant of a certificate.
//!
//! It is a list of summarised states, or a decision diagram. Both are looked for in turns, and with no reduction that the
//! checker would have to trust.

use ksync_automata::System;

use crate::certificate::contents::{Contents, Queue, State, Version};
use crate::certificate::diagram::contents::Diagram;
use crate::model::compiled::Group;
use crate::model::goal::{GoalId, Goals};
use crate::search::Store;
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Switches;
use crate::spaces::diagrams::{self, Purpose};
use crate::spaces::summaries::{self, Conclusion, Naming, Strategy};
use crate::support::budget::Budget;
use crate::support::tuning::{
    self, LATE_START, MOST_WORK_ON_EVIDENT_CLAIMS, SHORT_WRITING_FRACTION, TURN_FRACTION, WRITING_FRACTION, Work,
};
use crate::support::unknown::Reason;

/// Which kinds of invariant will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kinds {
    List,
    Any,
}

pub(super) struct Proof {
    /// With no claims yet.
    pub(super) contents: Contents,
    /// The goals that it does not rule out.
    pub(super) open: Vec<GoalId>,
}

pub(super) enum Failure {
    Violated,
    Stopped(Reason),
}

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Self {
        Self::Stopped(reason)
    }
}

/// What an invariant need not rule out.
#[derive(Clone, Copy)]
pub(super) struct Leeway<'a> {
    /// If the search is stopped, one will do that leaves some of so many first goals open.
    pub(super) optional: usize,
    /// The checker rules these out without it, so they are worth only a short search.
    pub(super) evident: &'a [GoalId],
}

impl Leeway<'_> {
    fn unproved(self, proof: &Proof) -> usize {
        proof.open.iter().filter(|goal| !self.evident.contains(goal)).count()
    }
}

pub(super) fn find<'a>(
    system: &'a System,
    group: &'a Group,
    goals: Goals<'a>,
    kinds: Kinds,
    leeway: Leeway<'_>,
    budget: &mut Budget<'_>,
) -> Result<Proof, Failure> {
    let mut search = Search::new(system, group, goals, kinds);
    let mut best = search.proof(None, search.goals.ids().collect());
    let mut has_invariant = false;
    if !leeway.evident.is_empty() {
        budget.reserve_time(SHORT_WRITING_FRACTION);
    }
    loop {
        let is_of_use = has_invariant || !leeway.evident.is_empty();
        if is_of_use && leeway.unproved(&best) == 0 && search.work_on_diagram() > MOST_WORK_ON_EVIDENT_CLAIMS {
            return Ok(best);
        }
        match search.take_turn(budget) {
            Ok(Some(proof)) if proof.open.is_empty() => return Ok(proof),
            Ok(Some(proof)) => {
                let rank = |proof: &Proof| (leeway.unproved(proof), proof.open.len());
                if rank(&proof) < rank(&best)
                    && proof.open.len() < leeway.optional
                    && proof.open.iter().all(|goal| goal.index() < leeway.optional)
                {
                    best = proof;
                    if !std::mem::replace(&mut has_invariant, true) {
                        budget.reserve_time(WRITING_FRACTION);
                    }
                }
            }
            Ok(None) => {}
            Err(Failure::Violated) => return Err(Failure::Violated),
            Err(stopped) => return if is_of_use { Ok(best) } else { Err(stopped) },
        }
    }
}

struct Search<'a> {
    system: &'a System,
    group: &'a Group,
    goals: Goals<'a>,
    /// `None` once it has ended.
    for_list: Option<summaries::Prover<'a>>,
    /// `None` until it starts.
    for_diagram: Option<diagrams::Prover<'a>>,
    may_be_diagram: bool,
    naming: Naming<'a>,
    /// Once it is found, it also goes beside any diagram, for the programs that read it.
    list: (Vec<Queue>, Vec<State>),
}

impl<'a> Search<'a> {
    fn new(system: &'a System, group: &'a Group, goals: Goals<'a>, kinds: Kinds) -> Self {
        let listable = goals.clone().of(GoalKinds::REACHABILITY);
        let is_of_use = !listable.is_empty() || goals.is_empty();
        let for_list =
            is_of_use.then(|| summaries::Prover::new(group, listable, Strategy::OneFixpoint, Switches::ALL_OFF));
        let may_be_diagram = kinds == Kinds::Any && diagrams::has_room_on_the_stack(group);
        let (naming, list) = (Naming::new(system, group), Default::default());
        Self { system, group, goals, for_list, for_diagram: None, may_be_diagram, naming, list }
    }

    fn work_on_diagram(&self) -> Work {
        self.for_diagram.as_ref().map_or(0, diagrams::Prover::work)
    }

    fn take_turn(&mut self, budget: &mut Budget<'_>) -> Result<Option<Proof>, Failure> {
        let has_diagram_ended =
            !self.may_be_diagram || self.for_diagram.as_ref().is_some_and(diagrams::Prover::is_finished);
        // A small list comes first, since it is easier to read.
        let head_start = tuning::first_turn(self.group.size()) + LATE_START;
        let diagram_work = self.work_on_diagram();
        match self.for_list.take_if(|prover| has_diagram_ended || prover.work() < diagram_work + head_start) {
            Some(prover) => self.look_for_list(prover, budget),
            None if has_diagram_ended => Err(Reason::NoEngineLeft.into()),
            None => self.look_for_diagram(diagram_work, budget),
        }
    }

    fn look_for_list(
        &mut self,
        mut prover: summaries::Prover<'a>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Proof>, Failure> {
        budget.held_elsewhere = self.for_diagram.as_ref().map_or(0, diagrams::Prover::bytes);
        let before = prover.work();
        refute(prover.run(self.slice(before, budget), &mut Store::new(), budget)?)?;
        let Some(fixpoint) = prover.take_proof() else {
            let work = prover.work() - before;
            self.for_list = (!prover.is_finished()).then_some(prover);
            return go_on(work, budget);
        };

        self.list = (fixpoint.stored_queues(&mut self.naming), fixpoint.stored_states(&mut self.naming, budget)?);
        let open: Vec<GoalId> = self.goals.clone().of(GoalKinds::VICTIMS).ids().collect();
        Ok(Some(self.proof(None, open)))
    }

    fn look_for_diagram(&mut self, before: Work, budget: &mut Budget<'_>) -> Result<Option<Proof>, Failure> {
        budget.held_elsewhere = self.for_list.as_ref().map_or(0, summaries::Prover::bytes);
        let slice = self.slice(before, budget);
        let start = || diagrams::Prover::new(self.group, self.goals.clone(), Switches::ALL_ON, Purpose::Certificate);
        let prover = self.for_diagram.get_or_insert_with(start);
        refute(prover.run(slice, budget)?)?;

        match prover.take_invariant(&mut self.naming) {
            Some((diagram, open)) => Ok(Some(self.proof(Some(diagram), open))),
            None => go_on(prover.work() - before, budget),
        }
    }

    fn slice(&self, work: Work, budget: &Budget<'_>) -> Work {
        tuning::first_turn(self.group.size()).max(work / TURN_FRACTION).min(budget.longest_unlikely_turn())
    }

    fn proof(&mut self, diagram: Option<Diagram>, open: Vec<GoalId>) -> Proof {
        let version = if diagram.is_some() { Version::WITH_DIAGRAM } else { Version::needed_for(self.system) };
        let (queues, states) = if open.is_empty() { std::mem::take(&mut self.list) } else { self.list.clone() };
        let (system, symbols, faults, never) =
            (self.system.clone(), self.naming.symbols.clone(), Vec::new(), Vec::new());
        Proof {
            contents: Contents {
                version,
                system,
                faults,
                never,
                symbols,
                queues,
                states,
                diagram,
                evident: Vec::new(),
            },
            open,
        }
    }
}

fn refute(conclusions: impl IntoIterator<Item = Conclusion>) -> Result<(), Failure> {
    let is_violated = conclusions.into_iter().any(|conclusion| matches!(conclusion, Conclusion::Reached(..)));
    if is_violated { Err(Failure::Violated) } else { Ok(()) }
}

fn go_on(work: Work, budget: &mut Budget<'_>) -> Result<Option<Proof>, Failure> {
    if budget.spend_on_unlikely(work) { Ok(None) } else { Err(Reason::SummaryTooLarge.into()) }
}
