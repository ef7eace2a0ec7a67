//! The names by which users ask for properties.

use std::fmt;

use ksync_automata::Fault;

use super::deadlock::Deadlock;
use super::orphan::Orphan;
use super::specification::Specification;
use super::unspecified::Unspecified;

/// Something that can be checked. The last three hold when the [fault](ksync_automata::Fault) cannot happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Property {
    /// The system is k-synchronizable: for the k that was given, or else for some k.
    Sync,
    /// It never gets stuck with a process that is not final.
    Deadlock,
    /// It never ends with a message left over.
    Orphan,
    /// No process ever waits behind a message that it cannot take.
    Unspecified,
}

impl Property {
    /// The four properties.
    pub const ALL: &[Self] = &[Self::Sync, Self::Deadlock, Self::Orphan, Self::Unspecified];
    /// The three that are about faults.
    pub const SAFETY: &[Self] = &[Self::Deadlock, Self::Orphan, Self::Unspecified];

    /// Its name in JSON and on the command line.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// What it means that the property holds, as a clause.
    pub fn if_holds(self) -> &'static str {
        self.entry().if_holds
    }

    /// What it means that the property is violated, as a clause.
    pub fn if_violated(self) -> &'static str {
        self.entry().if_violated
    }

    /// The fault that the property is the absence of, if any.
    pub fn fault(self) -> Option<Fault> {
        Self::SAFETY.iter().zip(Fault::ALL).find(|(property, _)| **property == self).map(|(_, &fault)| fault)
    }

    /// `None` for a property that needs more than its name.
    pub(crate) fn specification(self) -> Option<&'static dyn Specification> {
        self.entry().specification
    }

    fn entry(self) -> Entry {
        match self {
            Self::Sync => Entry {
                name: "sync",
                if_holds: "k-synchronizable",
                if_violated: "not k-synchronizable for any k",
                specification: None,
            },
            Self::Deadlock => Entry {
                name: "deadlock",
                if_holds: "it never gets stuck before every process is done",
                if_violated: "it can get stuck before every process is done",
                specification: Some(&Deadlock),
            },
            Self::Orphan => Entry {
                name: "orphan",
                if_holds: "it never ends with a message left over",
                if_violated: "it can end with a message left over",
                specification: Some(&Orphan),
            },
            Self::Unspecified => Entry {
                name: "unspecified",
                if_holds: "no process is ever blocked by a message that it cannot take",
                if_violated: "a process can be blocked by a message that it cannot take",
                specification: Some(&Unspecified),
            },
        }
    }
}

struct Entry {
    name: &'static str,
    if_holds: &'static str,
    if_violated: &'static str,
    specification: Option<&'static dyn Specification>,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
