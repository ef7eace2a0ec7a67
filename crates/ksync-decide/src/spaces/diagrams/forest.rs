//! The nodes of all diagrams of one search, and the operations on sets.
//!
//! Equal nodes are stored once, so two sets are equal just when their roots are. No level is ever skipped. Nodes are
//! never freed: a search that runs out of memory is dropped as a whole.

use std::collections::BTreeSet;

use ksync_automata::msc::id_type;
use smallvec::SmallVec;

use super::cache::{Cache, Call, Operation, mix};
use crate::support::budget::Alarm;
use crate::support::tuning::{POLL_INTERVAL, Work, diagram_costs};

id_type! {
    /// A set of valuations of the variables from some level down.
    pub(super) Node
}

id_type! {
    /// A value of one variable.
    pub(super) Value
}

id_type! {
    /// The place of a variable, counted from the root.
    pub(super) Level
}

impl Node {
    /// At any level.
    pub(super) const EMPTY: Self = Self::new(0);
    /// Below the last level, where every path ends.
    pub(super) const END: Self = Self::new(1);
}

impl Level {
    pub(super) const ROOT: Self = Self::new(0);

    #[inline]
    pub(super) fn below(self) -> Self {
        Self::new(self.index() + 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Branch {
    pub(super) value: Value,
    pub(super) child: Node,
}

/// In order of value, and none with an empty child.
pub(super) type Branches = SmallVec<[Branch; 8]>;

/// The operation has used up its allowance. When it is called again, it finds most of its work in the cache.
#[derive(Debug)]
pub(super) struct Pause;

pub(super) type Pausable<T> = Result<T, Pause>;

/// How far the operations may go.
#[derive(Default)]
pub(super) struct Allowance {
    pub(super) work: Work,
    pub(super) bytes: usize,
    pub(super) alarm: Alarm,
}

pub(super) struct Forest {
    branches: Vec<Branch>,
    /// By node, where its branches start, and then where they end.
    starts: Vec<usize>,
    /// Open addressing, with the hash of each node. A free place has the empty node.
    index: Vec<(u32, Node)>,
    pub(super) cache: Cache,
    pub(super) work: Work,
    next_check: Work,
    allowance: Allowance,
}

impl Forest {
    pub(super) fn new() -> Self {
        Self {
            branches: Vec::new(),
            starts: vec![0; 3],
            index: vec![(0, Node::EMPTY); 256],
            cache: Cache::new(),
            work: 0,
            next_check: 0,
            allowance: Allowance::default(),
        }
    }

    pub(super) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.branches) + size_of_val(&*self.starts) + size_of_val(&*self.index) + self.cache.bytes()
    }

    pub(super) fn allow(&mut self, allowance: Allowance) {
        (self.allowance, self.next_check) = (allowance, 0);
    }

    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Pausable<()> {
        self.work += work as Work;
        if self.work < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Pausable<()> {
        let Allowance { work, bytes, ref alarm } = self.allowance;
        if self.work >= work || self.bytes() > bytes || alarm.check().is_err() {
            return Err(Pause);
        }
        self.next_check = work.min(self.work + POLL_INTERVAL);
        Ok(())
    }

    #[inline]
    pub(super) fn branches(&self, node: Node) -> &[Branch] {
        &self.branches[self.starts[node.index()]..self.starts[node.index() + 1]]
    }

    /// The positions of a node's branches, which stay right while other nodes are made.
    #[inline]
    pub(super) fn positions(&self, node: Node) -> std::ops::Range<usize> {
        self.starts[node.index()]..self.starts[node.index() + 1]
    }

    #[inline]
    pub(super) fn branch(&self, position: usize) -> Branch {
        self.branches[position]
    }

    #[inline]
    pub(super) fn child(&self, node: Node, value: Value) -> Node {
        child_among(self.branches(node), value)
    }

    pub(super) fn node(&mut self, branches: &[Branch]) -> Node {
        if branches.is_empty() {
            return Node::EMPTY;
        }
        let word = |branch: &Branch| (branch.value.index() as u64) << 32 | branch.child.index() as u64;
        let hash = branches.iter().fold(0, |hash, branch| mix(hash ^ word(branch))) as u32;
        let place = self.place(hash, |node| self.branches(node) == branches);
        if self.index[place].1 != Node::EMPTY {
            return self.index[place].1;
        }

        let node = Node::new(self.node_count());
        self.branches.extend_from_slice(branches);
        self.starts.push(self.branches.len());
        self.index[place] = (hash, node);
        if 2 * self.node_count() > self.index.len() {
            self.grow_index();
        }
        node
    }

    /// That of the node which is meant, or else a free one.
    #[inline]
    fn place(&self, hash: u32, is_meant: impl Fn(Node) -> bool) -> usize {
        let mask = self.index.len() - 1;
        let mut place = hash as usize & mask;
        loop {
            let (known, node) = self.index[place];
            if node == Node::EMPTY || known == hash && is_meant(node) {
                return place;
            }
            place = (place + 1) & mask;
        }
    }

    fn grow_index(&mut self) {
        let larger = vec![(0, Node::EMPTY); 2 * self.index.len()];
        for entry in std::mem::replace(&mut self.index, larger).into_iter().filter(|entry| entry.1 != Node::EMPTY) {
            let place = self.place(entry.0, |_| false);
            self.index[place] = entry;
        }
    }

    /// The set that has only this valuation.
    pub(super) fn singleton(&mut self, values: &[Value]) -> Node {
        values.iter().rev().fold(Node::END, |child, &value| self.node(&[Branch { value, child }]))
    }

    pub(super) fn contains(&self, set: Node, values: &[Value]) -> bool {
        values.iter().fold(set, |node, &value| self.child(node, value)) == Node::END
    }

    /// The nodes of a diagram, level by level, and then the end.
    pub(super) fn layers(&self, root: Node) -> Vec<Vec<Node>> {
        let below = |layer: &Vec<Node>| {
            let children: BTreeSet<Node> =
                layer.iter().flat_map(|&node| self.branches(node)).map(|branch| branch.child).collect();
            (!children.is_empty()).then(|| Vec::from_iter(children))
        };
        std::iter::successors(Some(vec![root]), below).collect()
    }

    /// Those that the nodes of a layer have a branch for.
    pub(super) fn values(&self, layer: &[Node]) -> BTreeSet<Value> {
        layer.iter().flat_map(|&node| self.branches(node)).map(|branch| branch.value).collect()
    }

    /// The least valuation of a set that is not empty.
    pub(super) fn first(&self, set: Node) -> Vec<Value> {
        let first = |node| self.branches(node).first();
        std::iter::successors(first(set), |branch| first(branch.child)).map(|branch| branch.value).collect()
    }

    #[inline]
    pub(super) fn union(&mut self, first: Node, second: Node) -> Pausable<Node> {
        match (first, second) {
            (Node::EMPTY, only) | (only, Node::EMPTY) => Ok(only),
            _ if first == second => Ok(first),
            _ => self.merge([first.min(second), first.max(second)]),
        }
    }

    fn merge(&mut self, nodes: [Node; 2]) -> Pausable<Node> {
        let call = Call::new(Operation::Union, 0, nodes);
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        let [mut first, mut second] = nodes.map(|node| self.positions(node));
        self.spend(diagram_costs::NODE + first.len() + second.len())?;
        let mut branches = Branches::new();
        while !first.is_empty() && !second.is_empty() {
            let (one, other) = (self.branch(first.start), self.branch(second.start));
            first.start += usize::from(one.value <= other.value);
            second.start += usize::from(other.value <= one.value);
            branches.push(match one.value.cmp(&other.value) {
                std::cmp::Ordering::Less => one,
                std::cmp::Ordering::Greater => other,
                std::cmp::Ordering::Equal => Branch { child: self.union(one.child, other.child)?, ..one },
            });
        }
        branches.extend_from_slice(&self.branches[first]);
        branches.extend_from_slice(&self.branches[second]);
        Ok(self.remember(call, &branches))
    }

    #[inline]
    pub(super) fn intersection(&mut self, first: Node, second: Node) -> Pausable<Node> {
        match (first, second) {
            (Node::EMPTY, _) | (_, Node::EMPTY) => Ok(Node::EMPTY),
            _ if first == second => Ok(first),
            _ => self.narrow(Operation::Intersection, [first.min(second), first.max(second)], Self::intersection),
        }
    }

    #[inline]
    pub(super) fn difference(&mut self, first: Node, second: Node) -> Pausable<Node> {
        match (first, second) {
            (Node::EMPTY, _) | (_, Node::EMPTY) => Ok(first),
            _ if first == second => Ok(Node::EMPTY),
            _ => self.narrow(Operation::Difference, [first, second], Self::difference),
        }
    }

    /// Combines each child of the first node with that of the second for the same value.
    fn narrow(
        &mut self,
        operation: Operation,
        [first, second]: [Node; 2],
        combine: fn(&mut Self, Node, Node) -> Pausable<Node>,
    ) -> Pausable<Node> {
        let call = Call::new(operation, 0, [first, second]);
        if let Some(known) = self.cache.get(call) {
            return Ok(known);
        }
        self.spend(diagram_costs::NODE + diagram_costs::BRANCH * self.positions(first).len())?;
        let mut branches = Branches::new();
        for position in self.positions(first) {
            let Branch { value, child } = self.branch(position);
            push_unless_empty(&mut branches, value, combine(self, child, self.child(second, value))?);
        }
        Ok(self.remember(call, &branches))
    }

    /// The node with these branches, which is the result of the call.
    #[inline]
    pub(super) fn remember(&mut self, call: Call, branches: &[Branch]) -> Node {
        let node = self.node(branches);
        self.cache.insert(call, node)
    }

    /// Adds valuations to a node that is being built, and says whether any was new.
    #[inline]
    pub(super) fn include(&mut self, branches: &mut Branches, added: Branch) -> Pausable<bool> {
        match branches.binary_search_by_key(&added.value, |branch| branch.value) {
            _ if added.child == Node::EMPTY => Ok(false),
            Ok(at) => {
                let union = self.union(branches[at].child, added.child)?;
                Ok(std::mem::replace(&mut branches[at].child, union) != union)
            }
            Err(at) => {
                branches.insert(at, added);
                Ok(true)
            }
        }
    }
}

#[inline]
pub(super) fn child_among(branches: &[Branch], value: Value) -> Node {
    branches.binary_search_by_key(&value, |branch| branch.value).map_or(Node::EMPTY, |at| branches[at].child)
}

#[inline]
pub(super) fn push_unless_empty(branches: &mut Branches, value: Value, child: Node) {
    if child != Node::EMPTY {
        branches.push(Branch { value, child });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The valuations of three variables with three values each, whose numbers are the bits that are set.
    fn set(forest: &mut Forest, members: u32) -> Node {
        (0..27).filter(|number| members >> number & 1 == 1).fold(Node::EMPTY, |set, number| {
            let member = forest.singleton(&[number / 9, number / 3 % 3, number % 3].map(Value::new));
            forest.union(set, member).unwrap()
        })
    }

    #[test]
    fn operations_on_diagrams_are_those_on_their_sets() {
        let mut forest = Forest::new();
        forest.allow(Allowance { work: Work::MAX, bytes: usize::MAX, ..Allowance::default() });
        for seed in 0..500 {
            let [first, second] = [1, 2].map(|salt| (mix(mix(2 * seed + salt)) & mix(mix(seed / 3))) as u32);
            let [one, other] = [first, second].map(|members| set(&mut forest, members));
            assert_eq!(forest.union(one, other).unwrap(), set(&mut forest, first | second));
            assert_eq!(forest.intersection(one, other).unwrap(), set(&mut forest, first & second));
            assert_eq!(forest.difference(one, other).unwrap(), set(&mut forest, first & !second));
            assert_eq!(forest.contains(one, &[0, 1, 2].map(Value::new)), first >> 5 & 1 == 1);
        }
    }
}
