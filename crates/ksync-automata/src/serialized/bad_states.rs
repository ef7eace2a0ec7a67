//! A group of bad states, by name. Such groups come from SCM files, and stand beside a system.

use ksync_msc::Name;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredBadStates {
    #[serde(default)]
    pub(crate) processes: Vec<StoredStates>,
    #[serde(default)]
    pub(crate) contents: Option<StoredContents>,
}

/// The process is in one of the states.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredStates {
    pub(crate) name: Name,
    pub(crate) states: Vec<Name>,
}

/// The word that the queues spell matches the pattern, which is in SCM's syntax. `None` is always empty.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredContents {
    pub(crate) queues: Vec<Option<StoredQueue>>,
    pub(crate) pattern: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StoredQueue {
    Mailbox(Name),
    /// The sender, and the receiver.
    Pair(Name, Name),
    Channel(Name),
}
