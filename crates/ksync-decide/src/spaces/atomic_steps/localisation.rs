//! [`Reduction::Localisation`](crate::Reduction::Localisation) for control states: searching only the processes that
//! they need.
//!
//! A process that is left out may have sent, at any time, any message that it has a transition for, and what is sent to
//! it is dropped. The steps that the others take in any execution are then still an execution. The search starts with
//! the processes that the goals name, and gains one whenever a path counts on a message from it.

use crate::model::compiled::{Group, Move, Process};
use crate::model::goal::Goals;

/// By process.
pub(super) fn named(group: &Group, goals: &Goals<'_>) -> Vec<bool> {
    let mut is_named = vec![false; group.process_count()];
    for process in goals.iter().flat_map(|(_, goal)| goal.watched(group)) {
        is_named[process.index()] = true;
    }
    is_named
}

/// The last one that the moves receive from, and that is left out.
pub(super) fn missing_sender(group: &Group, is_included: &[bool], moves: &[Move]) -> Option<Process> {
    let mut senders = moves.iter().rev().filter_map(|step| Some(group.pair(group.pair_of(step.received()?)).sender));
    senders.find(|sender| !is_included[sender.index()])
}
