//! [`Reduction::SpareCapacity`]: proving that no queue is ever full when somebody wants to send.
//!
//! The capacities then change nothing, for the reason that `spaces/diagrams/spare.rs` gives, and all that the engines of the
//! [relaxed](super::relaxation) group prove holds for the real one. Diagrams find spare capacities by themselves. This is
//! for the systems that they are bad at, such as Raft's election, or many symmetric processes.
//!
//! Each queue gets its own search by [atomic steps](crate::spaces::atomic_steps), because a search that watches one
//! queue can leave out most orders of the steps on the others. A queue needs no search if a symmetric one, with no more
//! room, has had one.

use super::task::Task;
use crate::model::compiled::QueueId;
use crate::model::goal::{Goal, GoalId, Goals};
use crate::model::queue_test::QueueTest;
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Reduction;
use crate::spaces::atomic_steps::{Extent, Outcome, Prover, earlier_symmetric_queues};
use crate::support::budget::Budget;
use crate::support::tuning::{WHOLE_GROUP_WEIGHT, Work};
use crate::support::unknown::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Capacities {
    Open,
    Spare,
    /// A queue overflows, or no search could show that it does not.
    MayMatter,
}

/// Asks of one queue after the other whether it overflows.
pub(super) struct CapacityProver<'a> {
    task: &'a Task<'a>,
    relaxed: &'a Task<'a>,
    /// The queues that are yet to be cleared, with their capacities. They are listed in the first turn.
    queues: Option<Vec<(QueueId, usize)>>,
    /// The searches of the last of those, with their weights. Empty until they start.
    provers: Vec<(Prover<'a>, Work)>,
    pub(super) has_seen_growth: bool,
}

impl<'a> CapacityProver<'a> {
    pub(super) fn new(task: &'a Task<'a>, relaxed: &'a Task<'a>) -> Self {
        Self { task, relaxed, queues: None, provers: Vec::new(), has_seen_growth: false }
    }

    /// Does about `slice` work, and returns what is known then, with the work done.
    pub(super) fn run(&mut self, slice: Work, budget: &mut Budget<'_>) -> Result<(Capacities, Work), Reason> {
        if self.provers.is_empty() && !self.start_next() {
            return Ok((Capacities::Spare, 0));
        }
        let held_by_both = self.bytes();
        let running = self.provers.iter_mut().filter(|(prover, _)| !prover.is_finished());
        let Some((prover, _)) = running.min_by_key(|(prover, weight)| prover.work() * weight) else {
            return Ok((Capacities::MayMatter, 0));
        };

        let (before, held_by_other) = (prover.work(), held_by_both - prover.bytes());
        budget.held_elsewhere += held_by_other;
        // A long turn would let the slower search waste more than the quicker one needs.
        let outcomes = prover.run(slice.min(self.task.first_turn().max(before)), budget);
        budget.held_elsewhere -= held_by_other;
        let work = prover.work() - before;
        for outcome in outcomes? {
            match outcome {
                Outcome::Unreachable(_) => {
                    self.queues.as_mut().and_then(Vec::pop);
                    self.provers.clear();
                }
                Outcome::Reached(..) => return Ok((Capacities::MayMatter, work)),
                Outcome::QueueGrows(_) => self.has_seen_growth = true,
            }
        }
        Ok((Capacities::Open, work))
    }

    /// Returns false if no queue with a capacity is left.
    fn start_next(&mut self) -> bool {
        let Self { task, relaxed, .. } = *self;
        let Task { ref group, switches, .. } = *relaxed;
        let queues = self.queues.get_or_insert_with(|| queues_to_clear(task, relaxed));
        let Some(&(queue, capacity)) = queues.last() else { return false };

        let overflow = || Goal::Queues(QueueTest::longer_than(group, queue, capacity));
        let overflow = task.overflows[queue.index()].get_or_init(overflow);
        let goals = Goals::new(std::slice::from_ref(overflow), [GoalId::new(0)]);
        let localised =
            switches.given(goals.needs(group)).has(Reduction::Localisation).then_some((Extent::Localised, 1));
        for (extent, weight) in localised.into_iter().chain([(Extent::Whole, WHOLE_GROUP_WEIGHT)]) {
            self.provers.push((Prover::new(group, goals.clone(), extent, switches), weight));
        }
        true
    }

    pub(super) fn bytes(&self) -> usize {
        self.provers.iter().map(|(prover, _)| prover.bytes()).sum()
    }

    pub(super) fn release(&mut self) {
        self.provers.clear();
    }
}

fn queues_to_clear(task: &Task<'_>, relaxed: &Task<'_>) -> Vec<(QueueId, usize)> {
    let layout = &task.group.layout;
    let reductions = relaxed.reductions_for(GoalKinds::QUEUE_LENGTH);
    let twins = reductions.has(Reduction::Symmetry).then(|| earlier_symmetric_queues(&relaxed.group, reductions));
    let to_clear = |queue: QueueId| {
        let capacity = layout.queue(queue).capacity?;
        let room_of_twin = twins.as_ref().and_then(|twins| layout.queue(twins[queue.index()]?).capacity);
        room_of_twin.is_none_or(|room| room > capacity).then_some((queue, capacity))
    };
    (0..layout.queues().len()).map(QueueId::new).filter_map(to_clear).collect()
}
