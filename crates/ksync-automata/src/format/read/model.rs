//! What reading gives.

use ksync_msc::ProcessId;

use crate::format::Warning;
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
}

impl Model {
    /// How many groups of `bad_states` are in neither list, and so cannot be checked.
    pub fn uncheckable_bad_states(&self) -> usize {
        self.unchecked_bad_states.saturating_sub(self.queue_bad_states.len())
    }
}
