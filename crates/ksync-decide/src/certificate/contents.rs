//! A certificate as it is stored: by name, and not yet known to make sense. A change needs a new version.

use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;
use std::sync::Arc;

use ksync_automata::msc::Name;
use ksync_automata::{Fault, Feature, System};

use super::diagram::contents::Diagram;

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Contents {
    pub(crate) version: Version,
    pub(crate) system: System,
    pub(crate) faults: Vec<FaultName>,
    /// Sets of control states: each of these processes is in one of its states.
    pub(crate) never: Vec<BTreeMap<Name, Vec<Name>>>,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) queues: Vec<Queue>,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "shared_states"))]
    pub(crate) states: Vec<State>,
    /// A second invariant. With it, there need be no `queues` and `states`.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(crate) diagram: Option<Diagram>,
    /// Further claims, which need no invariant.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(crate) evident: Vec<ClaimName>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(try_from = "u32"))]
pub(crate) struct Version(u32);

impl Version {
    pub(crate) const WITH_DIAGRAM: Self = Self(3);
    pub(crate) const WITH_EVIDENT_CLAIMS: Self = Self(4);
    const LATEST: Self = Self::WITH_EVIDENT_CLAIMS;

    /// Version 2 gives the same fields a meaning on the networks that version 1 does not know.
    pub(crate) fn needed_for(system: &System) -> Self {
        let is_earlier = system.features().iter().all(|feature| matches!(feature, Feature::Capacity | Feature::Loss));
        if is_earlier { Self(1) } else { Self(2) }
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if (1..=Self::LATEST.0).contains(&version) {
            Ok(Self(version))
        } else {
            Err(format!("this ksync reads certificates up to version {}, not version {version}", Self::LATEST.0))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub(crate) enum FaultName {
    Deadlock,
    Orphan,
    Unspecified,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub(crate) enum ClaimName {
    Deadlock,
    Orphan,
    Unspecified,
    Progress,
    Delivery,
}

impl ClaimName {
    pub(crate) fn fault(self) -> Option<FaultName> {
        match self {
            Self::Deadlock => Some(FaultName::Deadlock),
            Self::Orphan => Some(FaultName::Orphan),
            Self::Unspecified => Some(FaultName::Unspecified),
            Self::Progress | Self::Delivery => None,
        }
    }
}

impl From<FaultName> for Fault {
    fn from(name: FaultName) -> Self {
        match name {
            FaultName::Deadlock => Self::Deadlock,
            FaultName::Orphan => Self::Orphan,
            FaultName::Unspecified => Self::Unspecified,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Symbol {
    pub(crate) sender: Name,
    pub(crate) receiver: Name,
    pub(crate) message: Name,
    pub(crate) tag: Option<Name>,
}

/// How much is kept of the queue from `sender` to `receiver`. For a mailbox, any of its senders will do. The list
/// of these ends with one for each named channel, in order, which has the name of that in both places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Queue {
    pub(crate) sender: Name,
    pub(crate) receiver: Name,
    pub(crate) prefix: usize,
    pub(crate) tagged: bool,
    pub(crate) counted: Vec<usize>,
    pub(crate) many: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct State {
    /// The state of each process and then, if crashes are limited, how many there have been.
    pub(crate) control: Arc<[Name]>,
    /// Those that are not empty. An unordered queue has one for each kind of message in it.
    pub(crate) queues: Box<[Arc<Summary>]>,
}

/// Numbers are positions among the symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Summary {
    pub(crate) prefix: Vec<usize>,
    pub(crate) last: Option<usize>,
    /// If the queue is read selectively, every symbol of the tail is here, in the order in which they first occur.
    pub(crate) counts: Vec<(usize, u32)>,
    pub(crate) pairs: Vec<(usize, usize)>,
}

/// Lets states share their equal parts. A large certificate has few different ones, and so takes a tenth of the memory.
#[derive(Default)]
pub(crate) struct SharedParts {
    controls: HashSet<Arc<[Name]>>,
    summaries: HashSet<Arc<Summary>>,
    /// About how much the states so far take.
    pub(crate) bytes: usize,
}

impl SharedParts {
    /// What an allocation takes beyond its contents, with its entry in a table.
    const OVERHEAD: usize = 48;

    pub(crate) fn share(&mut self, State { control, mut queues }: State) -> State {
        self.bytes += size_of::<State>() + size_of_val(&*queues) + Self::OVERHEAD;
        for summary in &mut queues {
            let Summary { prefix, counts, pairs, .. } = &**summary;
            let size = size_of::<Summary>() + size_of_val(&**prefix) + size_of_val(&**counts) + size_of_val(&**pairs);
            *summary = Self::first(&mut self.summaries, summary, size, &mut self.bytes);
        }
        State { control: Self::first(&mut self.controls, &control, size_of_val(&*control), &mut self.bytes), queues }
    }

    fn first<T: Eq + Hash + ?Sized>(
        known: &mut HashSet<Arc<T>>,
        part: &Arc<T>,
        size: usize,
        bytes: &mut usize,
    ) -> Arc<T> {
        known.get(part).cloned().unwrap_or_else(|| {
            *bytes += size + Self::OVERHEAD;
            known.insert(part.clone());
            part.clone()
        })
    }
}

#[cfg(feature = "serde")]
fn shared_states<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<State>, D::Error> {
    deserializer.deserialize_seq(SharedParts::default())
}

#[cfg(feature = "serde")]
impl<'de> serde::de::Visitor<'de> for SharedParts {
    type Value = Vec<State>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a list of states")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(mut self, mut list: A) -> Result<Vec<State>, A::Error> {
        let mut states = Vec::new();
        while let Some(state) = list.next_element()? {
            states.push(self.share(state));
        }
        Ok(states)
    }
}
