//! The conflict graph (Definition 5), its components, and the cycles that rule every k out.
//!
//! The full graph joins any two events of a line. Joining only neighbours keeps the same paths with linearly many
//! edges, and a cycle through an RS edge then passes through an RS edge between neighbours.

use std::collections::VecDeque;
use std::fmt;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::{Chart, EventId, Kind, MessageId};

/// An edge XY of the conflict graph: one process does the X of a message before the Y of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Dependency {
    /// A send before a send.
    SS,
    /// A send before a receive.
    SR,
    /// A receive before a send.
    RS,
    /// A receive before a receive.
    RR,
}

impl Dependency {
    /// The edge from an event of kind `first` to a later one of kind `second`.
    pub fn between(first: Kind, second: Kind) -> Self {
        match (first, second) {
            (Kind::Send, Kind::Send) => Self::SS,
            (Kind::Send, Kind::Receive) => Self::SR,
            (Kind::Receive, Kind::Send) => Self::RS,
            (Kind::Receive, Kind::Receive) => Self::RR,
        }
    }
}

impl fmt::Display for Dependency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// A conflict graph. A node's index is that of its message.
pub type ConflictGraph = DiGraph<MessageId, Dependency>;

/// A cycle of the conflict graph through an RS edge.
///
/// The messages of a cycle must share an exchange, and in an exchange nobody sends after receiving.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RsCycle {
    /// A receive on the cycle.
    pub receive: EventId,
    /// The send that follows it on its line.
    pub send: EventId,
    /// The cycle, from the message of `send` to that of `receive`. Each has an edge to the next.
    pub messages: Vec<MessageId>,
}

impl Chart {
    /// The conflict graph with all its edges: quadratically many in the length of a line.
    pub fn conflict_graph(&self) -> ConflictGraph {
        let pairs = self.lines.iter().flat_map(|line| {
            line.iter().enumerate().flat_map(|(at, &first)| line[at + 1..].iter().map(move |&second| (first, second)))
        });
        self.graph_of(pairs)
    }

    /// The conflict graph with only the edges between neighbours on a line. It has the same paths as the full one.
    pub fn sparse_conflict_graph(&self) -> ConflictGraph {
        self.graph_of(self.neighbours())
    }

    /// The strongly connected components of the conflict graph, in topological order, each sorted by id.
    pub fn components(&self) -> Vec<Vec<MessageId>> {
        let components = kosaraju_scc(&self.sparse_conflict_graph()).into_iter().rev();
        components
            .map(|nodes| {
                let mut messages: Vec<MessageId> = nodes.into_iter().map(|node| MessageId::new(node.index())).collect();
                messages.sort_unstable();
                messages
            })
            .collect()
    }

    /// A cycle through an RS edge, if there is one.
    pub fn rs_cycle(&self) -> Option<RsCycle> {
        self.rs_cycle_within(&self.components())
    }

    pub(crate) fn rs_cycle_within(&self, components: &[Vec<MessageId>]) -> Option<RsCycle> {
        let component = self.component_indexes(components);
        let (receive, send) = self.neighbours().find(|&(first, second)| {
            let (first, second) = (self.event(first), self.event(second));
            Dependency::between(first.kind, second.kind) == Dependency::RS
                && component[first.message.index()] == component[second.message.index()]
        })?;
        Some(RsCycle { receive, send, messages: self.path(self.event(send).message, self.event(receive).message) })
    }

    /// For each message, the position of its component.
    pub(crate) fn component_indexes(&self, components: &[Vec<MessageId>]) -> Vec<usize> {
        let mut indexes = vec![0; self.messages.len()];
        for (index, component) in components.iter().enumerate() {
            component.iter().for_each(|message| indexes[message.index()] = index);
        }
        indexes
    }

    fn graph_of(&self, pairs: impl Iterator<Item = (EventId, EventId)>) -> ConflictGraph {
        let mut graph = ConflictGraph::with_capacity(self.messages.len(), self.events.len());
        for message in self.messages() {
            graph.add_node(message);
        }
        for (first, second) in pairs {
            let (first, second) = (self.event(first), self.event(second));
            let (from, to) = (NodeIndex::new(first.message.index()), NodeIndex::new(second.message.index()));
            graph.add_edge(from, to, Dependency::between(first.kind, second.kind));
        }
        graph
    }

    /// A shortest path between two messages of one component.
    fn path(&self, from: MessageId, to: MessageId) -> Vec<MessageId> {
        let graph = self.sparse_conflict_graph();
        let mut came_from = vec![None; self.messages.len()];
        let mut frontier = VecDeque::from([from]);
        while let Some(message) = frontier.pop_front() {
            for next in graph.edges(NodeIndex::new(message.index())).map(|edge| graph[edge.target()]) {
                if next != from && came_from[next.index()].is_none() {
                    came_from[next.index()] = Some(message);
                    frontier.push_back(next);
                }
            }
        }
        let mut path: Vec<MessageId> = std::iter::successors(Some(to), |message| came_from[message.index()]).collect();
        path.reverse();
        path
    }
}
