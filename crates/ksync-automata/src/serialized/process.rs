//! Processes. A format without field names cannot leave a field out, so each version has a type of its own.

use std::collections::HashSet;

use ksync_msc::Name;
use serde::{Deserialize, Serialize};

use super::step::{Edge, RoutedEdge};
use crate::{Automaton, Effect, Process, StateId, System, Transition};

/// A process of version 4, which a format with field names reads every version as.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Process")]
pub(super) struct StoredProcess {
    pub(super) name: Name,
    initial: Name,
    #[serde(default)]
    pub(super) states: Vec<Name>,
    #[serde(default)]
    accepting: Vec<Name>,
    #[serde(default)]
    bad: Vec<Name>,
    #[serde(default)]
    transitions: Vec<RoutedEdge>,
    #[serde(default)]
    crashes: Vec<Crash>,
    #[serde(default)]
    defer: Vec<Rule>,
    /// What is ignored is written as receives, so this is only read.
    #[serde(default)]
    ignore: Vec<Rule>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Crash {
    from: Name,
    to: Name,
}

/// The messages that a state defers, or that it ignores.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    state: Name,
    #[serde(default)]
    messages: Vec<Name>,
    #[serde(default)]
    others: bool,
}

/// A process of version 2, with plain edges, or of version 3.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Process")]
pub(super) struct MarkedProcess<E> {
    name: Name,
    initial: Name,
    states: Vec<Name>,
    accepting: Vec<Name>,
    bad: Vec<Name>,
    transitions: Vec<E>,
}

/// A process of version 1.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Process")]
pub(super) struct PlainProcess {
    name: Name,
    initial: Name,
    states: Vec<Name>,
    accepting: Vec<Name>,
    transitions: Vec<Edge>,
}

impl From<RoutedEdge> for Edge {
    fn from((RoutedEdge::Direct(edge) | RoutedEdge::OnChannel(edge)): RoutedEdge) -> Self {
        edge
    }
}

impl From<Edge> for RoutedEdge {
    fn from(edge: Edge) -> Self {
        Self::Direct(edge)
    }
}

impl<E: From<RoutedEdge>> From<&StoredProcess> for MarkedProcess<E> {
    fn from(process: &StoredProcess) -> Self {
        Self {
            name: process.name.clone(),
            initial: process.initial.clone(),
            states: process.states.clone(),
            accepting: process.accepting.clone(),
            bad: process.bad.clone(),
            transitions: process.transitions.iter().cloned().map(E::from).collect(),
        }
    }
}

impl<E: Into<RoutedEdge>> From<MarkedProcess<E>> for StoredProcess {
    fn from(MarkedProcess { name, initial, states, accepting, bad, transitions }: MarkedProcess<E>) -> Self {
        let transitions = transitions.into_iter().map(E::into).collect();
        Self { name, initial, states, accepting, bad, transitions, ..Self::default() }
    }
}

impl From<&StoredProcess> for PlainProcess {
    fn from(process: &StoredProcess) -> Self {
        let MarkedProcess { name, initial, states, accepting, transitions, .. } = process.into();
        Self { name, initial, states, accepting, transitions }
    }
}

impl From<PlainProcess> for StoredProcess {
    fn from(PlainProcess { name, initial, states, accepting, transitions }: PlainProcess) -> Self {
        MarkedProcess { name, initial, states, accepting, bad: Vec::new(), transitions }.into()
    }
}

impl StoredProcess {
    pub(super) fn new(system: &System, process: &Process) -> Self {
        let name = |state| process.state_name(state).clone();
        // A receive on a channel is one for each sender, and is written once.
        let mut written = HashSet::new();
        let edge = |Transition { from, effect, to }| {
            let Some((kind, channel, label)) = system.channel_action(effect) else {
                return Some(RoutedEdge::Direct(Edge(name(from), system.named(effect), name(to))));
            };
            let effect = Effect::new(kind, channel.clone(), label.clone());
            written
                .insert((from, effect.clone(), to))
                .then(|| RoutedEdge::OnChannel(Edge(name(from), effect, name(to))))
        };
        let deferral = |state: StateId| Rule {
            state: name(state),
            messages: process.deferred(state).cloned().collect(),
            others: false,
        };
        Self {
            name: process.name.clone(),
            initial: name(process.initial()),
            states: process.states.clone(),
            accepting: process.states().filter(|&state| process.is_accepting(state)).map(name).collect(),
            bad: process.states().filter(|&state| process.is_bad(state)).map(name).collect(),
            transitions: system.declared_transitions(process).filter_map(edge).collect(),
            crashes: process.crashes.iter().map(|crash| Crash { from: name(crash.from), to: name(crash.to) }).collect(),
            defer: process.states().map(deferral).filter(|rule| !rule.messages.is_empty()).collect(),
            ignore: Vec::new(),
        }
    }
}

impl From<StoredProcess> for Automaton {
    fn from(stored: StoredProcess) -> Self {
        let mut automaton = Self::new(&stored.name, &stored.initial);
        automaton = stored.states.iter().fold(automaton, |automaton, state| automaton.state(state));
        automaton = stored.accepting.iter().fold(automaton, |automaton, state| automaton.accepting(state));
        automaton = stored.bad.iter().fold(automaton, |automaton, state| automaton.bad(state));
        for edge in stored.transitions {
            automaton = match edge {
                RoutedEdge::OnChannel(Edge(from, Effect::Send(channel, label), to)) => {
                    automaton.send_on(&from, &channel, &label, &to)
                }
                RoutedEdge::OnChannel(Edge(from, Effect::Receive(channel, label), to)) => {
                    automaton.receive_on(&from, &channel, &label, &to)
                }
                RoutedEdge::Direct(Edge(from, effect, to)) | RoutedEdge::OnChannel(Edge(from, effect, to)) => {
                    automaton.transition(&from, effect, &to)
                }
            };
        }
        for Rule { state, messages, others } in stored.defer {
            automaton.rules(&state).deferred.include(messages, others);
        }
        for Rule { state, messages, others } in stored.ignore {
            automaton.rules(&state).ignored.include(messages, others);
        }
        stored.crashes.iter().fold(automaton, |automaton, crash| automaton.crash(&crash.from, &crash.to))
    }
}
