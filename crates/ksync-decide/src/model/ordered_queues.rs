//! Real configurations on any network, with each queue in its true order and no reduction. Paths are tried on them, and
//! random walks go through them.

use std::collections::VecDeque;

use ksync_automata::Positions;

use crate::model::compiled::{Group, LocalState, Message, Move, Process};
use crate::model::goal::{Goal, Goals, Snapshot};
use crate::model::queue_test::Word;
use crate::search::{Finding, Halt, Link, Space, StateIndex, Visitor};
use crate::support::collections::{Packer, Unpacker, bits_for};

#[derive(Clone, Default)]
pub(crate) struct Configuration {
    pub(crate) control: Vec<LocalState>,
    queues: Vec<VecDeque<Message>>,
}

impl Configuration {
    /// `None` if the moves, in this order, are no execution.
    pub(crate) fn after(group: &Group, moves: &[Move]) -> Option<Self> {
        let mut end = Self::default();
        end.unpack(group, &[]);
        for &step in moves {
            end.is_possible(group, step).then(|| end.apply(group, step))?;
        }
        Some(end)
    }

    fn is_possible(&self, group: &Group, step: Move) -> bool {
        let Some(edge) = step.edge() else { return true };
        let queue = &self.queues[group.layout.queue_of(edge.pair).index()];
        match step {
            Move::Send(_) => group.layout.carrier(edge.pair).capacity.is_none_or(|capacity| queue.len() < capacity),
            _ => queue.front() == Some(&edge.message),
        }
    }

    fn apply(&mut self, group: &Group, step: Move) {
        if let Some(to) = step.target() {
            self.control[group.owner(to).index()] = to;
        }
        if let Some(edge) = step.edge().filter(|edge| !group.kind(edge.message).is_lost) {
            let queue = &mut self.queues[group.layout.queue_of(edge.pair).index()];
            if step.sent().is_some() {
                queue.push_back(edge.message);
            } else {
                queue.pop_front();
            }
        }
    }

    fn moves(&self, group: &Group, process: Process) -> impl Iterator<Item = Move> {
        let local = self.control[process.index()];
        let receives = group.receives(local).iter().copied().map(Move::Receive);
        receives.chain(group.own_moves(local).map(Move::from)).filter(|&step| self.is_possible(group, step))
    }

    pub(crate) fn is_enabled(&self, group: &Group, process: Process) -> bool {
        self.moves(group, process).next().is_some()
    }

    /// For a goal about the future, this tells only the plain cases.
    pub(crate) fn reaches(&self, group: &Group, goal: &Goal<'_>) -> bool {
        if let Goal::Queues(test) = goal {
            return test.may_pass(&self.control, |queue| &self.queues[queue.index()]);
        }
        let is_blocked = |&local: &LocalState| {
            let blocks = |head: &Message| group.is_blocked_by(local, *head);
            group.only_receives(local)
                && group
                    .receives_by_queue(local)
                    .all(|(queue, _)| self.queues[queue.index()].front().is_some_and(blocks))
        };
        let snapshot = Snapshot {
            control: &self.control,
            is_stuck: !group.processes().any(|process| self.is_enabled(group, process)),
            has_unspecified: self.control.iter().any(is_blocked),
            has_messages: self.queues.iter().any(|queue| !queue.is_empty()),
            has_dead_message: false,
        };
        goal.is_reached(group, snapshot)
    }

    /// What a witness for the goal needs beside its moves: whose message is first in each queue, or the whole order.
    pub(crate) fn heads(&self, group: &Group, goal: &Goal<'_>) -> Vec<Move> {
        let shown = if matches!(goal, Goal::Queues(_)) { usize::MAX } else { 1 };
        let messages = self.queues.iter().flat_map(|queue| queue.iter().take(shown));
        messages.map(|&message| Move::Head(group.pair_of(message))).collect()
    }

    fn pack<'a>(&self, group: &Group, words: &'a mut Vec<u32>) -> &'a [u32] {
        let mut packer = Packer::new(words);
        group.pack_control(&self.control, &mut packer);
        for queue in &self.queues {
            packer.put_list(queue.iter().map(|message| message.index()), bits_for(group.message_count()));
        }
        packer.finish()
    }

    fn unpack(&mut self, group: &Group, words: &[u32]) {
        let mut unpacker = Unpacker::new(words);
        group.unpack_control(&mut unpacker, &mut self.control);
        self.queues.resize_with(group.layout.queues().len(), VecDeque::new);
        for queue in &mut self.queues {
            let mut messages = Vec::from(std::mem::take(queue));
            unpacker.take_list(&mut messages, bits_for(group.message_count()), Message::new);
            *queue = messages.into();
        }
    }
}

impl Word for &VecDeque<Message> {
    fn may_exceed(&self, length: usize) -> bool {
        self.len() > length
    }

    fn read(&self, before: Positions, after: impl Fn(&Positions, Message) -> Positions) -> Positions {
        self.iter().fold(before, |positions, &message| after(&positions, message))
    }
}

pub(crate) struct OrderedQueues<'a> {
    pub(crate) group: &'a Group,
    pub(crate) goals: Goals<'a>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    now: Configuration,
    next: Configuration,
    words: Vec<u32>,
}

impl Space for OrderedQueues<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        _: StateIndex,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let (group, Scratch { now, next, words }) = (self.group, scratch);
        now.unpack(group, packed);
        let length: usize = now.queues.iter().map(VecDeque::len).sum();
        let effort = 10 + now.control.len() + now.queues.len() + length / 4;
        for (id, goal) in self.goals.iter() {
            let matching = if let Goal::Queues(test) = goal { (1 + length) * test.effort() } else { 0 };
            visitor.spend(effort + matching, 0)?;
            if now.reaches(group, goal) {
                visitor.finding(Finding::Goal(id), || now.heads(group, goal));
            }
        }
        for step in group.processes().flat_map(|process| now.moves(group, process)) {
            next.control.clone_from(&now.control);
            next.queues.clone_from(&now.queues);
            next.apply(group, step);
            visitor.spend(effort, 0)?;
            visitor.successor(next.pack(group, words), Link::PLAIN, || vec![step])?;
        }
        Ok(())
    }
}
