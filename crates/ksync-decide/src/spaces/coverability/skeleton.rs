//! The finite part of every reachable configuration, with the steps between those parts.
//!
//! Of the queues without a capacity, a node knows only which messages may have been sent on some way to it. That is
//! enough to leave out most control states that are not real, and most needs that could never be met.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use crate::model::compiled::{Group, Message, Move};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::queues::Queues;
use crate::model::scope::Scope;
use crate::search::{StateIndex, Store};
use crate::support::budget::Budget;
use crate::support::collections::{HashSet, Packer};
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

/// About what one step between nodes takes to store.
const BYTES_PER_STEP: usize = 56;

pub(crate) struct Skeleton<'a> {
    pub(super) scope: Scope<'a>,
    store: Store,
    nodes: Vec<Node>,
    /// The node that each step leaves, and its place among the moves there.
    known_steps: HashSet<(StateIndex, usize)>,
    pending: VecDeque<StateIndex>,
}

struct Node {
    /// By message.
    may_be_sent: BitVec,
    entering: Vec<(StateIndex, Move)>,
    is_pending: bool,
}

impl<'a> Skeleton<'a> {
    pub(crate) fn new(group: &'a Group) -> Self {
        let (nodes, known_steps, pending) = Default::default();
        Self { scope: Scope::finite_part(group), store: Store::new(), nodes, known_steps, pending }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.pending.is_empty() && !self.nodes.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        let per_node = size_of::<Node>() + self.scope.group.message_count().div_ceil(8);
        self.store.bytes() + per_node * self.nodes.len() + BYTES_PER_STEP * self.known_steps.len()
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn configuration(&self, node: StateIndex) -> Configuration {
        Configuration::unpacked(self.scope.group, self.store.get(node))
    }

    pub(super) fn entering(&self, node: StateIndex) -> &[(StateIndex, Move)] {
        &self.nodes[node.index()].entering
    }

    pub(super) fn may_have(&self, node: StateIndex, message: Message) -> bool {
        self.nodes[node.index()].may_be_sent[message.index()]
    }

    /// Expands one node, and returns the work that this took.
    pub(crate) fn advance(&mut self, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let group = self.scope.group;
        let Some(from) = self.pending.pop_front() else {
            let nothing = BitVec::repeat(false, group.message_count());
            return self.join(&Configuration::unpacked(group, &[]), &nothing, budget).map(|_| 1);
        };
        self.nodes[from.index()].is_pending = false;
        let state = self.configuration(from);
        let queues = ExactQueues(&self.scope, &state);
        let moves: Vec<Move> = group.processes().flat_map(|process| queues.moves(process)).collect();
        for (at, &step) in moves.iter().enumerate() {
            let is_unbounded = step.edge().is_some_and(|edge| self.scope.slot(edge.pair).is_none());
            if step.received().is_some_and(|message| is_unbounded && !self.may_have(from, message)) {
                continue;
            }
            let (mut next, mut sent) = (state.clone(), self.nodes[from.index()].may_be_sent.clone());
            next.make(&self.scope, step);
            step.sent().filter(|_| is_unbounded).inspect(|message| sent.set(message.index(), true));
            let to = self.join(&next, &sent, budget)?;
            if self.known_steps.insert((from, at)) {
                self.nodes[to.index()].entering.push((from, step));
            }
        }
        Ok(((1 + moves.len()) * (30 + 2 * state.effort())) as Work)
    }

    fn join(&mut self, state: &Configuration, sent: &BitVec, budget: &mut Budget<'_>) -> Result<StateIndex, Reason> {
        let mut words = Vec::new();
        let mut packer = Packer::new(&mut words);
        state.pack(self.scope.group, &mut packer);
        let packed = packer.finish();
        let hash = Store::hash(packed);
        let Some(index) = self.store.find(packed, hash) else {
            budget.admit(size_of_val(packed))?;
            let index = self.store.insert(packed, hash, StateIndex::new(0))?;
            self.nodes.push(Node { may_be_sent: sent.clone(), entering: Vec::new(), is_pending: true });
            self.pending.push_back(index);
            return Ok(index);
        };
        let node = &mut self.nodes[index.index()];
        let before = node.may_be_sent.count_ones();
        node.may_be_sent |= sent;
        if node.may_be_sent.count_ones() > before && !std::mem::replace(&mut node.is_pending, true) {
            self.pending.push_back(index);
        }
        Ok(index)
    }
}
