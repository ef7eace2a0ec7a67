//! The extended conflict graph, and Theorem 2.

use std::collections::{BTreeMap, BTreeSet};

use super::is_matched;
use crate::{Chart, Dependency, Kind, MessageId, Name, Semantics};

/// A vertex of an extended conflict graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Vertex {
    /// A message of the chart.
    Message(MessageId),
    /// The summary node ψ of a process: every unmatched message to it from earlier exchanges. That of [π](super::PI)
    /// stands for the deviated message.
    Summary(Name),
}

/// A source, a label and a target.
pub type Edge = (Vertex, Dependency, Vertex);

/// The send or the receive of a vertex.
type Point = (Vertex, Kind);

/// The conflict graph closed under Rules 1 to 5. An edge XY says that in every execution with this chart, the X of its
/// source comes before the Y of its target.
#[derive(Clone, Debug)]
pub struct ExtendedGraph {
    /// Rule 5 is applied on demand, as paths through these.
    steps: BTreeMap<Point, BTreeSet<Point>>,
}

fn ends(dependency: Dependency) -> (Kind, Kind) {
    match dependency {
        Dependency::SS => (Kind::Send, Kind::Send),
        Dependency::SR => (Kind::Send, Kind::Receive),
        Dependency::RS => (Kind::Receive, Kind::Send),
        Dependency::RR => (Kind::Receive, Kind::Receive),
    }
}

impl ExtendedGraph {
    /// The graph of a chart. Under p2p, Rules 3 and 4 apply only to messages that also share their sender.
    pub fn new(chart: &Chart, semantics: Semantics) -> Self {
        Self::with_edges(chart, semantics, [])
    }

    /// The same with further edges, such as those of summary nodes.
    pub fn with_edges(chart: &Chart, semantics: Semantics, further: impl IntoIterator<Item = Edge>) -> Self {
        let queue = |message| semantics.queue(chart.message(message).sender, chart.message(message).receiver);
        let graph = chart.conflict_graph();
        let rule_1 = graph.raw_edges().iter().map(|edge| (graph[edge.source()], edge.weight, graph[edge.target()]));
        let matched = || chart.messages().filter(|&v| is_matched(chart, v));
        let rule_2 = matched().map(|v| (v, Dependency::SR, v));
        let rule_3 = rule_1
            .clone()
            .filter(|&(v1, label, v2)| label == Dependency::RR && queue(v1) == queue(v2))
            .map(|(v1, _, v2)| (v1, Dependency::SS, v2));
        let rule_4 = matched().flat_map(|v1| {
            chart
                .messages()
                .filter(move |&v2| !is_matched(chart, v2) && queue(v1) == queue(v2))
                .map(move |v2| (v1, Dependency::SS, v2))
        });
        let own = rule_1
            .chain(rule_2)
            .chain(rule_3)
            .chain(rule_4)
            .map(|(v1, label, v2)| (Vertex::Message(v1), label, Vertex::Message(v2)));
        let mut steps: BTreeMap<Point, BTreeSet<Point>> = BTreeMap::new();
        for (from, label, to) in own.chain(further) {
            let (x, y) = ends(label);
            steps.entry((from, x)).or_default().insert((to, y));
        }
        Self { steps }
    }

    /// The targets of the edges with this source and label.
    pub fn successors(&self, from: &Vertex, label: Dependency) -> BTreeSet<Vertex> {
        let (x, y) = ends(label);
        let start = (from.clone(), x);
        let (mut reached, mut unvisited) = (BTreeSet::new(), vec![&start]);
        while let Some(point) = unvisited.pop() {
            unvisited.extend(self.steps.get(point).into_iter().flatten().filter(|&next| reached.insert(next)));
        }
        reached.into_iter().filter(|point| point.1 == y).map(|point| point.0.clone()).collect()
    }

    /// Theorem 2: no vertex has an SS edge to itself.
    pub fn satisfies_causal_delivery(&self) -> bool {
        self.steps.keys().all(|(vertex, _)| !self.successors(vertex, Dependency::SS).contains(vertex))
    }
}
