//! From a path of stored states back to moves: without the renaming, and with the receives of the dropped messages.

use std::collections::VecDeque;

use super::canonical_order::Keys;
use super::space::AtomicSteps;
use super::steps::{Manner, Step};
use super::symmetry::Swap;
use crate::model::compiled::{Message, Move, PairId, Storage};
use crate::model::configuration::Configuration;
use crate::search::{Search, StateIndex};

/// An execution of the scope.
#[derive(Clone)]
pub(super) struct Path {
    pub(super) moves: Vec<Move>,
    pub(super) end: Configuration,
    /// By pair, with the dropped messages. Only a search that drops some looks at this.
    queues: Vec<VecDeque<Message>>,
}

impl Path {
    /// To an image of a stored state. It is `None` only through a bug.
    pub(super) fn to(search: &Search<AtomicSteps<'_>>, last: StateIndex) -> Option<Self> {
        let space = &search.space;
        let (group, scope) = (space.steps.group, &space.steps.scope);
        let load = |index| Configuration::unpacked(group, search.store.get(index));
        let queues = vec![VecDeque::new(); group.pairs().len()];
        let mut path = Self { moves: Vec::new(), end: load(StateIndex::new(0)), queues };

        // These turn the end of the path into the stored state.
        let mut renaming: Vec<&Swap> = Vec::new();
        for edge in search.store.ancestors(last).windows(2).rev() {
            let wanted = load(edge[0]);
            let (mut next, swaps) = successors(space, &load(edge[1])).into_iter().find_map(|(_, next)| {
                let (mut sorted, mut swaps) = (next.clone(), Vec::new());
                space.order.sort(scope, &mut sorted, &mut Keys::default(), |swap| swaps.push(swap));
                (sorted == wanted).then_some((next, swaps))
            })?;
            renaming.iter().rev().for_each(|swap| swap.apply(&mut next));
            next.queued.sort_by_key(|&message| scope.slot_of(message));
            renaming.extend(swaps);

            let (step, _) = successors(space, &path.end).into_iter().find(|(_, real)| *real == next)?;
            if let Some(message) = step.receive {
                path.take_dropped(space, group.pair_of(message));
            }
            path.push(space, &step);
            path.end = next;
        }
        Some(path)
    }

    /// Receives every dropped message that can be, so that what is stuck without them is really stuck.
    pub(super) fn take_all_dropped(&mut self, space: &AtomicSteps<'_>) {
        (0..self.queues.len()).for_each(|pair| self.take_dropped(space, PairId::new(pair)));
    }

    fn take_dropped(&mut self, space: &AtomicSteps<'_>, pair: PairId) {
        let local = self.end.control[space.steps.group.pair(pair).receiver.index()];
        while let Some(&head) = self.queues[pair.index()].front().filter(|&&head| !space.kept.has(local, head))
            && let Some(step) = space.steps.taking(local, Some(head)).find(|step| step.manner == Manner::Plain)
        {
            self.push(space, step);
        }
    }

    fn push(&mut self, space: &AtomicSteps<'_>, step: &Step) {
        let group = space.steps.group;
        if let (Some(message), Manner::Plain) = (step.receive, step.manner) {
            self.queues[group.pair_of(message).index()].pop_front();
        }
        for &message in space.steps.sends(step) {
            let (pair, queue) = (group.pair_of(message), &mut self.queues[group.pair_of(message).index()]);
            queue.extend((queue.is_empty() || group.layout.carrier(pair).storage == Storage::Exact).then_some(message));
        }
        self.moves.extend(space.steps.moves(step));
    }
}

pub(super) fn successors(space: &AtomicSteps<'_>, state: &Configuration) -> Vec<(Step, Configuration)> {
    let mut enabled = Vec::new();
    space.steps.list_enabled(state, &mut enabled);
    let follow = |(process, step)| {
        let mut next = Configuration::default();
        space.follow(state, process, &step, &mut next);
        (step, next)
    };
    enabled.into_iter().map(follow).collect()
}
