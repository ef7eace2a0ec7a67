//! [`Reduction::Relaxation`](crate::Reduction::Relaxation): ruling goals out on a network that allows more.
//!
//! Without capacities, every execution is still one, and ends in the same configuration. So a control state, a jam or a
//! content of the queues that cannot be reached there, cannot be with them. If each queue has one reader, every
//! execution is also one with a queue for each pair, and ends in the same control state. Far more reductions work on
//! those networks. What is reached there means nothing, and nor does what is stuck, unless the capacities are
//! [spare](crate::Reduction::SpareCapacity).

use ksync_automata::msc::Kind;

use crate::model::compiled::Group;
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
