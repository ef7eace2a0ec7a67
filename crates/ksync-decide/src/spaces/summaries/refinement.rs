//! One sequence of fixpoints, each sharper than the last, until the goals are settled.

use super::case::Case;
use super::fixpoint::{Fixpoint, Pause};
use super::flooding::Flooding;
use super::listing;
use super::precision::{Precision, Sharpening};
use super::replay;
use super::victims::{self, Judgement};
use crate::model::compiled::{Group, Move};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::{GoalId, Goals};
use crate::model::scope::{Mailboxes, Scope, Slot};
use crate::search::{StateIndex, Store};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// All goals at once on all processes. Those that are proved are dropped.
    Whole,
    /// The same, but one fixpoint must exclude every goal, as a certificate needs.
    OneFixpoint,
    /// Case by case, on as few processes as each needs.
    Localised,
    /// The goals about victims, on all processes and with exact mailboxes.
    Victims,
}

#[derive(Debug)]
pub(crate) enum Conclusion {
    Unreachable(GoalId),
    Reached(GoalId, Vec<Move>),
}

/// What does not change from one fixpoint to the next.
#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub(super) group: &'a Group,
    pub(super) goals: Goals<'a>,
    pub(super) strategy: Strategy,
    pub(super) reductions: Reductions,
    pub(super) flooding: Flooding,
}

/// A fixpoint under way.
struct Attempt<'a> {
    fixpoint: Fixpoint<'a>,
    precision: Precision,
    /// For each of its cases, the position among the open ones.
    positions: Vec<usize>,
    is_complete: bool,
}

pub(super) struct Refinement<'a> {
    problem: Problem<'a>,
    /// The cases that are not excluded yet, goal by goal. They change only between attempts.
    open: Vec<(GoalId, Case<'a>)>,
    /// That of the next attempt.
    precision: Precision,
    attempt: Option<Attempt<'a>>,
    /// For a listing: the number of control states in the smallest fixpoint so far.
    most_control_states: usize,
    earlier_work: Work,
    pub(super) conclusions: Vec<Conclusion>,
    /// Until the first queue is sharpened, one refinement stands for every sharpening.
    may_fork: bool,
    pub(super) fork: Option<Box<Self>>,
    /// The fixpoint that [`Strategy::OneFixpoint`] is after.
    pub(super) proof: Option<Fixpoint<'a>>,
    /// Whether some goal was reached or given up.
    has_failed: bool,
}

impl<'a> Refinement<'a> {
    pub(super) fn new(problem: Problem<'a>, sharpening: Sharpening) -> Self {
        let mut open = Vec::new();
        let mut conclusions = Vec::new();
        for (id, goal) in problem.goals.iter() {
            let cases = match problem.strategy {
                Strategy::Localised => Case::fine(problem.group, goal),
                Strategy::Whole | Strategy::OneFixpoint | Strategy::Victims => Case::coarse(problem.group, goal),
            };
            if cases.is_empty() {
                conclusions.push(Conclusion::Unreachable(id));
            }
            open.extend(cases.into_iter().map(|case| (id, case)));
        }

        let precision = problem.coarsest(&open, sharpening);
        Self {
            problem,
            open,
            precision,
            attempt: None,
            most_control_states: usize::MAX,
            earlier_work: 0,
            conclusions,
            may_fork: sharpening == Sharpening::Tags,
            fork: None,
            proof: None,
            has_failed: false,
        }
    }

    /// Whether it has settled, or given up, every goal.
    pub(super) fn is_finished(&self) -> bool {
        match self.problem.strategy {
            // Even with no case, there is a fixpoint to compute.
            Strategy::OneFixpoint => self.proof.is_some() || self.has_failed,
            Strategy::Whole | Strategy::Localised | Strategy::Victims => self.open.is_empty(),
        }
    }

    pub(super) fn work(&self) -> Work {
        self.earlier_work + self.attempt.as_ref().map_or(0, |attempt| attempt.fixpoint.work())
    }

    pub(super) fn bytes(&self) -> usize {
        self.attempt.as_ref().map_or(0, |attempt| attempt.fixpoint.bytes())
    }

