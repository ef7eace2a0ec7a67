//! What reading gives.

use std::collections::{HashMap, HashSet};

use ksync_msc::ProcessId;

use crate::format::{Format, Warning};
use crate::{QueueContents, StateId, System};

/// One group of an SCM file's `bad_states`: each of these processes is in one of the states beside it.
pub type BadStates = Vec<(ProcessId, Vec<StateId>)>;

/// A system, and what else its files had to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The system.
    pub system: System,
    /// What was dropped or looks doubtful.
    pub warnings: Vec<Warning>,
    /// The groups of `bad_states` that speak of control states alone. Reaching any of them is an error.
    pub bad_states: Vec<BadStates>,
    /// How many further groups there are. They speak of queues or data.
    pub unchecked_bad_states: usize,
    /// Those of the further groups that speak of queues, and that can be checked.
    pub queue_bad_states: Vec<(BadStates, QueueContents)>,
    /// The format of each source.
    pub formats: Vec<Format>,
}

/// With no warning, and no bad states beside it.
impl From<System> for Model {
    fn from(system: System) -> Self {
        let (warnings, bad_states, unchecked_bad_states, queue_bad_states) = Default::default();
        Self { system, warnings, bad_states, unchecked_bad_states, queue_bad_states, formats: Vec::new() }
    }
}

impl Model {
    /// How many groups of `bad_states` are in neither list, and so cannot be checked.
    pub fn uncheckable_bad_states(&self) -> usize {
        self.unchecked_bad_states.saturating_sub(self.queue_bad_states.len())
    }
}

/// Whether a group names an automaton more than once, with no state in common.
pub(super) fn is_contradictory(group: &BadStates) -> bool {
    let mut allowed: HashMap<ProcessId, HashSet<StateId>> = HashMap::new();
    for (process, states) in group {
        let states: HashSet<StateId> = states.iter().copied().collect();
        allowed.entry(*process).or_insert_with(|| states.clone()).retain(|state| states.contains(state));
    }
    allowed.values().any(HashSet::is_empty)
}
