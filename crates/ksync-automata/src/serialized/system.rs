//! Systems. Version 2 adds bad states, and version 3 the network. Each is written only for a system that needs it.

use std::fmt;
use std::num::NonZeroUsize;

use ksync_msc::{Name, Semantics};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::step::{Edge, RoutedEdge};
use crate::{Automaton, BuildError, Channel, Effect, Network, Process, System, Transition};

const PLAIN: Version = Version(1);
const WITH_BAD_STATES: Version = Version(2);
const WITH_NETWORK: Version = Version(3);

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Version(u32);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let known = [PLAIN, WITH_BAD_STATES, WITH_NETWORK].into_iter().find(|known| known.0 == version);
        known.ok_or_else(|| format!("this ksync reads versions up to {}, not version {version}", WITH_NETWORK.0))
    }
}

pub(crate) struct StoredSystem(Fields);

/// Those of the latest version, which a format with field names reads every version as.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "System")]
struct Fields {
    version: Version,
    #[serde(default)]
    semantics: Semantics,
    processes: Vec<StoredProcess<RoutedEdge>>,
    #[serde(default)]
    capacity: Option<NonZeroUsize>,
    #[serde(default)]
    lossy: bool,
    #[serde(default)]
    channels: Vec<Channel>,
}

/// Those of versions 1 and 2.
#[derive(Serialize)]
#[serde(rename = "System")]
struct EarlierFields<P> {
    version: Version,
    semantics: Semantics,
    processes: Vec<P>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Process")]
struct StoredProcess<E> {
    name: Name,
    initial: Name,
    #[serde(default)]
    states: Vec<Name>,
    #[serde(default)]
    accepting: Vec<Name>,
    #[serde(default)]
    bad: Vec<Name>,
    #[serde(default = "Vec::new")]
    transitions: Vec<E>,
}

/// A process of version 1. A format without field names cannot leave a field out, so it needs a type of its own.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Process")]
struct PlainProcess {
    name: Name,
    initial: Name,
    states: Vec<Name>,
    accepting: Vec<Name>,
    transitions: Vec<Edge>,
}

impl<E: Clone> StoredProcess<E> {
    fn map<F>(&self, convert: impl FnMut(E) -> F) -> StoredProcess<F> {
        StoredProcess {
            name: self.name.clone(),
            initial: self.initial.clone(),
            states: self.states.clone(),
            accepting: self.accepting.clone(),
            bad: self.bad.clone(),
            transitions: self.transitions.iter().cloned().map(convert).collect(),
        }
    }
}

impl Serialize for StoredSystem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Fields { version, semantics, ref processes, .. } = self.0;
        let earlier = processes
            .iter()
            .map(|process| process.map(|(RoutedEdge::Direct(edge) | RoutedEdge::OnChannel(edge))| edge));
        match version {
            PLAIN => EarlierFields { version, semantics, processes: earlier.map(PlainProcess::from).collect() }
                .serialize(serializer),
            WITH_BAD_STATES => EarlierFields { version, semantics, processes: earlier.collect() }.serialize(serializer),
            _ => self.0.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for StoredSystem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = &["version", "semantics", "processes", "capacity", "lossy", "channels"];
        deserializer.deserialize_struct("System", fields, SystemVisitor).map(Self)
    }
}

struct SystemVisitor;

impl<'de> Visitor<'de> for SystemVisitor {
    type Value = Fields;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a system")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Fields, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Fields, A::Error> {
        let fields = &mut fields;
        let (version, semantics) = (next(fields)?, next(fields)?);
        let earlier: Vec<StoredProcess<Edge>> = match version {
            PLAIN => next::<Vec<PlainProcess>, _>(fields)?.into_iter().map(StoredProcess::from).collect(),
            WITH_BAD_STATES => next(fields)?,
            _ => {
                let (processes, capacity, lossy, channels) =
                    (next(fields)?, next(fields)?, next(fields)?, next(fields)?);
                return Ok(Fields { version, semantics, processes, capacity, lossy, channels });
            }
        };
        let processes = earlier.iter().map(|process| process.map(RoutedEdge::Direct)).collect();
        Ok(Fields { version, semantics, processes, capacity: None, lossy: false, channels: Vec::new() })
    }
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(fields: &mut A) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| A::Error::custom("the system lacks a field"))
}

