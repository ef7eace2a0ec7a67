//! Causal delivery with finite memory: the function B, and its step (Lemma 1).

use std::collections::BTreeMap;

use super::{Edge, ExtendedGraph, KExchange, Processes, Vertex, actor, addressee, is_matched, sender};
use crate::{Chart, Dependency, Kind, Name, Semantics};

/// What comes after some sends, in the sense of SS edges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sets {
    /// C_S: the senders of those messages, and of every message sent after one.
    pub senders: Processes,
    /// C_R: the receivers of the matched messages sent after one.
    pub receivers: Processes,
}

impl Sets {
    /// The edges that leave the summary node of `owner`, whose sets these are, in the graph of an exchange.
    ///
    /// Corrected: a send by a process of C_R gets its edge even if it is unmatched.
    pub fn edges(&self, owner: &Name, exchange: &KExchange) -> Vec<Edge> {
        let chart = exchange.chart();
        let mut targets: Vec<(Dependency, Vertex)> =
            self.receivers.iter().map(|p| (Dependency::SS, Vertex::Summary(p.clone()))).collect();
        for v in chart.messages() {
            let (from, to) = (sender(chart, v), addressee(chart, v));
            if self.senders.contains(from) || self.receivers.contains(from) || self.receivers.contains(to) {
                targets.push((Dependency::SS, Vertex::Message(v)));
            }
            if self.senders.contains(to) && is_matched(chart, v) {
                targets.push((Dependency::SR, Vertex::Message(v)));
            }
        }
        targets.into_iter().map(|(label, target)| (Vertex::Summary(owner.clone()), label, target)).collect()
    }

    /// Adds the sender of each source, and what the sources precede in the graph of an exchange that follows `before`.
    pub(super) fn absorb(
        &mut self,
        sources: impl Iterator<Item = Vertex>,
        graph: &ExtendedGraph,
        chart: &Chart,
        before: &Summary,
    ) {
        for source in sources {
            if let Vertex::Message(v) = source {
                self.senders.insert(sender(chart, v).clone());
            }
            for later in graph.successors(&source, Dependency::SS) {
                match later {
                    Vertex::Message(v) => {
                        self.senders.insert(sender(chart, v).clone());
                        self.receivers.extend(actor(chart, v, Kind::Receive).cloned());
                    }
                    Vertex::Summary(q) => {
                        let Self { senders, receivers } = before.of(&q);
                        self.senders.extend(senders);
                        self.receivers.extend(receivers);
                    }
                }
            }
        }
    }
}

/// The function B: for each process, what follows the unmatched messages to it. Under p2p, C_S holds just their
/// senders.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summary {
    semantics: Semantics,
    /// Only the processes that have an unmatched message.
    sets: BTreeMap<Name, Sets>,
    is_causal: bool,
}

impl Summary {
    /// B₀, with every set empty.
    pub fn new(semantics: Semantics) -> Self {
        Self { semantics, sets: BTreeMap::new(), is_causal: true }
    }

    /// The network that it is for.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    /// B(p).
    pub fn of(&self, process: &str) -> Sets {
        self.sets.get(process).cloned().unwrap_or_default()
    }

    /// Each process whose sets are not empty.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, &Sets)> {
        self.sets.iter()
    }

    /// Whether the exchanges so far satisfy causal delivery.
    pub fn is_causal(&self) -> bool {
        self.is_causal
    }

    /// The edges that the summary nodes add to the graph of an exchange, under mailboxes.
    pub fn edges(&self, exchange: &KExchange) -> Vec<Edge> {
        let chart = exchange.chart();
        let matched = chart.messages().filter(|&v| is_matched(chart, v));
        let incoming =
            matched.map(|v| (Vertex::Message(v), Dependency::SS, Vertex::Summary(addressee(chart, v).clone())));
        self.sets.iter().flat_map(|(p, sets)| sets.edges(p, exchange)).chain(incoming).collect()
    }

    /// B′, after one more exchange. The paper's step exists exactly when the result [is causal](Summary::is_causal).
    ///
    /// Corrected: the update takes over all of B(q) when an unmatched message to p precedes ψ_q, and adds to C_R the
    /// receivers of the *later* messages that are matched.
    #[must_use]
    pub fn after(&self, exchange: &KExchange) -> Self {
        let (chart, mut next) = (exchange.chart(), self.clone());
        // The paper has this as the premise that the exchange runs on empty queues.
        next.is_causal &= ExtendedGraph::new(chart, self.semantics).satisfies_causal_delivery();
        let unmatched = || chart.messages().filter(|&v| !is_matched(chart, v));
        for v in unmatched() {
            next.sets.entry(addressee(chart, v).clone()).or_default().senders.insert(sender(chart, v).clone());
        }
        if self.semantics == Semantics::P2p {
            let is_forbidden = |v| self.of(addressee(chart, v)).senders.contains(sender(chart, v));
            next.is_causal &= !chart.messages().any(|v| is_matched(chart, v) && is_forbidden(v));
            return next;
        }
        let graph = ExtendedGraph::with_edges(chart, self.semantics, self.edges(exchange));
        for (p, sets) in &mut next.sets {
            let new = unmatched().filter(|&v| addressee(chart, v) == p).map(Vertex::Message);
            sets.absorb(new.chain([Vertex::Summary(p.clone())]), &graph, chart, self);
            next.is_causal &= !sets.receivers.contains(p);
        }
        next
    }
}
