//! Whether an execution ends with a loop that can be repeated for ever, and is then fair.
//!
//! This goes by the definitions, on the replay's own queues, and shares nothing with the searches. Where queues grow, a
//! later turn may offer a process more than the first did. So fairness is judged on a turn from which on nothing changes:
//! one in which all that the stem left has been read, if it ever is, and each growing queue is longer than a turn.

use std::collections::HashSet;

use ksync_automata::msc::{Kind, Name, ProcessId};
use ksync_automata::{Configuration, Execution, Queue, Step, System};

use super::repetition::{Lane, Traffic, traffic};

/// A label on a queue and, unless that is a named channel, its sender.
type Message = (Queue, Option<ProcessId>, Name);

/// What a fair execution does infinitely often, if it has cause to infinitely often.
#[derive(PartialEq, Eq, Hash)]
enum Obligation {
    Step(ProcessId),
    Remove(ProcessId, Message),
    Keep(Message),
}

/// The loop has the steps from `start` on.
pub(crate) fn is_fair_loop(execution: &Execution, start: usize) -> bool {
    let (system, Some((stem, turn))) = (execution.system(), execution.steps().split_at_checked(start)) else {
        return false;
    };
    let Ok(before) = Execution::replay(system, stem.iter().copied()) else { return false };
    let (before, after) = (before.end(), execution.end());
    let is_closed = before.control() == after.control() && !before.is_mid_rendezvous() && !after.is_mid_rendezvous();
    let allows_it = |(&(queue, _), lane): (&Lane, &Traffic)| {
        let gain = lane.gain(execution, &(start..start + turn.len()));
        gain.is_some_and(|gain| gain == 0 || system.queue_kind(queue).capacity.is_none())
    };
    !turn.is_empty()
        && is_closed
        && !turn.iter().any(|&step| system.is_crash(step))
        && traffic(execution).iter().all(allows_it)
        && is_fair_in_the_end(after.clone(), turn) == Some(true)
}

fn is_fair_in_the_end(mut now: Configuration, turn: &[Step]) -> Option<bool> {
    let system = now.system().clone();
    for _ in 0..2 + now.queued().count() + 2 * turn.len() {
        let before = now.clone();
        turn.iter().try_for_each(|&step| now.step(step)).ok()?;
        if now == before {
            break;
        }
    }

    let (mut owed, mut done) = (HashSet::new(), HashSet::new());
    for &step in turn {
        // The receive of a rendezvous is possible together with its send.
        for possible in now.enabled().into_iter().filter(|_| !now.is_mid_rendezvous()) {
            owed.extend(of_mover(&system, possible));
            if is_handed_over(&system, possible) {
                let mut halfway = now.clone();
                halfway.step(possible).ok()?;
                owed.extend(halfway.enabled().into_iter().flat_map(|receive| of_mover(&system, receive)));
            }
        }
        if let Some((Kind::Send, message, is_lost)) = action(&system, step) {
            if is_lost { &mut owed } else { &mut done }.insert(Obligation::Keep(message));
        }
        done.extend(of_mover(&system, step));
        now.step(step).ok()?;
    }
    Some(owed.is_subset(&done))
}

fn is_handed_over(system: &System, step: Step) -> bool {
    action(system, step)
        .is_some_and(|(kind, (queue, ..), _)| kind == Kind::Send && system.queue_kind(queue).is_rendezvous())
}

/// What the step does with which message, and whether that is a loss or a copy.
fn action(system: &System, step: Step) -> Option<(Kind, Message, bool)> {
    let (kind, envelope) = step.transition.effect.envelope(step.process)?;
    let (queue, label) = (system.queue_of(envelope), envelope.label);
    let sender = (!matches!(queue, Queue::Channel(_))).then_some(envelope.sender);
    Some((kind, (queue, sender, system.label_text(label).clone()), system.is_lost(label) || system.is_copy(label)))
}

fn of_mover(system: &System, step: Step) -> impl Iterator<Item = Obligation> + use<> {
    let removed = action(system, step).filter(|&(kind, _, is_copy)| kind == Kind::Receive && !is_copy);
    removed
        .map(|(_, message, _)| Obligation::Remove(step.process, message))
        .into_iter()
        .chain([Obligation::Step(step.process)])
}
