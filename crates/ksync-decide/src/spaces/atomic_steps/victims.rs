//! [Victims](crate::search::partial_order::VictimSpace) in a search by atomic steps.
//!
//! With symmetry, a process has another name in the next stored state, so it cannot be followed through the stored
//! graph. It is still true that, if any state has a victim, then some cycle of followers has one. So it is enough to
//! show, for one state of each such cycle, some execution from it in which everything that waits gets its turn. A
//! random walk looks for that. If it fails, nothing is known.

use super::space::{AtomicSteps, Scratch};
use super::steps::Manner;
use crate::model::compiled::Victim;
use crate::model::configuration::Configuration;
use crate::model::goal::Goal;
use crate::model::queues::Queues;
use crate::search::Store;
use crate::search::partial_order::VictimSpace;
use crate::support::collections::Unpacker;
use crate::support::tuning::{VICTIM_WALK_FACTOR, Work};

impl VictimSpace for AtomicSteps<'_> {
    fn keep_waiting(&self, Scratch { state, .. }: &mut Scratch, packed: &[u32], suspects: &mut Vec<Victim>) {
        state.unpack(self.steps.group, &mut Unpacker::new(packed));
        suspects.retain(|&victim| self.queues(state).is_waiting(victim));
    }
}

/// Whether a walk from the state shows that it has no victim of this goal. Adds what that took to `work`.
pub(super) fn has_none(space: &AtomicSteps<'_>, packed: &[u32], goal: &Goal<'_>, work: &mut Work) -> bool {
    let mut state = Configuration::unpacked(space.steps.group, packed);
    let (mut next, mut enabled) = (Configuration::default(), Vec::new());
    let mut suspects: Vec<Victim> = goal.suspects(space.steps.group).collect();

    for length in 0..=VICTIM_WALK_FACTOR * space.steps.count() {
        space.steps.list_enabled(&state, &mut enabled);
        enabled.retain(|(_, step)| step.manner != Manner::Crash);
        suspects.retain(|&victim| space.queues(&state).is_waiting(victim));
        *work += (state.effort() * (1 + suspects.len())) as Work;
        if suspects.is_empty() || enabled.is_empty() {
            break;
        }

        let (process, step) = &enabled[(Store::hash(&[1, length as u32]) >> 32) as usize % enabled.len()];
        space.follow(&state, *process, step, &mut next);
        std::mem::swap(&mut state, &mut next);
    }
    suspects.is_empty()
}
