//! Queues that a [swap](super::symmetry) maps to each other. With a queue for each pair, they get equally long.

use super::slicing::Slice;
use super::steps::Steps;
use super::symmetry::{self, Swap};
use crate::model::compiled::{Group, QueueId};
use crate::model::goal::Goals;
use crate::model::scope::{Mailboxes, Scope};
use crate::soundness::reduction::Reductions;

/// By queue: an earlier one that is symmetric to it, if one is found.
pub(crate) fn earlier_symmetric_queues(group: &Group, reductions: Reductions) -> Vec<Option<QueueId>> {
    let goals = Goals::default();
    let steps = Steps::new(Scope::whole(group, Mailboxes::Split), &goals, &Slice::whole(group), reductions);
    let classes = symmetry::classes(&steps, &goals);
    let earlier = |queue| {
        classes.iter().flatten().find_map(|swap: &Swap| swap.image(group, queue).filter(|&other| other < queue))
    };
    (0..group.layout.queues().len()).map(QueueId::new).map(earlier).collect()
}
