//! Showing that no process starves and no message is lost, once a search by atomic steps has ended.
//!
//! A victim stays one whatever happens, so the search has a state with a victim if there is one, and so has the cycle
//! that its followers lead to, up to renaming. It is therefore enough to show, for one state of each such cycle, some
//! execution from it in which every process that is not final moves, and every queue that is not empty is read. A walk
//! looks for that. If it fails, nothing is known.

use super::space::AtomicSteps;
use super::state::State;
use super::steps::Step;
use crate::model::compiled::{Process, Victim};
use crate::model::goal::Goal;
use crate::search::Store;
use crate::support::collections::Unpacker;
use crate::support::tuning::{VICTIM_WALK_FACTOR, Work};

/// Whether a walk from the state shows that it has no victim of this goal. Adds what that took to `work`.
pub(super) fn has_none(space: &AtomicSteps<'_>, packed: &[u32], goal: &Goal<'_>, work: &mut Work) -> bool {
    let group = space.steps.group;
    let (mut state, mut next, mut enabled) = (State::default(), State::default(), Vec::new());
    state.unpack(group, &mut Unpacker::new(packed));
    let queue_of = |message| Victim::Queue(group.layout.queue_of(group.pair_of(message)));

    let unfinished = group.processes().filter(|&process| !group.is_final(state.local(process))).map(Victim::Process);
    let unread = state.queues(group).map(|queue| queue_of(queue[0]));
    let mut suspects: Vec<Victim> = unfinished.chain(unread).filter(|&victim| goal.has_victim(victim)).collect();

    for length in 0..=VICTIM_WALK_FACTOR * space.steps.count() {
        state.list_enabled(&space.steps, &mut enabled);
        let clears = |victim: Victim, &(process, step): &(Process, Step)| {
            victim == Victim::Process(process) || step.receive.map(queue_of) == Some(victim)
        };
        // A queue that has emptied without a step held only ignored messages.
        let is_empty = |victim| {
            matches!(victim, Victim::Queue(_)) && !state.queued.iter().any(|&message| queue_of(message) == victim)
        };
        suspects.retain(|&victim| !enabled.iter().any(|step| clears(victim, step)) && !is_empty(victim));
        *work += (state.effort() * (1 + suspects.len())) as Work;
        if suspects.is_empty() || enabled.is_empty() {
            break;
        }

        let (process, step) = &enabled[(Store::hash(&[1, length as u32]) >> 32) as usize % enabled.len()];
        next.follow(&state, &space.steps, &space.kept, *process, step);
        std::mem::swap(&mut state, &mut next);
    }
    suspects.is_empty()
}
