//! A certificate as it is stored: by name, and not yet known to make sense. A change needs a new version.

use std::collections::BTreeMap;

use ksync_automata::msc::Name;
use ksync_automata::{Fault, System};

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
    pub(crate) states: Vec<State>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(try_from = "u32"))]
pub(crate) struct Version(u32);

impl Version {
    pub(crate) const CURRENT: Self = Self(1);
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if Self(version) == Self::CURRENT {
            Ok(Self::CURRENT)
        } else {
            Err(format!("this ksync reads certificates of version {}, not version {version}", Self::CURRENT.0))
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
    pub(crate) control: Vec<Name>,
    /// Those that are not empty.
    pub(crate) queues: Vec<Summary>,
}

/// Numbers are positions among the symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Summary {
    pub(crate) prefix: Vec<usize>,
    pub(crate) last: Option<usize>,
    pub(crate) counts: Vec<(usize, u32)>,
    pub(crate) pairs: Vec<(usize, usize)>,
}
