//! Whether a target can be reached from every state of a fixpoint.

use super::super::fixpoint::Fixpoint;
use super::super::game::{Game, Step};
use super::super::victims::real_way_to;
use super::judge::Judgement;
use crate::model::goal::Goal;
use crate::model::liveness::Claim;
use crate::model::scope::Access;
use crate::support::budget::Alarm;
use crate::support::collections::Lists;
use crate::support::tuning::{MOST_VICTIM_PATHS, Work};
use crate::support::unknown::Reason;

/// Its steps, less the crashes. Where sorting moves a queue from slot to slot, the game is not told which a step reads.
pub(super) fn game(fixpoint: &Fixpoint<'_>) -> Game {
    let (mut steps, mut outcomes) = (Vec::new(), Lists::default());
    for from in fixpoint.states() {
        for (step, targets) in fixpoint.transitions.by_move(from).filter(|(step, _)| !step.is_crash()) {
            let is_first = |&(at, target): &(usize, _)| !targets[..at].contains(target);
            outcomes.push(targets.iter().enumerate().filter(is_first).map(|(_, &target)| target));
            steps.push(Step {
                from,
                access: if fixpoint.sorter().is_some() { Access::None } else { fixpoint.scope.access(step) },
            });
        }
    }
    Game::new(fixpoint.states().len(), steps, outcomes)
}

/// A state that has not been expanded gets the benefit of the doubt.
pub(super) fn won_states(fixpoint: &Fixpoint<'_>, claim: &Claim<'_>) -> Vec<bool> {
    let mut control = Vec::new();
    let is_won = |state| {
        fixpoint.load_control(state, &mut control);
        !fixpoint.is_expanded(state) || claim.is_target(&control)
    };
    fixpoint.states().map(is_won).collect()
}

pub(super) fn judge(
    fixpoint: &Fixpoint<'_>,
    game: &Game,
    (goal, claim): (&Goal<'_>, &Claim<'_>),
    alarm: &Alarm,
    work: &mut Work,
) -> Result<Judgement, Reason> {
    let is_won = won_states(fixpoint, claim);
    let is_possible = game.possible(&is_won, work);
    let mut blamed = None;
    for state in fixpoint.states().filter(|state| !is_possible[state.index()]).take(MOST_VICTIM_PATHS) {
        match real_way_to(fixpoint, state, goal, work) {
            Ok(moves) => return Ok(Judgement::Broken(moves)),
            Err(slots) => drop(blamed.get_or_insert(slots)),
        }
    }
    if let Some(slots) = blamed {
        return Ok(Judgement::Doubtful(slots));
    }
    if fixpoint.long_slots().is_empty() || !fixpoint.states().all(|state| fixpoint.is_expanded(state)) {
        return Ok(Judgement::NoViolation);
    }
    let is_certain = game.certain(&is_won, alarm, work)?;
    Ok(if is_certain.contains(&false) {
        Judgement::Doubtful(game.doubtful_slots(&is_certain))
    } else {
        Judgement::NoViolation
    })
}
