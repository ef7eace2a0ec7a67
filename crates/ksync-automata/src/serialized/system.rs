//! Systems. Version 2 adds bad states, version 3 the network, and version 4 unexplored states and groups of bad
//! states. Each is written only for a system that needs it.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;

use ksync_msc::{Name, Semantics};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bad_states::StoredBadStates;
use super::step::{Edge, RoutedEdge};
use crate::{Automaton, Channel, Effect, Network, Process, System, Transition, UnknownName};

const PLAIN: Version = Version(1);
const WITH_BAD_STATES: Version = Version(2);
const WITH_NETWORK: Version = Version(3);
const WITH_ADDITIONS: Version = Version(4);

const FIELDS: &[&str] = &[
    "version",
    "semantics",
    "processes",
    "capacity",
    "lossy",
    "channels",
    "unexplored",
    "bad_states",
    "unchecked_bad_states",
];

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Version(u32);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let known = [PLAIN, WITH_BAD_STATES, WITH_NETWORK, WITH_ADDITIONS].into_iter().find(|known| known.0 == version);
        known.ok_or_else(|| format!("this ksync reads versions up to {}, not version {version}", WITH_ADDITIONS.0))
    }
}

pub(crate) struct StoredSystem(Fields);

/// Those of the latest version, which a format with field names reads every version as.
#[derive(Deserialize)]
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
    /// By process.
    #[serde(default)]
    unexplored: BTreeMap<Name, Vec<Name>>,
    #[serde(default)]
    bad_states: Vec<StoredBadStates>,
    #[serde(default)]
    unchecked_bad_states: usize,
}

impl Fields {
    /// With nothing that version 3 or a later one adds.
    fn new(version: Version, semantics: Semantics, processes: Vec<StoredProcess<RoutedEdge>>) -> Self {
        let (capacity, lossy, channels, unexplored, bad_states, unchecked_bad_states) = Default::default();
        Self { version, semantics, processes, capacity, lossy, channels, unexplored, bad_states, unchecked_bad_states }
    }

    /// As version 3 or 4.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_additions = self.version == WITH_ADDITIONS;
        let mut fields = serializer.serialize_struct("System", if has_additions { FIELDS.len() } else { 6 })?;
        fields.serialize_field("version", &self.version)?;
        fields.serialize_field("semantics", &self.semantics)?;
        fields.serialize_field("processes", &self.processes)?;
        fields.serialize_field("capacity", &self.capacity)?;
        fields.serialize_field("lossy", &self.lossy)?;
        fields.serialize_field("channels", &self.channels)?;
        if has_additions {
            fields.serialize_field("unexplored", &self.unexplored)?;
            fields.serialize_field("bad_states", &self.bad_states)?;
            fields.serialize_field("unchecked_bad_states", &self.unchecked_bad_states)?;
        }
        fields.end()
    }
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
        deserializer.deserialize_struct("System", FIELDS, SystemVisitor).map(Self)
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
                let mut system = Fields::new(version, semantics, next(fields)?);
                (system.capacity, system.lossy, system.channels) = (next(fields)?, next(fields)?, next(fields)?);
                if version == WITH_ADDITIONS {
                    system.unexplored = next(fields)?;
                    (system.bad_states, system.unchecked_bad_states) = (next(fields)?, next(fields)?);
                }
                return Ok(system);
            }
        };
        let processes = earlier.iter().map(|process| process.map(RoutedEdge::Direct)).collect();
        Ok(Fields::new(version, semantics, processes))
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
            _ if system.has_unexplored_states() => WITH_ADDITIONS,
            (true, false) => PLAIN,
            (true, true) => WITH_BAD_STATES,
            (false, _) => WITH_NETWORK,
        };
        let processes = system.processes.iter().map(|process| store(&system, process)).collect();
        let unexplored = system.processes.iter().filter_map(|process| {
            let states: Vec<Name> =
                process.unexplored_states().map(|state| process.state_name(state).clone()).collect();
            (!states.is_empty()).then(|| (process.name.clone(), states))
        });
        let unexplored = unexplored.collect();
        Self(Fields { capacity, lossy: is_lossy, channels, unexplored, ..Fields::new(version, semantics, processes) })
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
    /// Adds the groups of bad states that stand beside a system, and the number of those that cannot be checked.
    #[cfg(feature = "formats")]
    pub(crate) fn with_bad_states(self, bad_states: Vec<StoredBadStates>, unchecked_bad_states: usize) -> Self {
        let version = if bad_states.len() + unchecked_bad_states > 0 { WITH_ADDITIONS } else { self.0.version };
        Self(Fields { version, bad_states, unchecked_bad_states, ..self.0 })
    }

    /// Takes out what [`StoredSystem::with_bad_states`] adds.
    #[cfg(feature = "formats")]
    pub(crate) fn take_bad_states(&mut self) -> (Vec<StoredBadStates>, usize) {
        (std::mem::take(&mut self.0.bad_states), std::mem::take(&mut self.0.unchecked_bad_states))
    }

    /// The lists in which each name is declared once: the processes, the channels, and the states of each process.
    #[cfg(feature = "formats")]
    pub(crate) fn declared_names(&self) -> Vec<Vec<&Name>> {
        let Fields { processes, channels, .. } = &self.0;
        let mut lists: Vec<Vec<&Name>> = processes.iter().map(|process| process.states.iter().collect()).collect();
        lists.push(processes.iter().map(|process| &process.name).collect());
        lists.push(channels.iter().map(|channel| &channel.name).collect());
        lists
    }

    pub(crate) fn into_parts(self) -> Result<(Network, Vec<Automaton>), UnknownName> {
        let Fields { semantics, processes, capacity, lossy, channels, mut unexplored, .. } = self.0;
        let marked = |stored: StoredProcess<RoutedEdge>| {
            let states = unexplored.remove(&stored.name).unwrap_or_default();
            states.iter().fold(Automaton::from(stored), |automaton, state| automaton.unexplored(state))
        };
        let automata: Vec<Automaton> = processes.into_iter().map(marked).collect();
        match unexplored.keys().next() {
            Some(name) => Err(UnknownName::new(name, "process", automata.iter().map(|automaton| &automaton.name))),
            None => Ok((Network { semantics, capacity, is_lossy: lossy, channels }, automata)),
        }
    }
}

impl TryFrom<StoredSystem> for System {
    type Error = String;

    fn try_from(stored: StoredSystem) -> Result<Self, String> {
        if !stored.0.bad_states.is_empty() || stored.0.unchecked_bad_states > 0 {
            return Err("a `System` cannot hold `bad_states`; read this with `format::Reader`, which keeps them".into());
        }
        let (network, automata) = stored.into_parts().map_err(|unknown| unknown.to_string())?;
        Self::builder().network(network).processes(automata).build().map_err(|error| error.to_string())
    }
}
