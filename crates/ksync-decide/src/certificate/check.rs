//! The checker of certificates. It is meant to be read, and is slow where that makes it plainer.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Fault, Queue, StateId, Step, System, Transition};

use super::contents::Contents;
use super::invariant::{Detail, Invariant, Pairs, Shape, State, Symbol};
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
    if !Support::CERTIFICATES
        .covers(Needs(system.network().features().map(Features::from).collect(), GoalKinds::empty()))
    {
        return Err(Rejection::Unfinished(Reason::NotChecked));
    }
    let invariant = Invariant::resolve(contents, system, budget)?;
    let by_key: HashMap<Key<'_>, &State> = invariant.states.iter().map(|state| (key(state), state)).collect();
    let is_covered = |state: &State| {
        let has_its_pairs =
            |known: &&State| state.queues.iter().all(|(name, summary)| summary.1.is_subset(&known.queues[name].1));
        by_key.get(&key(state)).is_some_and(has_its_pairs)
    };

    if !is_covered(&State { control: system.start().control().to_vec(), queues: Default::default() }) {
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
        for step in enabled(system, state) {
            budget.poll().map_err(Rejection::Unfinished)?;
            if !after(system, &invariant, state, step).is_some_and(|states| states.iter().all(is_covered)) {
                return Err(Rejection::NotInductive { state: at, step: system.record(step) });
            }
        }
    }
    Ok(())
}

type Key<'a> = (&'a [StateId], Vec<(Queue, &'a Shape)>);

fn key(state: &State) -> Key<'_> {
    (&state.control, state.queues.iter().map(|(&name, summary)| (name, &summary.0)).collect())
}

/// The exact start of a queue. One with a capacity has no more.
fn prefix(state: &State, queue: Queue) -> &[Symbol] {
    state.queues.get(&queue).map_or(&[], |summary| &summary.0.prefix)
}

fn is_possible(system: &System, state: &State, process: ProcessId, transition: &Transition) -> bool {
    let Some((kind, message)) = transition.effect.envelope(process) else { return true };
    let queue = system.queue_of(message);
    match kind {
        Kind::Send => system.capacity(queue).is_none_or(|capacity| prefix(state, queue).len() < capacity.get()),
        Kind::Receive => prefix(state, queue).first().is_some_and(|(head, _)| head.is_like(message)),
    }
}

/// Whether it is a receive that faces another head, which no other reader has a transition for.
fn is_blocked(system: &System, state: &State, process: ProcessId, transition: &Transition) -> bool {
    let Some((Kind::Receive, wanted)) = transition.effect.envelope(process) else { return false };
    let queue = system.queue_of(wanted);
    prefix(state, queue).first().is_some_and(|&(head, _)| {
        let may_take = |&reader: &ProcessId| reader != process && system.has_receive_of(reader, head);
        !head.is_like(wanted) && !system.readers(&queue).iter().any(may_take)
    })
}

fn enabled(system: &System, state: &State) -> Vec<Step> {
    let mut steps = Vec::new();
    for (process, &local) in system.processes().zip(&state.control) {
        for &transition in system.process(process).outgoing(local) {
            if is_possible(system, state, process, &transition) {
                steps.push(Step { process, transition });
            }
        }
    }
    steps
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
    Step { process, transition }: Step,
) -> Option<Vec<State>> {
    let mut next = state.clone();
    next.control[process.index()] = transition.to;
    let Some((kind, message)) =
        transition.effect.envelope(process).filter(|(_, message)| !system.is_lost(message.label))
    else {
        return Some(vec![next]);
    };
    let name = system.queue_of(message);

    let detail = invariant.details.get(&name)?;
    let (shape, pairs) = Rc::unwrap_or_clone(next.queues.remove(&name).unwrap_or_default());
    let summaries = match kind {
        Kind::Send => vec![with_symbol(detail, shape, pairs, (message, detail.is_tagged.then_some(transition.to)))],
        Kind::Receive => without_head(detail, &shape, &pairs),
    };

    let with_summary = |summary: (Shape, Pairs)| {
        let mut state = next.clone();
        if !summary.0.prefix.is_empty() {
            state.queues.insert(name, Rc::new(summary));
        }
        state
    };
    Some(summaries.into_iter().map(with_summary).collect())
}

fn with_symbol(detail: &Detail, mut shape: Shape, mut pairs: Pairs, symbol: Symbol) -> (Shape, Pairs) {
    if shape.prefix.len() < detail.prefix {
        shape.prefix.push(symbol);
    } else {
        pairs.insert((shape.last.replace(symbol).unwrap_or(shape.prefix[detail.prefix - 1]), symbol));
        if detail.counted.contains(&symbol) {
            let count = shape.counts.entry(symbol).or_default();
            *count = detail.many.min(count.saturating_add(1));
        }
    }
    (shape, pairs)
}

fn without_head(detail: &Detail, shape: &Shape, pairs: &Pairs) -> Vec<(Shape, Pairs)> {
    let exactly = |prefix: Vec<Symbol>| (Shape { prefix, ..Shape::default() }, Pairs::new());
    let Some(last) = shape.last else { return vec![exactly(shape.prefix[1..].to_vec())] };

    // The first symbol of the tail moves up into the prefix.
    let mut summaries = Vec::new();
    for &(_, moved) in pairs.iter().filter(|(earlier, _)| Some(earlier) == shape.prefix.last()) {
        let prefix = [&shape.prefix[1..], &[moved]].concat();
        let remaining = match shape.counts.get(&moved) {
            None if detail.counted.contains(&moved) => vec![],
            None => vec![0],
            Some(&count) if count == detail.many => vec![count - 1, count],
            Some(&count) => vec![count - 1],
        };

        for count in remaining {
            let mut counts = shape.counts.clone();
            counts.insert(moved, count);
            counts.retain(|_, count| *count > 0);
            if moved == last && counts.is_empty() {
                summaries.push(exactly(prefix.clone()));
            }

            let is_present = |symbol| counts.contains_key(symbol) || !detail.counted.contains(symbol);
            let possible: Pairs = pairs.iter().filter(|(_, later)| is_present(later)).copied().collect();
            let used = on_a_path(&possible, moved, last);
            if !used.is_empty() && counts.keys().all(|symbol| used.iter().any(|(_, later)| later == symbol)) {
                summaries.push((Shape { prefix: prefix.clone(), last: Some(last), counts }, used));
            }
        }
    }
    summaries
}

/// The pairs that lie on some path from `first` to `last`.
fn on_a_path(pairs: &Pairs, first: Symbol, last: Symbol) -> Pairs {
    let mut after_first = BTreeSet::from([first]);
    let mut before_last = BTreeSet::from([last]);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &(earlier, later) in pairs {
            has_grown |= after_first.contains(&earlier) && after_first.insert(later);
            has_grown |= before_last.contains(&later) && before_last.insert(earlier);
        }
    }
    pairs
        .iter()
        .filter(|(earlier, later)| after_first.contains(earlier) && before_last.contains(later))
        .copied()
        .collect()
}
