//! One `ActorModelState` for the properties to look at. It is changed only where a configuration differs from the last.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use stateright::actor::{Actor, ActorModel, ActorModelState, Id, Network, RandomChoices, Timers};

use super::calls::{Calls, EnvelopeId};
use super::configuration::Configuration;
use crate::History;
use crate::actor_state::StateOf;

pub(super) struct View<A: Actor, H> {
    state: ActorModelState<A, H>,
    shown: Configuration,
}

impl<A: Actor<Msg: Ord, Timer: Ord>, H: History> View<A, H> {
    pub(super) fn new<C>(model: &ActorModel<A, C, H>, calls: &Calls<'_, A, C, H>, first: &Configuration) -> Self {
        let locals = || first.locals.iter().map(|&local| calls.local(local));
        let state = ActorModelState {
            actor_states: locals().map(|local| Arc::clone(&local.own)).collect(),
            network: match model.init_network {
                Network::Ordered(_) => Network::new_ordered([]),
                Network::UnorderedDuplicating(..) => Network::new_unordered_duplicating([]),
                Network::UnorderedNonDuplicating(_) => Network::new_unordered_nonduplicating([]),
            },
            timers_set: locals().map(timers::<A>).collect(),
            random_choices: locals().map(choices::<A>).collect(),
            crashed: locals().map(|local| local.is_down).collect(),
            history: calls.history(first.history).clone(),
            actor_storages: locals().map(|local| local.storage.clone()).collect(),
        };
        Self { state, shown: Configuration { last_delivered: None, in_flight: Vec::new(), ..first.clone() } }
    }

    pub(super) fn show<C>(&mut self, calls: &Calls<'_, A, C, H>, next: &Configuration) -> &ActorModelState<A, H> {
        let (state, shown) = (&mut self.state, &self.shown);
        for (at, (&old, &new)) in shown.locals.iter().zip(&next.locals).enumerate().filter(|(_, (old, new))| old != new)
        {
            let (old, new) = (calls.local(old), calls.local(new));
            state.actor_states[at] = Arc::clone(&new.own);
            state.crashed[at] = new.is_down;
            state.actor_storages[at].clone_from(&new.storage);
            if old.timers != new.timers {
                state.timers_set[at].cancel_all();
                new.timers.iter().for_each(|timer| _ = state.timers_set[at].set(timer.clone()));
            }
            if old.choices != new.choices {
                state.random_choices[at] = choices::<A>(new);
            }
        }
        if shown.history != next.history {
            state.history.clone_from(calls.history(next.history));
        }
        let (old, new) = (&shown.in_flight[..], &next.in_flight[..]);
        match &mut state.network {
            Network::Ordered(queues) => update_queues(queues, calls, old, new),
            Network::UnorderedDuplicating(set, last) => {
                if shown.last_delivered != next.last_delivered {
                    *last = next.last_delivered.map(|envelope| calls.envelope(envelope).clone());
                }
                each_difference(old, new, |id, is_added| {
                    _ = if is_added { set.insert(calls.envelope(id).clone()) } else { set.remove(calls.envelope(id)) };
                });
            }
            Network::UnorderedNonDuplicating(counts) => each_difference(old, new, |id, _| {
                match new.iter().filter(|&&other| other == id).count() {
                    0 => counts.remove(calls.envelope(id)),
                    count => counts.insert(calls.envelope(id).clone(), count),
                };
            }),
        }
        self.shown.copy(next);
        &self.state
    }
}

fn timers<A: Actor>(local: &StateOf<A>) -> Timers<A::Timer> {
    let mut timers = Timers::new();
    local.timers.iter().for_each(|timer| _ = timers.set(timer.clone()));
    timers
}

fn choices<A: Actor>(local: &StateOf<A>) -> RandomChoices<A::Random> {
    RandomChoices { map: local.choices.iter().map(|(key, values)| (key.clone(), values.clone())).collect() }
}

/// Of two sorted lists: each envelope that only one has, and whether that is the new one.
fn each_difference(mut old: &[EnvelopeId], mut new: &[EnvelopeId], mut visit: impl FnMut(EnvelopeId, bool)) {
    loop {
        match (old.first(), new.first()) {
            (Some(one), Some(other)) if one == other => (old, new) = (&old[1..], &new[1..]),
            (Some(&gone), other) if other.is_none_or(|&other| gone < other) => {
                visit(gone, false);
                old = &old[1..];
            }
            (_, Some(&added)) => {
                visit(added, true);
                new = &new[1..];
            }
            _ => return,
        }
    }
}

fn update_queues<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(
    queues: &mut BTreeMap<(Id, Id), VecDeque<A::Msg>>,
    calls: &Calls<'_, A, C, H>,
    mut old: &[EnvelopeId],
    mut new: &[EnvelopeId],
) {
    while let Some(route) = old.first().into_iter().chain(new.first()).map(|&envelope| calls.route(envelope)).min() {
        let length = |list: &[EnvelopeId]| list.iter().take_while(|&&envelope| calls.route(envelope) == route).count();
        let (before, after);
        ((before, old), (after, new)) = (old.split_at(length(old)), new.split_at(length(new)));
        if after.is_empty() {
            queues.remove(&route);
        } else if before != after {
            let taken = (0..before.len()).find(|&taken| after.starts_with(&before[taken..])).unwrap_or(before.len());
            let queue = queues.entry(route).or_default();
            queue.drain(..taken);
            queue.extend(after[queue.len()..].iter().map(|&envelope| calls.envelope(envelope).msg.clone()));
        }
    }
}
