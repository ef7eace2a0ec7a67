//! Systems. Version 2 adds bad states, and is written only for a system that has some.

use std::fmt;

use ksync_msc::{Name, Semantics};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::step::Edge;
use crate::{Automaton, BuildError, Process, System};

const PLAIN: Version = Version(1);
const WITH_BAD_STATES: Version = Version(2);

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Version(u32);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        let known = [PLAIN, WITH_BAD_STATES].into_iter().find(|known| known.0 == version);
        known.ok_or_else(|| format!("this ksync reads versions up to {}, not version {version}", WITH_BAD_STATES.0))
    }
}

pub(crate) struct StoredSystem {
    pub(crate) semantics: Semantics,
    pub(crate) processes: Vec<StoredProcess>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "System")]
struct Fields<P> {
    version: Version,
    #[serde(default)]
    semantics: Semantics,
    processes: P,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Process")]
pub(crate) struct StoredProcess {
    name: Name,
    initial: Name,
    #[serde(default)]
    states: Vec<Name>,
    #[serde(default)]
    accepting: Vec<Name>,
    #[serde(default)]
    bad: Vec<Name>,
    #[serde(default)]
    transitions: Vec<Edge>,
}

/// A process of version 1. A format without field names cannot leave a field out, so it needs a type of its own.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Process")]
struct PlainProcess {
    name: Name,
    initial: Name,
    #[serde(default)]
    states: Vec<Name>,
    #[serde(default)]
    accepting: Vec<Name>,
    #[serde(default)]
    transitions: Vec<Edge>,
}

impl Serialize for StoredSystem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let semantics = self.semantics;
        if self.processes.iter().any(|process| !process.bad.is_empty()) {
            return Fields { version: WITH_BAD_STATES, semantics, processes: &self.processes }.serialize(serializer);
        }
        let plain = |process: &StoredProcess| PlainProcess {
            name: process.name.clone(),
            initial: process.initial.clone(),
            states: process.states.clone(),
            accepting: process.accepting.clone(),
            transitions: process.transitions.clone(),
        };
        Fields { version: PLAIN, semantics, processes: self.processes.iter().map(plain).collect::<Vec<_>>() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for StoredSystem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("System", &["version", "semantics", "processes"], SystemVisitor)
    }
}

struct SystemVisitor;

impl<'de> Visitor<'de> for SystemVisitor {
    type Value = StoredSystem;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a system")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<StoredSystem, A::Error> {
        let Fields { semantics, processes, .. } = Fields::deserialize(MapAccessDeserializer::new(map))?;
        Ok(StoredSystem { semantics, processes })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<StoredSystem, A::Error> {
        let missing = |at| A::Error::invalid_length(at, &self);
        let version: Version = fields.next_element()?.ok_or_else(|| missing(0))?;
        let semantics = fields.next_element()?.ok_or_else(|| missing(1))?;
        let processes = if version == PLAIN {
            let plain: Option<Vec<PlainProcess>> = fields.next_element()?;
            plain.map(|plain| plain.into_iter().map(StoredProcess::from).collect())
        } else {
            fields.next_element()?
        };
        Ok(StoredSystem { semantics, processes: processes.ok_or_else(|| missing(2))? })
    }
}

impl From<PlainProcess> for StoredProcess {
    fn from(PlainProcess { name, initial, states, accepting, transitions }: PlainProcess) -> Self {
        Self { name, initial, states, accepting, bad: Vec::new(), transitions }
    }
}

impl From<System> for StoredSystem {
    fn from(system: System) -> Self {
        let store = |process: &Process| {
            let name = |state| process.state_name(state).clone();
            StoredProcess {
                name: process.name.clone(),
                initial: name(process.initial()),
                states: process.states.clone(),
                accepting: process.states().filter(|&state| process.is_accepting(state)).map(name).collect(),
                bad: process.states().filter(|&state| process.is_bad(state)).map(name).collect(),
                transitions: process
                    .transitions
                    .iter()
                    .map(|t| Edge(name(t.from), system.named(t.effect), name(t.to)))
                    .collect(),
            }
        };
        Self { semantics: system.semantics, processes: system.processes.iter().map(store).collect() }
    }
}

impl From<StoredProcess> for Automaton {
    fn from(stored: StoredProcess) -> Self {
        let mut automaton = Self::new(&stored.name, &stored.initial);
        automaton = stored.states.iter().fold(automaton, |automaton, state| automaton.state(state));
        automaton = stored.accepting.iter().fold(automaton, |automaton, state| automaton.accepting(state));
        automaton = stored.bad.iter().fold(automaton, |automaton, state| automaton.bad(state));
        stored
            .transitions
            .into_iter()
            .fold(automaton, |automaton, Edge(from, effect, to)| automaton.transition(&from, effect, &to))
    }
}

impl TryFrom<StoredSystem> for System {
    type Error = BuildError;

    fn try_from(stored: StoredSystem) -> Result<Self, BuildError> {
        Self::builder().semantics(stored.semantics).processes(stored.processes.into_iter().map(Automaton::from)).build()
    }
}
