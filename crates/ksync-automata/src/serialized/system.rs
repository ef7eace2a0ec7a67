//! Systems. Version 2 adds bad states, version 3 the network, and version 4 all else: the other kinds of queue,
//! crashes, deferred messages, unexplored states and groups of bad states. Each is written only for a system that needs it.

use std::collections::BTreeMap;
use std::fmt;

use ksync_msc::{Name, Semantics};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bad_states::StoredBadStates;
use super::network::StoredChannel;
use super::process::{MarkedProcess, PlainProcess, StoredProcess};
use super::step::{Edge, RoutedEdge};
use crate::{Automaton, Channel, Feature, Network, QueueKind, System, UnknownName};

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
    "unordered",
    "duplicating",
    "max_crashes",
    "unexplored",
    "bad_states",
    "unchecked_bad_states",
];

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "System")]
struct Fields {
    version: Version,
    #[serde(default)]
    semantics: Semantics,
    processes: Vec<StoredProcess>,
    #[serde(default)]
    capacity: Option<usize>,
    #[serde(default)]
    lossy: bool,
    #[serde(default)]
    channels: Vec<StoredChannel>,
    #[serde(default)]
    unordered: bool,
    #[serde(default)]
    duplicating: bool,
    #[serde(default)]
    max_crashes: Option<usize>,
    /// By process.
    #[serde(default)]
    unexplored: BTreeMap<Name, Vec<Name>>,
    #[serde(default)]
    bad_states: Vec<StoredBadStates>,
    #[serde(default)]
    unchecked_bad_states: usize,
}

/// Those of versions 1 and 2.
#[derive(Serialize)]
#[serde(rename = "System")]
struct PlainFields<P> {
    version: Version,
    semantics: Semantics,
    processes: Vec<P>,
}

/// Those of version 3.
#[derive(Serialize)]
#[serde(rename = "System")]
struct NetworkFields {
    version: Version,
    semantics: Semantics,
    processes: Vec<MarkedProcess<RoutedEdge>>,
    capacity: Option<usize>,
    lossy: bool,
    channels: Vec<Channel>,
}

impl Serialize for StoredSystem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Fields { version, semantics, capacity, lossy, .. } = self.0;
        let (processes, channels) = (self.0.processes.iter(), self.0.channels.iter().map(Channel::from));
        match version {
            PLAIN => PlainFields { version, semantics, processes: processes.map(PlainProcess::from).collect() }
                .serialize(serializer),
            WITH_BAD_STATES => {
                let processes = processes.map(MarkedProcess::<Edge>::from).collect();
                PlainFields { version, semantics, processes }.serialize(serializer)
            }
            WITH_NETWORK => {
                let (processes, channels) = (processes.map(MarkedProcess::from).collect(), channels.collect());
                NetworkFields { version, semantics, processes, capacity, lossy, channels }.serialize(serializer)
            }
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
        let mut system = Fields { version: next(fields)?, semantics: next(fields)?, ..Fields::default() };
        system.processes = match system.version {
            PLAIN => next_processes::<PlainProcess, _>(fields)?,
            WITH_BAD_STATES => next_processes::<MarkedProcess<Edge>, _>(fields)?,
            WITH_NETWORK => next_processes::<MarkedProcess<RoutedEdge>, _>(fields)?,
            _ => next(fields)?,
        };
        if system.version == WITH_NETWORK {
            (system.capacity, system.lossy) = (next(fields)?, next(fields)?);
            system.channels = next::<Vec<Channel>, _>(fields)?.iter().map(StoredChannel::from).collect();
        } else if system.version == WITH_ADDITIONS {
            (system.capacity, system.lossy, system.channels) = (next(fields)?, next(fields)?, next(fields)?);
            (system.unordered, system.duplicating, system.max_crashes) = (next(fields)?, next(fields)?, next(fields)?);
            system.unexplored = next(fields)?;
            (system.bad_states, system.unchecked_bad_states) = (next(fields)?, next(fields)?);
        }
        Ok(system)
    }
}

fn next_processes<'de, P: Deserialize<'de> + Into<StoredProcess>, A: SeqAccess<'de>>(
    fields: &mut A,
) -> Result<Vec<StoredProcess>, A::Error> {
    Ok(next::<Vec<P>, _>(fields)?.into_iter().map(P::into).collect())
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(fields: &mut A) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| A::Error::custom("the system lacks a field"))
}

impl From<System> for StoredSystem {
    fn from(system: System) -> Self {
        let network = system.network();
        let has_additions = system.has_unexplored_states()
            || !network.has_only_capacity_and_loss()
            || system.features().iter().any(|feature| !matches!(feature, Feature::Capacity | Feature::Loss));
        let version = match (network.is_plain(), system.has_bad_states()) {
            _ if has_additions => WITH_ADDITIONS,
            (true, false) => PLAIN,
            (true, true) => WITH_BAD_STATES,
            (false, _) => WITH_NETWORK,
        };
        let unexplored = system.processes.iter().filter_map(|process| {
            let states: Vec<Name> =
                process.unexplored_states().map(|state| process.state_name(state).clone()).collect();
            (!states.is_empty()).then(|| (process.name.clone(), states))
        });
        let QueueKind { capacity, is_lossy, is_unordered, is_duplicating } = network.asked_of(None);
        Self(Fields {
            version,
            semantics: network.semantics,
            processes: system.processes.iter().map(|process| StoredProcess::new(&system, process)).collect(),
            capacity,
            lossy: is_lossy,
            channels: network.channels.iter().map(StoredChannel::from).collect(),
            unordered: is_unordered,
            duplicating: is_duplicating,
            max_crashes: network.max_crashes,
            unexplored: unexplored.collect(),
            ..Fields::default()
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
        let Fields {
            semantics, processes, capacity, lossy, unordered, duplicating, max_crashes, mut unexplored, ..
        } = self.0;
        let channels = self.0.channels.iter().map(Channel::from).collect();
        let kind = QueueKind { capacity, is_lossy: lossy, is_unordered: unordered, is_duplicating: duplicating };
        let marked = |stored: StoredProcess| {
            let states = unexplored.remove(&stored.name).unwrap_or_default();
            states.iter().fold(Automaton::from(stored), |automaton, state| automaton.unexplored(state))
        };
        let automata: Vec<Automaton> = processes.into_iter().map(marked).collect();
        match unexplored.keys().next() {
            Some(name) => Err(UnknownName::new(name, "process", automata.iter().map(|automaton| &automaton.name))),
            None => Ok((Network { channels, max_crashes, ..Network::new(semantics) }.with_kind(kind), automata)),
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
