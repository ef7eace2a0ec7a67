//! The checker of certificates. It is meant to be read, and is slow where that makes it plainer.

use std::collections::HashMap;
use std::rc::Rc;

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, Fault, Queue, StateId, Step, System, Transition};

use super::contents::Contents;
use super::evident::is_evident;
use super::invariant::{Invariant, Lane, Pairs, Shape, State, lane_of};
use super::queue::{with_symbol, without_head, without_oldest};
use super::rejection::Rejection;
use crate::soundness::{Features, GoalKinds, Needs, Support};
use crate::support::budget::Budget;
use crate::support::unknown::Reason;

pub(super) fn check(contents: &Contents, system: &System, budget: &mut Budget<'_>) -> Result<(), Rejection> {
    if contents.system.with_settings_of(system.network()) != *system {
        return Err(Rejection::OtherSystem);
    }
    if contents.system.semantics() != system.semantics() {
        return Err(Rejection::OtherSemantics(contents.system.semantics()));
    }

    if contents.system.network() != system.network() {
        return Err(Rejection::OtherNetwork(contents.system.network().clone()));
    }
    if !Support::CERTIFICATES.covers(Needs(Features::of(system), GoalKinds::empty())) {
        return Err(Rejection::Unfinished(Reason::NotChecked));
    }
    for &claim in &contents.evident {
        if !is_evident(claim, system, budget).map_err(Rejection::Unfinished)? {
            return Err(Rejection::NotEvident(format!("{claim:?}").to_lowercase()));
        }
    }
    let is_all_evident = !contents.evident.is_empty() && contents.faults.is_empty() && contents.never.is_empty();
    if !contents.states.is_empty() || contents.diagram.is_none() && !is_all_evident {
        check_list(contents, system, budget)?;
    }
    contents.diagram.iter().try_for_each(|diagram| super::diagram::check(contents, diagram, system, budget))
}

fn check_list(contents: &Contents, system: &System, budget: &mut Budget<'_>) -> Result<(), Rejection> {
    let invariant = Invariant::resolve(contents, system, budget)?;
    let by_key: HashMap<Key<'_>, &State> = invariant.states.iter().map(|state| (key(state), state)).collect();
    let is_covered = |state: &State| {
        let has_its_pairs =
            |known: &&State| state.queues.iter().all(|(name, summary)| summary.1.is_subset(&known.queues[name].1));
        by_key.get(&key(state)).is_some_and(has_its_pairs)
    };

    if !is_covered(&State { control: system.start().control().to_vec(), queues: Default::default(), crashes: 0 }) {
        return Err(Rejection::NotInitial);
    }
    for (at, state) in invariant.states.iter().enumerate() {
        if let Some(fault) =
            contents.faults.iter().map(|&name| name.into()).find(|&fault| has_fault(system, state, fault))
        {
            return Err(Rejection::HasFault { state: at, fault });
        }
        let is_unexplored = system.processes().any(|id| system.process(id).is_unexplored(state.control[id.index()]));
        if is_unexplored || invariant.never.iter().any(|target| target.contains(&state.control)) {
            return Err(Rejection::HasBadState { state: at });
        }
        for (step, partner) in enabled(system, state).into_iter().chain(crashes(system, state)) {
            budget.poll().map_err(Rejection::Unfinished)?;
            if !after(system, &invariant, state, step, partner).is_some_and(|states| states.iter().all(is_covered)) {
                return Err(Rejection::NotInductive { state: at, step: system.record(step) });
            }
        }
    }
    Ok(())
}

type Key<'a> = (&'a [StateId], usize, Vec<(Lane, &'a Shape)>);

/// A step and, if it sends on a queue of capacity 0, the receive that it meets.
type JointStep = (Step, Option<Step>);

fn key(state: &State) -> Key<'_> {
    (&state.control, state.crashes, state.queues.iter().map(|(&lane, summary)| (lane, &summary.0)).collect())
}

/// It is exact for a queue with a capacity, which is kept whole in its prefixes.
fn length(state: &State, queue: Queue) -> usize {
    state.queues.iter().filter(|((other, _), _)| *other == queue).map(|(_, summary)| summary.0.prefix.len()).sum()
}

/// The oldest message that the process does not skip, in the lane of the one that it wants.
fn head(system: &System, state: &State, process: ProcessId, wanted: Envelope) -> Option<Envelope> {
    let (shape, _) = &**state.queues.get(&lane_of(system, wanted))?;
    let mut messages = shape.prefix.iter().chain(&shape.firsts).map(|&(message, _)| message);
    messages.find(|&message| !system.skips(process, state.control[process.index()], message))
}

