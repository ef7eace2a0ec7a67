//! Sets of valuations, as decision diagrams in which no level is skipped.

use std::rc::Rc;

use crate::certificate::rejection::Rejection;
use crate::support::budget::Budget;
use crate::support::collections::HashMap;

pub(super) type Node = usize;
/// The place of a variable, from the root down.
pub(super) type Level = usize;
/// A position among the values of a variable.
pub(super) type Value = usize;

pub(super) const EMPTY: Node = 0;
pub(super) const END: Node = 1;

/// By value: the values that may follow it, or `None` if it does not allow the step.
pub(super) type Table = Rc<[Option<Vec<Value>>]>;

/// The number of a list of tables, each for one level.
pub(super) type Relation = usize;

/// For the limit on memory.
const BYTES_PER_RESULT: usize = 100;
const RESULTS_BETWEEN_POLLS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Union,
    Difference,

    Enabled(Relation),
    Before(Relation),
    /// With the number of a set of steps.
    Attractor(usize),
}

pub(super) struct Sets<'s, 'b> {
    nodes: Vec<Rc<[(Value, Node)]>>,
    numbers: HashMap<Rc<[(Value, Node)]>, Node>,
    branch_count: usize,
    results: HashMap<(Operation, Node, Node), Node>,
    relations: Vec<Vec<(Level, Table)>>,
    budget: &'s mut Budget<'b>,
}

impl<'s, 'b> Sets<'s, 'b> {
    pub(super) fn new(budget: &'s mut Budget<'b>) -> Self {
        let (numbers, results, relations) = Default::default();
        Self { nodes: vec![Rc::default(), Rc::default()], numbers, branch_count: 0, results, relations, budget }
    }

    /// The branches must be in order of value.
    pub(super) fn node(&mut self, mut branches: Vec<(Value, Node)>) -> Node {
        branches.retain(|&(_, child)| child != EMPTY);
        if let Some(known) = if branches.is_empty() { Some(EMPTY) } else { self.numbers.get(&*branches).copied() } {
            return known;
        }
        self.branch_count += branches.len();
        let branches: Rc<[_]> = branches.into();
        self.numbers.insert(branches.clone(), self.nodes.len());
        self.nodes.push(branches);
        self.nodes.len() - 1
    }

    pub(super) fn branches(&self, node: Node) -> Rc<[(Value, Node)]> {
        self.nodes[node].clone()
    }

    pub(super) fn child(&self, node: Node, value: Value) -> Node {
        let branches = &self.nodes[node];
        branches.binary_search_by_key(&value, |&(value, _)| value).map_or(EMPTY, |at| branches[at].1)
    }

    /// There must be at least one table, and no two for one level.
    pub(super) fn relation(&mut self, mut tables: Vec<(Level, Table)>) -> Relation {
        tables.sort_by_key(|&(level, _)| level);
        self.relations.push(tables);
        self.relations.len() - 1
    }

    pub(super) fn top(&self, relation: Relation) -> Level {
        self.relations[relation][0].0
    }

    /// Works the result of a call out only once.
    pub(super) fn once(
        &mut self,
        call: (Operation, Node, Node),
        work_out: impl FnOnce(&mut Self) -> Result<Node, Rejection>,
    ) -> Result<Node, Rejection> {
        if let Some(&known) = self.results.get(&call) {
            return Ok(known);
        }
        let result = work_out(self)?;
        self.results.insert(call, result);
        if self.results.len() % RESULTS_BETWEEN_POLLS == 1 {
            let bytes = BYTES_PER_RESULT * (self.results.len() + self.nodes.len()) + 16 * self.branch_count;
            self.budget.hold(bytes).and_then(|_| self.budget.poll()).map_err(Rejection::Unfinished)?;
        }
        Ok(result)
    }

    /// The node with the values of this one, and other children.
    pub(super) fn map(
        &mut self,
        node: Node,
        mut child: impl FnMut(&mut Self, Value, Node) -> Result<Node, Rejection>,
    ) -> Result<Node, Rejection> {
        let old = self.branches(node);
        let mut branches = Vec::with_capacity(old.len());
        for &(value, old) in old.iter() {
            branches.push((value, child(self, value, old)?));
        }
        Ok(self.node(branches))
    }

    pub(super) fn union(&mut self, first: Node, second: Node) -> Result<Node, Rejection> {
        if first == EMPTY || second == EMPTY || first == second {
            return Ok(first.max(second));
        }
        self.once((Operation::Union, first.min(second), first.max(second)), |sets| {
            let mut branches = [sets.branches(first), sets.branches(second)].concat();
            branches.sort_by_key(|&(value, _)| value);
            let joined = |same: &[(Value, Node)]| Ok((same[0].0, sets.union(same[0].1, same[same.len() - 1].1)?));
            let branches = branches.chunk_by(|one, other| one.0 == other.0).map(joined).collect::<Result<_, _>>()?;
            Ok(sets.node(branches))
        })
    }

    pub(super) fn difference(&mut self, first: Node, second: Node) -> Result<Node, Rejection> {
        if first == EMPTY || second == EMPTY || first == second {
            return Ok(if first == second { EMPTY } else { first });
        }
        self.once((Operation::Difference, first, second), |sets| {
            sets.map(first, |sets, value, child| sets.difference(child, sets.child(second, value)))
        })
    }

    pub(super) fn intersection(&mut self, first: Node, second: Node) -> Result<Node, Rejection> {
        let outside = self.difference(first, second)?;
        self.difference(first, outside)
    }

    /// The part of a set that the relation allows a step from.
    pub(super) fn enabled(&mut self, relation: Relation, level: Level, set: Node) -> Result<Node, Rejection> {
        let applied = self.relations[relation].partition_point(|&(other, _)| other < level);
        let Some((next, table)) = self.relations[relation].get(applied).filter(|_| set != EMPTY).cloned() else {
            return Ok(set);
        };
        self.once((Operation::Enabled(relation), set, set), |sets| {
            sets.map(set, |sets, value, child| match next != level || table[value].is_some() {
                true => sets.enabled(relation, level + 1, child),
                false => Ok(EMPTY),
            })
        })
    }

    /// The part of a set that the relation allows a step from, and in which all that may follow is in the target.
    pub(super) fn before(
        &mut self,
        relation: Relation,
        level: Level,
        target: Node,
        set: Node,
    ) -> Result<Node, Rejection> {
        let applied = self.relations[relation].partition_point(|&(other, _)| other < level);
        let Some((next, table)) = self.relations[relation].get(applied).filter(|_| set != EMPTY).cloned() else {
            return self.intersection(set, target);
        };
        self.once((Operation::Before(relation), target, set), |sets| {
            sets.map(set, |sets, value, child| {
                let unchanged = [value];
                let Some(outcomes) = (if next == level { table[value].as_deref() } else { Some(&unchanged[..]) })
                else {
                    return Ok(EMPTY);
                };
                if outcomes.is_empty() {
                    return sets.enabled(relation, level + 1, child);
                }
                outcomes
                    .iter()
                    .try_fold(child, |kept, &next| sets.before(relation, level + 1, sets.child(target, next), kept))
            })
        })
    }
}
