//! Queues that a [swap](super::symmetry) maps to each other. With a queue for each pair, they get equally long.

use super::slicing::Slice;
use super::steps::Steps;
use super::symmetry::{self, Swap};
use crate::model::compiled::{Group, Message, QueueId};
use crate::model::goal::Goals;

/// By queue: an earlier one that is like it, if one is found.
pub(crate) fn earlier_symmetric_queues(group: &Group) -> Vec<Option<QueueId>> {
    let goals = Goals::default();
    let steps = Steps::new(group, &goals, &Slice::whole(group), &vec![true; group.process_count()]);
    let classes = steps.map(|steps| symmetry::classes(&steps, &goals)).unwrap_or_default();
    let earlier = |queue| {
        let is_mutual = |swap, other| other < queue && image(group, swap, other) == Some(queue);
        classes.iter().flatten().find_map(|swap| image(group, swap, queue).filter(|&other| is_mutual(swap, other)))
    };
    (0..group.layout.queues().len()).map(QueueId::new).map(earlier).collect()
}

/// The queue to which the swap takes all messages of this one.
fn image(group: &Group, swap: &Swap, queue: QueueId) -> Option<QueueId> {
    let ranges = group.layout.queue(queue).pairs.iter().map(|&pair| &group.pair(pair).messages);
    let images = ranges.flat_map(|range| &swap.messages[range.start.index()..range.end.index()]);
    let mut queues = images.map(|&image: &Message| group.layout.queue_of(group.pair_of(image)));
    queues.next().filter(|&first| queues.all(|other| other == first))
}
