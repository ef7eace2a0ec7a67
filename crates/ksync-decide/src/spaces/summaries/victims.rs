//! Starved processes and unread queues, judged on a complete fixpoint of all processes with exact mailboxes.
//!
//! The fixpoint serves [`Case::Waits`](super::case::Case::Waits) for every process, so each real run can be extended to
//! one that it covers. A victim stays a victim, so if there is one, some configuration that the fixpoint covers has it.
//! And if a configuration that it covers has a run in which the victim moves, the fixpoint has a path with such a step.

use super::fixpoint::Fixpoint;
use super::game::Game;
use super::replay;
use crate::model::compiled::{Move, Victim};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::Goal;
use crate::model::queues::Queues;
use crate::model::scope::Slot;
use crate::search::StateIndex;
use crate::support::budget::Alarm;
use crate::support::tuning::{MOST_VICTIM_PATHS, Work};
use crate::support::unknown::Reason;

pub(super) enum Judgement {
    NoVictim,
    /// These moves are real, and the fixpoint proves the victim at their end.
    Victim(Vec<Move>),
    /// These slots are not sharp enough to tell.
    Doubtful(Vec<Slot>),
}

pub(super) fn judge(
    fixpoint: &Fixpoint<'_>,
    game: &Game,
    goal: &Goal<'_>,
    alarm: &Alarm,
    work: &mut Work,
) -> Result<Judgement, Reason> {
    let suspects: Vec<Victim> = goal.suspects(fixpoint.scope.group).collect();

    let mut is_clear = vec![Vec::new(); suspects.len()];
    for index in fixpoint.states() {
        let state = fixpoint.state(index);
        for (is_clear, &suspect) in is_clear.iter_mut().zip(&suspects) {
            is_clear.push(!fixpoint.key(&state).is_waiting(suspect));
        }
        *work += 10 + 3 * suspects.len() as Work;
    }

    let mut doubt: Option<Vec<Slot>> = None;
    for (is_clear, suspect) in is_clear.iter().zip(suspects) {
        alarm.check()?;
        let is_certain = game.certain(is_clear, alarm, work)?;
        if !is_certain.contains(&false) {
            continue;
        }

        let is_possible = game.possible(is_clear, work);
        let mut blamed = Vec::new();
        for index in fixpoint.states().filter(|index| !is_possible[index.index()]).take(MOST_VICTIM_PATHS) {
            match real_way_to(fixpoint, index, goal, work) {
                Ok(moves) => return Ok(Judgement::Victim([moves, vec![Move::Never(suspect)]].concat())),
                Err(slots) if blamed.is_empty() => blamed = slots,
                Err(_) => {}
            }
        }
        doubt.get_or_insert_default().extend(if blamed.is_empty() { game.doubtful_slots(&is_certain) } else { blamed });
    }
    Ok(doubt.map_or(Judgement::NoVictim, Judgement::Doubtful))
}

/// Real moves to a configuration that the state covers, or else the slots that are to blame.
pub(super) fn real_way_to(
    fixpoint: &Fixpoint<'_>,
    index: StateIndex,
    goal: &Goal<'_>,
    work: &mut Work,
) -> Result<Vec<Move>, Vec<Slot>> {
    let moves = fixpoint.path_to(index);
    *work += 100 + 20 * moves.len() as Work;
    let blamed = replay::uncovered_slots(fixpoint.key(&fixpoint.state(index)), &fixpoint.details, &moves);
    if !blamed.is_empty() {
        return Err(blamed);
    }
    let end = Configuration::after(&fixpoint.real_scope, &moves).ok_or(blamed)?;
    Ok([moves, ExactQueues(&fixpoint.real_scope, &end).heads(goal)].concat())
}