impl From<PlainProcess> for StoredProcess<Edge> {
    fn from(PlainProcess { name, initial, states, accepting, transitions }: PlainProcess) -> Self {
        Self { name, initial, states, accepting, bad: Vec::new(), transitions }
    }
}

impl From<StoredProcess<Edge>> for PlainProcess {
    fn from(StoredProcess { name, initial, states, accepting, transitions, .. }: StoredProcess<Edge>) -> Self {
        Self { name, initial, states, accepting, transitions }
    }
}

impl From<System> for StoredSystem {
    fn from(system: System) -> Self {
        let Network { semantics, capacity, is_lossy, channels } = system.network().clone();
        let version = match (system.network().is_plain(), system.has_bad_states()) {
            (true, false) => PLAIN,
            (true, true) => WITH_BAD_STATES,
            (false, _) => WITH_NETWORK,
        };
        let processes = system.processes.iter().map(|process| store(&system, process)).collect();
        Self(Fields { version, semantics, processes, capacity, lossy: is_lossy, channels })
    }
}

fn store(system: &System, process: &Process) -> StoredProcess<RoutedEdge> {
    let name = |state| process.state_name(state).clone();
    // A receive on a channel is one for each sender, and is written once.
    let mut written = std::collections::HashSet::new();
    let edge = |Transition { from, effect, to }| {
        let Some((kind, channel, label)) = system.channel_action(effect) else {
            return Some(RoutedEdge::Direct(Edge(name(from), system.named(effect), name(to))));
        };
        let effect = Effect::new(kind, channel.clone(), label.clone());
        written.insert((from, effect.clone(), to)).then(|| RoutedEdge::OnChannel(Edge(name(from), effect, name(to))))
    };
    StoredProcess {
        name: process.name.clone(),
        initial: name(process.initial()),
        states: process.states.clone(),
        accepting: process.states().filter(|&state| process.is_accepting(state)).map(name).collect(),
        bad: process.states().filter(|&state| process.is_bad(state)).map(name).collect(),
        transitions: system.declared_transitions(process).filter_map(edge).collect(),
    }
}

impl From<StoredProcess<RoutedEdge>> for Automaton {
    fn from(stored: StoredProcess<RoutedEdge>) -> Self {
        let mut automaton = Self::new(&stored.name, &stored.initial);
        automaton = stored.states.iter().fold(automaton, |automaton, state| automaton.state(state));
        automaton = stored.accepting.iter().fold(automaton, |automaton, state| automaton.accepting(state));
        automaton = stored.bad.iter().fold(automaton, |automaton, state| automaton.bad(state));
        stored.transitions.into_iter().fold(automaton, |automaton, edge| match edge {
            RoutedEdge::OnChannel(Edge(from, Effect::Send(channel, label), to)) => {
                automaton.send_on(&from, &channel, &label, &to)
            }
            RoutedEdge::OnChannel(Edge(from, Effect::Receive(channel, label), to)) => {
                automaton.receive_on(&from, &channel, &label, &to)
            }
            RoutedEdge::Direct(Edge(from, effect, to)) | RoutedEdge::OnChannel(Edge(from, effect, to)) => {
                automaton.transition(&from, effect, &to)
            }
        })
    }
}

impl StoredSystem {
    pub(crate) fn into_parts(self) -> (Network, Vec<Automaton>) {
        let Fields { semantics, processes, capacity, lossy, channels, .. } = self.0;
        (
            Network { semantics, capacity, is_lossy: lossy, channels },
            processes.into_iter().map(Automaton::from).collect(),
        )
    }
}

impl TryFrom<StoredSystem> for System {
    type Error = BuildError;

    fn try_from(stored: StoredSystem) -> Result<Self, BuildError> {
        let (network, automata) = stored.into_parts();
        Self::builder().network(network).processes(automata).build()
    }
}
