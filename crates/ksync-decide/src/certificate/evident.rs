//! Claims that need no invariant, since each automaton shows them by itself.
//!
//! A state *may wait* unless it has an internal step, or a send to a queue without a capacity. Only in such a state can a
//! process be without a step. Every test here is about all states that the transitions and crashes of a process lead to,
//! and so holds whatever the queues do.

use std::collections::{BTreeMap, BTreeSet};

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, Process, StateId, System, Transition};

use super::contents::ClaimName;
use super::invariant::{Lane, lane_of};
use crate::support::budget::Budget;
use crate::support::unknown::Reason;

pub(crate) fn is_evident(claim: ClaimName, system: &System, budget: &mut Budget<'_>) -> Result<bool, Reason> {
    let states = system.processes().map(|id| (id, reachable_states(system.process(id)))).collect();
    let automata = Automata { system, states };
    if !automata.all_states(|id, state| !system.process(id).is_unexplored(state)) {
        return Ok(false);
    }
    let is_final = |id, state| system.process(id).is_final(state);
    let waits_only_if_final = automata.all_states(|id, state| is_final(id, state) || !automata.may_wait(id, state));
    Ok(match claim {
        ClaimName::Progress => waits_only_if_final,
        ClaimName::Deadlock => waits_only_if_final || automata.one_never_waits_in(|_, _| true),
        // A reader that can always get to take a head has a step while there is one.
        ClaimName::Orphan => automata.one_never_waits_in(is_final) || automata.takes_every_head(budget)?,
        ClaimName::Delivery => automata.takes_every_head(budget)?,
        ClaimName::Unspecified => automata.is_never_blocked(budget)?,
    })
}

struct Automata<'a> {
    system: &'a System,
    states: BTreeMap<ProcessId, BTreeSet<StateId>>,
}

impl Automata<'_> {
    fn pairs(&self) -> impl Iterator<Item = (ProcessId, StateId)> {
        self.states.iter().flat_map(|(&id, states)| states.iter().map(move |&state| (id, state)))
    }

    fn all_states(&self, test: impl Fn(ProcessId, StateId) -> bool) -> bool {
        self.pairs().all(|(id, state)| test(id, state))
    }

    fn never_waits(&self, id: ProcessId, transition: &Transition) -> bool {
        let has_room = |message| self.system.queue_kind(self.system.queue_of(message)).capacity.is_none();
        transition.effect.envelope(id).is_none_or(|(kind, message)| kind == Kind::Send && has_room(message))
    }

    fn may_wait(&self, id: ProcessId, state: StateId) -> bool {
        !self.system.process(id).outgoing(state).iter().any(|transition| self.never_waits(id, transition))
    }

    /// Whether some process has a step in each of its states that pass the test.
    fn one_never_waits_in(&self, test: impl Fn(ProcessId, StateId) -> bool) -> bool {
        self.states.iter().any(|(&id, states)| !states.iter().any(|&state| test(id, state) && self.may_wait(id, state)))
    }

    /// The messages that may be in each lane.
    fn sent(&self) -> BTreeMap<Lane, BTreeSet<Envelope>> {
        let mut sent: BTreeMap<Lane, BTreeSet<Envelope>> = BTreeMap::new();
        for (id, state) in self.pairs() {
            for transition in self.system.process(id).outgoing(state) {
                match transition.effect.envelope(id) {
                    Some((Kind::Send, message)) if !self.system.is_lost(message.label) => {
                        sent.entry(lane_of(self.system, message)).or_default().insert(message);
                    }
                    _ => {}
                }
            }
        }
        sent
    }

    /// Whether each message has a reader that can get to take it from every state, by steps that never wait. Those leave
    /// the heads of the queues as they are.
    fn takes_every_head(&self, budget: &mut Budget<'_>) -> Result<bool, Reason> {
        let mut earlier: BTreeMap<(ProcessId, StateId), Vec<StateId>> = BTreeMap::new();
        for (id, state) in self.pairs() {
            for own in self.system.process(id).outgoing(state).iter().filter(|own| self.never_waits(id, own)) {
                earlier.entry((id, own.to)).or_default().push(state);
            }
        }
        for ((queue, _), messages) in self.sent() {
            for message in messages {
                budget.poll()?;
                let can_always_take = |&id: &ProcessId| {
                    let takers = self.states[&id].iter().copied();
                    let takers = takers.filter(|&state| {
                        takes(self.system, id, state, message) && !self.system.skips(id, state, message)
                    });
                    closure(takers, |state| earlier.get(&(id, state)).into_iter().flatten().copied())
                        == self.states[&id]
                };
                if !self.system.readers(&queue).iter().any(can_always_take) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether each state that only receives listens to some lane of which it takes every message.
    fn is_never_blocked(&self, budget: &mut Budget<'_>) -> Result<bool, Reason> {
        let (system, sent) = (self.system, self.sent());
        for (id, state) in self.pairs() {
            budget.poll()?;
            let lane = |transition: &Transition| match transition.effect.envelope(id) {
                Some((Kind::Receive, message)) => Some(lane_of(system, message)),
                _ => None,
            };
            let lanes: Option<BTreeSet<Lane>> = system.process(id).outgoing(state).iter().map(lane).collect();
            let may_block = |lane| sent.get(lane).into_iter().flatten().any(|&head| !takes(system, id, state, head));
            if lanes.as_ref().is_some_and(|lanes| !lanes.is_empty() && lanes.iter().all(may_block)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

pub(super) fn takes(system: &System, id: ProcessId, state: StateId, head: Envelope) -> bool {
    system.process(id).outgoing(state).iter().any(|transition| {
        matches!(transition.effect.envelope(id), Some((Kind::Receive, wanted))
            if wanted.is_like(head) && system.queue_of(wanted) == system.queue_of(head))
    })
}

/// Those that its own transitions and crashes lead to.
pub(super) fn reachable_states(process: &Process) -> BTreeSet<StateId> {
    let next =
        |state| process.outgoing(state).iter().chain(process.crashes_from(state)).map(|transition| transition.to);
    closure([process.initial()], next)
}

fn closure<I: Iterator<Item = StateId>>(
    first: impl IntoIterator<Item = StateId>,
    next: impl Fn(StateId) -> I,
) -> BTreeSet<StateId> {
    let mut reached = BTreeSet::from_iter(first);
    let mut unvisited = Vec::from_iter(reached.iter().copied());
    while let Some(state) = unvisited.pop() {
        unvisited.extend(next(state).filter(|&other| reached.insert(other)));
    }
    reached
}
