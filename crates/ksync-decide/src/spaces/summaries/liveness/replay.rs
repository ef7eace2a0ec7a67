//! Trying a stem and a loop from a fixpoint on real queues.

use crate::model::compiled::{Group, LocalState, Message, Move};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::fairness::{Duties, Duty};
use crate::model::queues::Queues;
use crate::model::scope::{Access, Scope};
use crate::soundness::Features;
use crate::support::collections::HashSet;
use crate::support::tuning::Work;

/// Whether the turn can be repeated after the stem, and is then fair. With no turn, whether the stem ends stuck.
///
/// A turn that changes the queues is repeated until what the stem left has been read and each growing queue is longer
/// than a turn, since until then the next turn may differ.
pub(crate) fn is_fair_for_ever(
    scope: &Scope<'_>,
    duties: &Duties<'_>,
    [stem, turn]: [&[Move]; 2],
    work: &mut Work,
) -> bool {
    *work += 100 + 10 * stem.len() as Work;
    let Some(mut now) = Configuration::after(scope, stem) else { return false };
    if turn.is_empty() {
        return ExactQueues(scope, &now).is_stuck();
    }
    let mut gains = vec![0_isize; scope.group.message_count()];
    for (access, edge) in turn.iter().filter_map(|&step| Some((scope.access(step), step.edge()?))) {
        gains[edge.message.index()] +=
            isize::from(matches!(access, Access::Writes(_))) - isize::from(matches!(access, Access::Reads(_)));
    }
    if gains.iter().any(|&gain| gain < 0) {
        return false;
    }

    for _ in 0..2 + now.queued.len() + 2 * turn.len() {
        let before = now.clone();
        *work += (turn.len() * now.effort()) as Work;
        if !take_turn(scope, &mut now, turn, |_, _| {}) {
            return false;
        }
        if now == before {
            break;
        }
    }
    let met: HashSet<Duty> = turn.iter().flat_map(|&step| duties.met_by(step)).collect();
    let mut is_fair = turn.iter().filter_map(|&step| duties.raised_by(step)).all(|duty| met.contains(&duty));
    let mut is_regular = true;
    let look = |queues: ExactQueues<'_>, step| {
        is_fair &= duties.raised_in(queues).all(|duty| met.contains(&duty));
        is_regular &= !reorders_growing_queue(queues, step, turn, &gains);
    };
    take_turn(scope, &mut now, turn, look) && is_fair && is_regular
}

/// Whether the step passes over a message that the turn looks at, while those pile up. No number of turns then shows
/// that the next is possible.
fn reorders_growing_queue(
    ExactQueues(scope, now): ExactQueues<'_>,
    step: Move,
    turn: &[Move],
    gains: &[isize],
) -> bool {
    let Some(taken) = step.received().filter(|_| scope.group.layout.has(Features::DEFERRAL)) else { return false };
    let messages = scope.messages(scope.slot_of(taken));
    let is_seen = |message: &&Message| {
        let mut receives =
            turn.iter().enumerate().filter(|(_, step)| step.received().is_some_and(|other| messages.contains(&other)));
        receives.any(|(at, _)| !scope.group.skipped(source(scope.group, turn, at)).contains(message))
    };
    let mut seen = now.queued[now.positions(messages)].iter().filter(is_seen);
    seen.clone().any(|message| gains[message.index()] > 0) && seen.next() != Some(&taken)
}

/// The local state that a step of the turn starts in.
fn source(group: &Group, turn: &[Move], at: usize) -> LocalState {
    let mover = turn[at].target().map(|to| group.owner(to));
    let mut earlier = turn[..at].iter().rev().chain(turn[at..].iter().rev()).flat_map(|step| step.targets());
    earlier.find(|&local| Some(group.owner(local)) == mover).expect("the step itself has a target")
}

/// Shows each step with the configuration before it. Returns whether all were possible.
fn take_turn(
    scope: &Scope<'_>,
    now: &mut Configuration,
    turn: &[Move],
    mut look: impl FnMut(ExactQueues<'_>, Move),
) -> bool {
    for &step in turn {
        if !ExactQueues(scope, now).may_allow(step) {
            return false;
        }
        look(ExactQueues(scope, now), step);
        now.make(scope, step);
    }
    true
}