    /// Stops working on the goals that are settled or given up.
    pub(super) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        if self.open.iter().all(|&(goal, _)| is_open(goal)) {
            return;
        }
        self.has_failed = true;
        let keeps_first = is_open(self.open[0].0);
        self.open.retain(|&(goal, _)| is_open(goal));
        self.end_attempt();
        if !keeps_first {
            self.start_next_case();
        }
    }

    fn end_attempt(&mut self) {
        self.earlier_work = self.work();
        self.attempt = None;
    }

    fn start_next_case(&mut self) {
        if self.problem.strategy == Strategy::Localised {
            self.precision = self.problem.coarsest(&self.open, self.precision.sharpening);
        }
    }

    /// Works for about `slice`, or until there is a conclusion. `listed` has the control states that are known to be
    /// real.
    pub(super) fn run(&mut self, slice: Work, listed: &mut Store, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let end = self.work().saturating_add(slice);
        while !self.is_finished() && self.conclusions.is_empty() && self.work() < end {
            if listed.len() == self.most_control_states {
                self.exclude(&[0]);
                break;
            }

            let mut attempt = self.attempt.take().unwrap_or_else(|| self.new_attempt());
            let goes_on = self.advance(&mut attempt, end, listed, budget);
            if goes_on == Ok(true) {
                self.attempt = Some(attempt);
                continue;
            }

            self.earlier_work += attempt.fixpoint.work();
            goes_on?;
            if self.problem.strategy == Strategy::OneFixpoint && attempt.is_complete {
                self.proof = Some(attempt.fixpoint);
            }
        }
        Ok(())
    }

    /// A localised attempt is for the first open case, and also tries the others that it has the processes for.
    fn new_attempt(&mut self) -> Attempt<'a> {
        let Problem { group, reductions, ref flooding, .. } = self.problem;
        let precision = self.precision.clone();
        let scope = Scope::new(group, precision.processes.clone(), precision.mailboxes);
        let details = scope.slots().map(|slot| precision.detail(&scope, slot, flooding)).collect();

        let fits = |at: &usize| self.open[*at].1.named_processes(group).into_iter().all(|process| scope.has(process));
        let positions: Vec<usize> = (0..self.open.len()).filter(fits).collect();
        let cases = positions.iter().map(|&at| self.open[at].1).collect();

        self.earlier_work += (200 + group.size() + 10 * self.open.len()) as Work;
        Attempt {
            fixpoint: Fixpoint::new(scope, details, cases, flooding.clone(), reductions),
            precision,
            positions,
            is_complete: false,
        }
    }

    /// Returns whether the attempt can still show something.
    fn advance(
        &mut self,
        attempt: &mut Attempt<'a>,
        end: Work,
        listed: &mut Store,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Reason> {
        match attempt.fixpoint.run(end.saturating_sub(self.earlier_work), budget)? {
            Pause::OutOfWork => return Ok(true),
            Pause::Met(1.., _) if self.problem.strategy == Strategy::Localised => return Ok(true),
            Pause::Met(case, state) => return Ok(self.examine(attempt, case, state)),
            Pause::Complete if self.problem.strategy == Strategy::Victims => self.judge_victims(attempt, budget)?,
            Pause::Complete if self.problem.goals.has(GoalKinds::LISTING) => self.confirm_listing(attempt, listed)?,
            Pause::Complete => {
                attempt.is_complete = true;
                let sought =
                    attempt.positions.iter().zip(&attempt.fixpoint.is_sought).filter(|(_, is_sought)| **is_sought);
                self.exclude(&sought.map(|(&at, _)| at).collect::<Vec<_>>());
                self.start_next_case();
            }
        }
        Ok(false)
    }

    /// Drops the cases at these positions, which are in order, and concludes the goals that have no other.
    fn exclude(&mut self, positions: &[usize]) {
        let mut goals: Vec<GoalId> = positions.iter().map(|&at| self.open[at].0).collect();
        goals.dedup();
        for &at in positions.iter().rev() {
            self.open.remove(at);
        }

        goals.retain(|&goal| self.open.iter().all(|&(other, _)| other != goal));
        self.conclusions.extend(goals.into_iter().map(Conclusion::Unreachable));
    }

    /// Looks at the path to a state in which a case may hold. Returns whether the attempt can still show something.
    fn examine(&mut self, attempt: &mut Attempt<'a>, case: usize, state: StateIndex) -> bool {
        let Problem { strategy, ref goals, .. } = self.problem;
        let (id, case) = self.open[attempt.positions[case]];
        let moves = attempt.fixpoint.path_to(state);
        self.earlier_work += 10 * moves.len() as Work;

        let real_scope = &attempt.fixpoint.real_scope;
        if let Some((end, goal)) = Configuration::after(real_scope, &moves).zip(goals.get(id))
            && let real = ExactQueues(real_scope, &end)
            && real.reaches(goal, real.is_stuck())
        {
            self.conclusions.push(Conclusion::Reached(id, [moves, real.heads(goal)].concat()));
            self.retain(|other| other != id);
            return false;
        }
        if !self.sharpen(attempt, case, state) {
            self.retain(|other| other != id);
            return false;
        }

        // The goal needs a sharper fixpoint, but this one may yet prove the others.
        for (is_sought, &at) in attempt.fixpoint.is_sought.iter_mut().zip(&attempt.positions) {
            *is_sought &= self.open[at].0 != id;
        }
        strategy == Strategy::Whole && attempt.fixpoint.is_sought.contains(&true)
    }

    /// Changes the precision so that the path to this state, which is not real, is less likely. Returns false if there
    /// is no way.
    fn sharpen(&mut self, attempt: &Attempt<'a>, case: Case<'_>, state: StateIndex) -> bool {
        let fixpoint = &attempt.fixpoint;
        let moves = fixpoint.path_to(state);
        let (scope, state) = (&fixpoint.scope, fixpoint.state(state));
        let mut blamed = replay::imprecise_slots(fixpoint.key(&state), &moves);
        if let Some(test) = case.queue_test() {
            let is_watched = |slot| test.watches(scope.group.layout.queue_of(scope.pairs(slot)[0]));
            blamed.extend(scope.slots().filter(|&slot| is_watched(slot) && fixpoint.key(&state).has_tail(slot)));
        }
        if !blamed.is_empty() {
            return self.sharpen_slots(attempt, &blamed);
        }

        if let Some(process) =
            scope.missing_sender(&moves).or_else(|| case.missing_process(scope, &fixpoint.real_scope, &moves))
        {
            self.precision.processes.push(process);
            // With every process, this would repeat the other strategy.
            return self.precision.processes.len() < self.problem.group.process_count();
        }
        self.precision.mailboxes = Mailboxes::Exact;
        fixpoint.scope.mailboxes == Mailboxes::Split
    }

    fn sharpen_slots(&mut self, attempt: &Attempt<'a>, blamed: &[Slot]) -> bool {
        let long = attempt.fixpoint.long_slots();
        let sharpen_slots = |precision: &mut Precision| {
            precision.sharpen_slots(
                &attempt.precision,
                &attempt.fixpoint.scope,
                [blamed, &long],
                &self.problem.flooding,
            )
        };

        if std::mem::take(&mut self.may_fork) {
            debug_assert!(self.precision.is_at_lowest_level());
            let mut precision = self.precision.clone();
            precision.sharpening = Sharpening::Counts;
            sharpen_slots(&mut precision);
            self.fork = Some(Box::new(Self {
                open: self.open.clone(),
                precision,
                conclusions: Vec::new(),
                ..Self::new(self.problem.clone(), Sharpening::Counts)
            }));
        }
        sharpen_slots(&mut self.precision)
    }

    fn judge_victims(&mut self, attempt: &mut Attempt<'a>, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let game = attempt.fixpoint.game(budget)?;
        for (id, goal) in self.problem.goals.clone().iter() {
            if self.open.iter().all(|&(other, _)| other != id) {
                continue;
            }
            match victims::judge(&attempt.fixpoint, &game, goal, &budget.alarm, &mut self.earlier_work)? {
                Judgement::NoVictim => self.conclusions.push(Conclusion::Unreachable(id)),
                Judgement::Victim(moves) => self.conclusions.push(Conclusion::Reached(id, moves)),
                Judgement::Doubtful(slots) if self.sharpen_slots(attempt, &slots) => continue,
                Judgement::Doubtful(_) => {}
            }
            self.retain(|other| other != id);
        }
        Ok(())
    }

    fn confirm_listing(&mut self, attempt: &Attempt<'a>, listed: &mut Store) -> Result<(), Reason> {
        let comparison = listing::compare(&attempt.fixpoint, listed, &mut self.earlier_work)?;
        self.most_control_states = self.most_control_states.min(comparison.possible);
        match comparison.doubtful {
            None => self.exclude(&[0]),
            Some(state) if self.sharpen(attempt, self.open[0].1, state) => {}
            Some(_) => self.open.clear(),
        }
        Ok(())
    }
}

impl Problem<'_> {
    fn coarsest(&self, open: &[(GoalId, Case<'_>)], sharpening: Sharpening) -> Precision {
        let processes = match (self.strategy, open.first()) {
            (Strategy::Localised, Some(&(_, case))) => case.named_processes(self.group),
            _ => self.group.processes().collect(),
        };
        let splits = self.reductions.has(Reduction::SplitMailboxes) && self.group.layout.has_shared_queue();
        let mailboxes = if splits { Mailboxes::Split } else { Mailboxes::Exact };
        let mut precision = Precision::coarsest(self.group, processes, mailboxes, sharpening);
        precision.is_for_certificate = self.strategy == Strategy::OneFixpoint;
        precision
    }
}
