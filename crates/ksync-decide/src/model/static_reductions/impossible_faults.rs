//! [`Reduction::ImpossibleFaults`](crate::Reduction::ImpossibleFaults): ruling a goal out from the automata alone.
//!
//! For example, a process that can send in every one of its local states is never stuck, so its group has no deadlock.
//! Each test here is a necessary condition that is read off the definition of the goal, so it holds whatever the queues
//! do.

use crate::model::compiled::{Group, LocalState, Message};
use crate::model::goal::{Ending, Goal};
use crate::support::tuning::MOST_WORK_ON_HEADS;

/// Whether the goal is possible, for all that the automata show one by one.
pub(crate) fn may_reach(group: &Group, goal: &Goal<'_>) -> bool {
    let each_has =
        |test: &dyn Fn(LocalState) -> bool| group.processes().all(|process| group.local_states_of(process).any(test));
    let may_wait = |local| group.may_wait(local);
    match goal {
        Goal::Stuck(Ending::Any) => each_has(&may_wait),
        Goal::Stuck(Ending::Deadlock) => {
            each_has(&may_wait) && group.local_states().any(|local| may_wait(local) && !group.is_final(local))
        }
        Goal::Stuck(Ending::AllFinal | Ending::Orphan) => each_has(&|local| may_wait(local) && group.is_final(local)),
        Goal::Unspecified => group.local_states().any(|local| group.may_be_blocked(local)),
        Goal::Starvation => group.local_states().any(|local| may_wait(local) && !group.is_final(local)),
        Goal::Undeliverable => group.send_count() > 0 && !takes_every_head(group),
        Goal::Target(is_allowed) => each_has(&|local| is_allowed[local.index()]),
        Goal::Queues(test) => each_has(&|local| test.is_allowed[local.index()]) && test.may_fit(group),
        _ => true,
    }
}

/// Whether each message has a reader that can always get to a state that takes it, by steps of its own that never wait.
/// Those leave the heads of the queues as they are.
fn takes_every_head(group: &Group) -> bool {
    let mut messages = (0..group.message_count()).map(Message::new).filter(|&message| !group.kind(message).is_lost);
    group.size().saturating_mul(group.message_count()) <= MOST_WORK_ON_HEADS
        && messages.all(|message| {
            let readers = &group.layout.carrier(group.pair_of(message)).readers;
            readers.iter().any(|&reader| group.can_get_to_take(group.local_states_of(reader), message))
        })
}