/// Whether it is a receive that faces another head, which no other reader has a transition for.
fn is_blocked(system: &System, state: &State, process: ProcessId, transition: &Transition) -> bool {
    let Some((Kind::Receive, wanted)) = transition.effect.envelope(process) else { return false };
    head(system, state, process, wanted).is_some_and(|head| {
        let may_take = |&reader: &ProcessId| reader != process && system.has_receive_of(reader, head);
        !head.is_like(wanted) && !system.readers(&system.queue_of(wanted)).iter().any(may_take)
    })
}

fn options<'a>(system: &'a System, state: &'a State) -> impl Iterator<Item = Step> + 'a {
    system.processes().flat_map(|process| {
        let outgoing = system.process(process).outgoing(state.control[process.index()]);
        outgoing.iter().map(move |&transition| Step { process, transition })
    })
}

/// All steps but the crashes.
fn enabled(system: &System, state: &State) -> Vec<JointStep> {
    let mut steps = Vec::new();
    for step in options(system, state) {
        let Some((kind, message)) = step.transition.effect.envelope(step.process) else {
            steps.push((step, None));
            continue;
        };
        let queue = system.queue_of(message);
        let meets = |other: &Step| {
            let action = other.transition.effect.envelope(other.process).filter(|_| other.process != step.process);
            matches!(action, Some((Kind::Receive, wanted)) if wanted.is_like(message) && system.queue_of(wanted) == queue)
        };
        let is_possible = match (kind, system.queue_kind(queue).capacity) {
            (Kind::Send, Some(0)) => {
                steps.extend(options(system, state).filter(meets).map(|receive| (step, Some(receive))));
                false
            }
            (Kind::Send, capacity) => capacity.is_none_or(|capacity| length(state, queue) < capacity),
            (Kind::Receive, _) => head(system, state, step.process, message).is_some_and(|head| head.is_like(message)),
        };
        steps.extend(is_possible.then_some((step, None)));
    }
    steps
}

fn crashes(system: &System, state: &State) -> Vec<JointStep> {
    let may_crash = system.network().max_crashes.is_none_or(|most| state.crashes < most);
    let of = |process: ProcessId| {
        let crashes = system.process(process).crashes_from(state.control[process.index()]);
        crashes.iter().map(move |&transition| (Step { process, transition }, None))
    };
    system.processes().filter(|_| may_crash).flat_map(of).collect()
}

fn has_fault(system: &System, state: &State, fault: Fault) -> bool {
    let locals = || system.processes().zip(state.control.iter().copied());
    let all_final = locals().all(|(process, local)| system.process(process).is_final(local));
    let is_blocked = |(process, local): (ProcessId, StateId)| {
        let outgoing = system.process(process).outgoing(local);
        !outgoing.is_empty() && outgoing.iter().all(|transition| is_blocked(system, state, process, transition))
    };
    match fault {
        Fault::Deadlock => !all_final && enabled(system, state).is_empty(),
        Fault::Orphan => all_final && !state.queues.is_empty() && enabled(system, state).is_empty(),
        _ => locals().any(is_blocked),
    }
}

/// States that together stand for all that an enabled step can lead to. `None` if it uses a queue that is not
/// described.
fn after(
    system: &System,
    invariant: &Invariant,
    state: &State,
    step: Step,
    partner: Option<Step>,
) -> Option<Vec<State>> {
    let mut next = state.clone();
    for Step { process, transition } in [step].into_iter().chain(partner) {
        next.control[process.index()] = transition.to;
    }
    next.crashes += usize::from(system.is_crash(step) && system.network().max_crashes.is_some());
    let action = step.transition.effect.envelope(step.process);
    let Some((kind, message)) = action.filter(|(_, message)| !system.is_lost(message.label) && partner.is_none())
    else {
        return Some(vec![next]);
    };
    let lane @ (queue, _) = lane_of(system, message);
    let after_a_copy = (kind == Kind::Receive && system.queue_kind(queue).is_duplicating).then(|| next.clone());

    let detail = invariant.details.get(&queue)?;
    let (shape, pairs) = Rc::unwrap_or_clone(next.queues.remove(&lane).unwrap_or_default());
    let summaries = match kind {
        Kind::Send => {
            vec![with_symbol(detail, shape, pairs, (message, detail.is_tagged.then_some(step.transition.to)))]
        }
        Kind::Receive if detail.is_read_selectively => without_oldest(detail, &shape, message),
        Kind::Receive => without_head(detail, &shape, &pairs),
    };

    let with_summary = |summary: (Shape, Pairs)| {
        let mut state = next.clone();
        if !summary.0.prefix.is_empty() {
            state.queues.insert(lane, Rc::new(summary));
        }
        state
    };
    Some(summaries.into_iter().map(with_summary).chain(after_a_copy).collect())
}
