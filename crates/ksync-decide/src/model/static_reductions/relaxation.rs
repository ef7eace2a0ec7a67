//! [`Reduction::Relaxation`](crate::Reduction::Relaxation): ruling goals out on a network that allows more.
//!
//! Far more reductions work on unbounded queues than on queues that can be full, so it can be quicker to prove more
//! than was asked. An execution with capacities is still an execution when they are taken away, and it ends in the same
//! configuration. So if the unbounded system cannot reach a control state, an unspecified reception or some contents of
//! its queues, then neither can the real one. In the same way, if each queue has one reader, every execution is also
//! one with a queue for each pair, and ends in the same control state.
//!
//! This works in one direction only. What the relaxed system reaches may be impossible in the real one. It says nothing
//! about deadlock either, since a full queue can cause one, unless the capacities are
//! [spare](crate::Reduction::SpareCapacity), or the processes that are stuck [do not want to send](is_blind_to_room).

use ksync_automata::msc::Kind;

use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal};
use crate::soundness::{Features, GoalKinds};

/// The group on such a network, with the same local states and messages, unless it is on one already.
pub(crate) fn relax(group: &Group, goals: GoalKinds) -> Option<Group> {
    if group.layout.is_separable() {
        return None;
    }
    let unbounded = group.layout.without_capacities();
    let split = (GoalKinds::CONTROL.contains(goals) && !unbounded.is_separable()).then(|| unbounded.split());
    let layout = split.filter(|split| split.is_separable()).or(group
        .layout
        .features()
        .contains(Features::CAPACITY)
        .then_some(unbounded))?;
    let mut parts = group.to_parts();
    parts.layout = layout;
    for (_, action, _) in &mut parts.transitions {
        action.take_if(|&mut (kind, message)| kind == Kind::Send && group.kind(message).is_lost);
    }
    Some(Group::assemble(parts))
}

/// Whether the goal wants every process stuck in a final state, and none of those has a send. A full queue then plays no
/// part in it.
pub(crate) fn is_blind_to_room(group: &Group, goal: &Goal<'_>) -> bool {
    matches!(goal, Goal::Stuck(Ending::AllFinal | Ending::Orphan))
        && group.local_states().all(|local| !group.is_final(local) || group.sends(local).is_empty())
}
