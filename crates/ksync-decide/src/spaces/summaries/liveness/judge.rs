//! What one fixpoint says about a claim.

use super::super::fixpoint::Fixpoint;
use super::super::game::Game;
use super::super::replay::uncovered_slots;
use super::components::{Component, Fleeting, Ledger};
use super::owing::Owing;
use super::{reach, replay, turns};
use crate::model::compiled::Move;
use crate::model::goal::Goal;
use crate::model::liveness::Claim;
use crate::model::scope::{Access, Slot};
use crate::search::StateIndex;
use crate::support::budget::Budget;
use crate::support::tuning::{LOOPS_COMPARED, MOST_LOOPS_TRIED, Work};
use crate::support::unknown::Reason;

pub(super) enum Judgement {
    /// If the fixpoint is complete, that is a proof.
    NoViolation,
    /// These moves are real.
    Broken(Vec<Move>),
    /// These slots are not sharp enough to tell.
    Doubtful(Vec<Slot>),
    /// It would hold, but for the stubborn sets.
    NeedsEveryOrder,
}

/// What the claims on one fixpoint share.
pub(super) struct Judge<'f, 'a> {
    fixpoint: &'f Fixpoint<'a>,
    is_complete: bool,
    /// Whether the stubborn sets keep every fair execution.
    keeps_fair_executions: bool,
    ledger: Ledger<'f, 'a>,
    game: Option<Game>,
}

impl<'f, 'a> Judge<'f, 'a> {
    pub(super) fn new(fixpoint: &'f Fixpoint<'a>, is_complete: bool, keeps_fair_executions: bool) -> Self {
        Self { fixpoint, is_complete, keeps_fair_executions, ledger: Ledger::new(fixpoint), game: None }
    }

    pub(super) fn work(&self) -> Work {
        self.ledger.work
    }

    pub(super) fn judge(
        &mut self,
        goal: &Goal<'_>,
        claim: &Claim<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Judgement, Reason> {
        let fixpoint = self.fixpoint;
        self.reserve(goal, budget)?;
        if let Goal::Avoidable(_) = goal {
            return self.judge_fair_executions(claim, budget);
        }

        let game = self.game.get_or_insert_with(|| reach::game(fixpoint));
        let judgement = reach::judge(fixpoint, game, (goal, claim), &budget.alarm, &mut self.ledger.work)?;
        // Every configuration has a fair continuation with no crash, so what all of those reach can be reached.
        let is_implied = matches!(judgement, Judgement::Doubtful(_))
            && self.is_complete
            && self.keeps_fair_executions
            && matches!(self.judge_fair_executions(claim, budget)?, Judgement::NoViolation);
        Ok(if is_implied { Judgement::NoViolation } else { judgement })
    }

    /// For a complete fixpoint whose paths are no executions, and so show no violation.
    pub(super) fn proves(
        &mut self,
        goal: &Goal<'_>,
        claim: &Claim<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Reason> {
        let fixpoint = self.fixpoint;
        self.reserve(goal, budget)?;
        if let Goal::OutOfReach(_) = goal {
            let game = self.game.get_or_insert_with(|| reach::game(fixpoint));
            if !game
                .certain(&reach::won_states(fixpoint, claim), &budget.alarm, &mut self.ledger.work)?
                .contains(&false)
            {
                return Ok(true);
            }
        }
        let owing = Owing::of(fixpoint, claim);
        Ok(self.keeps_fair_executions
            && !owing.states.iter().any(|&state| self.is_stuck(state))
            && self.ledger.fair_components(&owing.states, Fleeting::Waived, &budget.alarm)?.is_empty())
    }

    fn reserve(&self, goal: &Goal<'_>, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let per_state = Owing::BYTES_PER_STATE + Ledger::BYTES_PER_STATE;
        let per_step =
            if matches!(goal, Goal::OutOfReach(_)) || self.game.is_some() { Game::BYTES_PER_STEP } else { 0 };
        budget.hold(
            self.fixpoint.bytes()
                + per_state * self.fixpoint.states().len()
                + per_step * self.fixpoint.transitions.len(),
        )?;
        budget.poll()
    }

    fn is_stuck(&self, state: StateIndex) -> bool {
        self.fixpoint.is_expanded(state) && self.fixpoint.transitions.by_move(state).all(|(step, _)| step.is_crash())
    }

    fn judge_fair_executions(&mut self, claim: &Claim<'_>, budget: &Budget<'_>) -> Result<Judgement, Reason> {
        let (fixpoint, owing) = (self.fixpoint, Owing::of(self.fixpoint, claim));
        self.ledger.work += (5 * fixpoint.states().len() + fixpoint.transitions.len()) as Work;
        let components = self.ledger.fair_components(&owing.states, Fleeting::Counted, &budget.alarm)?;

        let mut homes = vec![None; fixpoint.states().len()];
        for component in &components {
            component.states.iter().for_each(|state| homes[state.index()] = Some(component));
        }
        let ends = owing.states.iter().filter(|&&state| homes[state.index()].is_some() || self.is_stuck(state));

        let ends: Vec<StateIndex> = ends.take(MOST_LOOPS_TRIED).copied().collect();
        let (mut real, mut blamed) = (Vec::new(), None);
        for end in ends {
            budget.alarm.check()?;
            match self.real_execution(&owing, end, homes[end.index()]) {
                Ok(moves) => real.push(moves),
                Err(slots) => drop(blamed.get_or_insert(slots)),
            }
            if real.len() == LOOPS_COMPARED {
                break;
            }
        }
        if let Some(judgement) =
            real.into_iter().min_by_key(Vec::len).map(Judgement::Broken).or(blamed.map(Judgement::Doubtful))
        {
            return Ok(judgement);
        }

        let may_be_unfair_twin =
            self.is_complete && self.ledger.duties.fleeting().next().is_some() && fixpoint.is_reduced();
        let needs_every_order = may_be_unfair_twin
            && !self.ledger.fair_components(&owing.states, Fleeting::Waived, &budget.alarm)?.is_empty();
        Ok(if needs_every_order { Judgement::NeedsEveryOrder } else { Judgement::NoViolation })
    }

    /// Real moves that end stuck in this state, or loop from it in its component. Or else the slots that are to blame.
    fn real_execution(
        &mut self,
        owing: &Owing,
        end: StateIndex,
        component: Option<&Component>,
    ) -> Result<Vec<Move>, Vec<Slot>> {
        let fixpoint = self.fixpoint;
        let stem = owing.way_to(fixpoint, end);
        let turn = match component {
            Some(component) => turns::turn_from(&mut self.ledger, component, end).ok_or_else(Vec::new)?,
            None => Vec::new(),
        };
        if replay::is_fair_for_ever(&fixpoint.real_scope, &self.ledger.duties, [&stem, &turn], &mut self.ledger.work) {
            return Ok([stem, vec![Move::Repeat], turn].concat());
        }

        let blamed = uncovered_slots(fixpoint.key(&fixpoint.state(end)), &fixpoint.details, &stem);
        let is_read = |&slot: &Slot| turn.iter().any(|&step| fixpoint.scope.access(step) == Access::Reads(slot));
        Err(if blamed.is_empty() { fixpoint.long_slots().into_iter().filter(is_read).collect() } else { blamed })
    }
}
