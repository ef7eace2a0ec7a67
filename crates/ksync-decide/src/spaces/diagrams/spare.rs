//! [`Reduction::SpareCapacity`]: leaving out the capacities that no send ever waits for.
//!
//! A channel is often given 100 places although it never holds more than three messages. A search can then do without
//! its length, and can join the sends to it. So an attempt starts as if every capacity were *spare*, and then looks at how
//! long the queues have got. Those that may overflow get their capacities back, and it starts again.
//!
//! Take the first send that has to wait for a spare capacity in some execution. The steps before it are also an execution
//! without the spare capacities. There, the send takes the queue past its capacity. (If the send loses its message, take
//! the same send without the loss.) So if none of those queues ever overflows, then no send ever waits for one. Both
//! networks then have the same executions, and every property of one holds for the other. Joined steps only make queues
//! longer sooner, and split mailboxes allow more, so neither hides an overflow.

use bitvec::vec::BitVec;

use super::forest::{Level, Node};
use super::space::Space;
use super::variables::{Purpose, Variable};
use crate::model::compiled::{Group, QueueId};
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::collections::HashMap;
use crate::support::tuning::{MANY_SUMMARIES, MOST_GUESSES_OF_SPARE_CAPACITIES, Work};

/// A guess at the queues whose capacities are spare. The default has none.
#[derive(Clone, Default)]
pub(super) struct Spare {
    /// By queue.
    queues: BitVec,
    wrong_guesses: usize,
}

impl Spare {
    pub(super) fn first_guess(group: &Group, purpose: Purpose, reductions: Reductions) -> Self {
        let is_on = purpose == Purpose::Verdicts && reductions.has(Reduction::SpareCapacity);
        let queues = group.layout.queues().iter().map(|queue| is_on && queue.capacity.is_some_and(|room| room > 0));
        Self { queues: queues.collect(), wrong_guesses: 0 }
    }

    pub(super) fn has(&self, queue: QueueId) -> bool {
        self.queues.get(queue.index()).is_some_and(|is_spare| *is_spare)
    }

    pub(super) fn rule_out(&mut self, group: &Group, queues: Vec<QueueId>) {
        for part in queues.into_iter().flat_map(|queue| group.layout.parts(queue)) {
            self.queues.set(part.index(), false);
        }
        self.wrong_guesses += 1;
        if self.wrong_guesses >= MOST_GUESSES_OF_SPARE_CAPACITIES {
            self.queues.fill(false);
        }
    }
}

impl Space<'_> {
    /// The queues that were taken to be spare, and that the search so far makes unlikely to be.
    pub(super) fn unlikely_to_be_spare(&self) -> Vec<QueueId> {
        let domains = self.variables.domains.iter().filter(|domain| domain.spare_capacity.is_some());
        let unlikely = domains.filter(|domain| domain.has_overflowed || domain.values.len() > MANY_SUMMARIES);
        let queue = |variable| if let Variable::Slot(slot) = variable { Some(slot) } else { None };
        unlikely.filter_map(|domain| queue(domain.variable)).map(|slot| self.variables.scope.queue(slot)).collect()
    }

    /// The queues that were taken to be spare, and that may overflow in the set.
    pub(super) fn overflowing(&mut self, set: Node) -> Vec<QueueId> {
        let (layout, variables) = (&self.group.layout, &self.variables);
        let wholes = (0..layout.queues().len()).map(QueueId::new).filter(|&id| layout.parts(id).next() == Some(id));
        let mut queues: Vec<QueueId> = wholes.filter(|&queue| variables.spare.has(queue)).collect();
        if queues.is_empty() {
            return queues;
        }

        let layers = self.forest.layers(set);
        let mut work = layers.iter().map(Vec::len).sum::<usize>();
        queues.retain(|&queue| {
            let (levels, capacity) = (variables.levels_of_messages(queue), layout.queue(queue).capacity.unwrap_or(0));
            let longest = |&level: &Level| {
                let values = self.forest.values(&layers[level.index()]).into_iter();
                values.map(|value| variables.message_count(level, value).unwrap_or(usize::MAX)).max().unwrap_or(0)
            };
            // The slots of a queue are seldom all at their longest together, but mostly there is room even then.
            levels.iter().map(longest).fold(0, usize::saturating_add) > capacity
                && self.most_messages(&layers, &levels, &mut work) > capacity
        });
        self.forest.work += 10 * work as Work;
        queues
    }

    /// The most that any path has at these levels together.
    fn most_messages(&self, layers: &[Vec<Node>], levels: &[Level], work: &mut usize) -> usize {
        let Some((top, bottom)) = levels.iter().min().zip(levels.iter().max()) else { return 0 };
        let mut most: HashMap<Node, usize> = HashMap::default();
        for level in (top.index()..=bottom.index()).rev().map(Level::new) {
            let is_counted = levels.contains(&level);
            let own = |value| if is_counted { self.variables.message_count(level, value) } else { Some(0) };
            let from = |node: Node| {
                let totals = self.forest.branches(node).iter().map(|branch| {
                    own(branch.value).unwrap_or(usize::MAX).saturating_add(*most.get(&branch.child).unwrap_or(&0))
                });
                (node, totals.max().unwrap_or(0))
            };
            most = layers[level.index()].iter().copied().map(from).collect();
            *work += most.len();
        }
        most.into_values().max().unwrap_or(0)
    }
}
