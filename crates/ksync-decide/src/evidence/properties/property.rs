//! The names by which users ask for properties.

use std::fmt;

use ksync_automata::Fault;
use ksync_automata::msc::Printable;

use super::deadlock::Deadlock;
use super::delivery::Delivery;
use super::orphan::Orphan;
use super::progress::Progress;
use super::specification::Specification;
use super::unspecified::Unspecified;

/// Something that can be checked.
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
    /// Whatever has happened, each process that is not final can still take a step in some continuation.
    Progress,
    /// Whatever has happened, the head of each queue can still be received in some continuation.
    Delivery,
    /// No execution gets to a state that is [marked bad](ksync_automata::Automaton::bad), that is
    /// [forbidden](crate::Checker::never), or that breaks an [invariant](crate::Checker::invariant).
    BadStates,
    /// Whatever has happened, some continuation gets to the states of [`Checker::can_reach`](crate::Checker::can_reach).
    CanReach,
    /// Every fair execution gets to the states of [`Checker::eventually`](crate::Checker::eventually), and keeps each
    /// [`Checker::leads_to`](crate::Checker::leads_to).
    Eventually,
}

impl Property {
    /// The four that [`Checker::check`](crate::Checker::check) asks about by default.
    pub const ALL: &[Self] = &[Self::Sync, Self::Deadlock, Self::Orphan, Self::Unspecified];
    /// The three that are about faults.
    pub const SAFETY: &[Self] = &[Self::Deadlock, Self::Orphan, Self::Unspecified];
    /// Those that [`Checker::verify`](crate::Checker::verify) asks about by default, the last only if there are bad
    /// states.
    pub const VERIFY: &[Self] =
        &[Self::Deadlock, Self::Orphan, Self::Unspecified, Self::Progress, Self::Delivery, Self::BadStates];

    /// The two that are about what must happen. They are asked only of a checker that was given such claims.
    pub const LIVENESS: &[Self] = &[Self::CanReach, Self::Eventually];

    /// Every property of this release, in order. Later ones may have more.
    pub fn every() -> impl Iterator<Item = Self> + Clone {
        [Self::Sync].into_iter().chain(Self::VERIFY.iter().chain(Self::LIVENESS).copied())
    }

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
            Self::Progress => Entry {
                name: "progress",
                if_holds: "an unfinished process can always still take a step, if only to retry",
                if_violated: "an unfinished process can be left with no step, for good",
                specification: Some(&Progress),
            },
            Self::Delivery => Entry {
                name: "delivery",
                if_holds: "a message that is in a queue can always still be received",
                if_violated: "a message can be left in its queue for good",
                specification: Some(&Delivery),
            },
            Self::BadStates => Entry {
                name: "bad_states",
                if_holds: "no bad state can be reached",
                if_violated: "a bad state can be reached",
                specification: None,
            },
            Self::CanReach => Entry {
                name: "can_reach",
                if_holds: "whatever has happened, the wanted states can still be reached",
                if_violated: "the wanted states can get out of reach for good",
                specification: None,
            },
            Self::Eventually => Entry {
                name: "eventually",
                if_holds: "every fair execution gets to the wanted states",
                if_violated: "a fair execution never gets to the wanted states",
                specification: None,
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

/// Why some text is not the name of a [`Property`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParsePropertyError(String);

impl fmt::Display for ParsePropertyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = Property::every().map(Property::name).collect();
        write!(f, "expected one of {}, found `{}`", names.join(", "), Printable(&self.0))
    }
}

impl std::error::Error for ParsePropertyError {}

/// From its [name](Property::name).
impl std::str::FromStr for Property {
    type Err = ParsePropertyError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::every().find(|property| property.name() == text).ok_or_else(|| ParsePropertyError(text.to_owned()))
    }
}
