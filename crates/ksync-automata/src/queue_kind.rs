//! The ways in which a queue, or a system, can differ from the plain kind.

use std::fmt;

use ksync_msc::{Name, Printable};

/// How one queue behaves. The default holds any number of messages, and delivers each once, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueueKind {
    /// A send waits while it holds this many messages. With 0, a send and its receive are one step.
    pub capacity: Option<usize>,
    /// Whether a send may lose its message.
    pub is_lossy: bool,
    /// Whether it is a multiset, from which any message can be taken.
    pub is_unordered: bool,
    /// Whether a receive may leave its message where it is.
    pub is_duplicating: bool,
}

/// A way in which a system differs from automata on plain queues. Code that reasons about systems should list the
/// features that it can handle, and refuse all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Feature {
    /// A send waits while its queue is full.
    Capacity,
    /// A send may lose its message.
    Loss,
    /// Messages may be received in any order.
    Disorder,
    /// A receive may leave its message in the queue.
    Duplicates,
    /// A send and its receive are one step.
    Rendezvous,
    /// A state passes over some messages, and leaves them in the queue.
    Deferral,
    /// A process may crash.
    Crashes,
    /// A process may crash, and there is a limit on how often that happens.
    CrashBudget,
}

impl QueueKind {
    pub(crate) const RENDEZVOUS: Self =
        Self { capacity: Some(0), is_lossy: false, is_unordered: false, is_duplicating: false };

    /// Whether its capacity is 0.
    pub fn is_rendezvous(self) -> bool {
        self.capacity == Some(0)
    }

    /// Its own capacity goes first, and it has the faults of both.
    pub(crate) fn over(self, common: Self) -> Self {
        Self {
            capacity: self.capacity.or(common.capacity),
            is_lossy: self.is_lossy || common.is_lossy,
            is_unordered: self.is_unordered || common.is_unordered,
            is_duplicating: self.is_duplicating || common.is_duplicating,
        }
    }

    /// The ways in which it is not plain.
    pub fn features(self) -> impl Iterator<Item = Feature> {
        let Self { capacity, is_lossy, is_unordered, is_duplicating } = self;
        let capacity = capacity.map(|places| if places == 0 { Feature::Rendezvous } else { Feature::Capacity });
        let faults =
            [(is_lossy, Feature::Loss), (is_unordered, Feature::Disorder), (is_duplicating, Feature::Duplicates)];
        capacity.into_iter().chain(faults.into_iter().filter_map(|(is_set, feature)| is_set.then_some(feature)))
    }

    /// Its faults, as descriptions and `.fsa` spell them.
    pub(crate) fn adjectives(self) -> impl Iterator<Item = &'static str> {
        let words = [(self.is_lossy, "lossy"), (self.is_unordered, "unordered"), (self.is_duplicating, "duplicating")];
        words.into_iter().filter_map(|(is_set, word)| is_set.then_some(word))
    }

    pub(crate) fn check(self, channel: Option<Name>) -> Result<(), Contradiction> {
        let fault = self.adjectives().next().filter(|_| self.is_rendezvous());
        fault.map_or(Ok(()), |adjective| Err(Contradiction { channel, adjective }))
    }
}

/// A queue of capacity 0 is also to be lossy, unordered or duplicating.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contradiction {
    /// The named channel, unless the settings for every queue are at fault.
    pub channel: Option<Name>,
    adjective: &'static str,
}

impl fmt::Display for Contradiction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.channel {
            Some(name) => write!(f, "channel `{}` has capacity 0", Printable(name))?,
            None => f.write_str("the network has capacity 0")?,
        }
        write!(f, ", so it never holds a message, and cannot be {}", self.adjective)
    }
}

impl std::error::Error for Contradiction {}
