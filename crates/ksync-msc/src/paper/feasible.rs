//! The recogniser of feasible executions (Lemma 4).

use super::deviation::untag;
use super::{ExtendedGraph, KExchange, PI, Sets, Summary, Vertex, addressee, is_matched, sender};
use crate::{MessageId, Name, Semantics};

/// A state of the deterministic automaton that accepts a [word](super::Deviated::word) if undoing its deviation gives a
/// chart that satisfies causal delivery.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Feasibility {
    summary: Summary,
    after_deviation: Sets,
    /// The original sender and receiver, once the message has gone to π.
    ends: Option<(Name, Name)>,
    is_delivered: bool,
}

impl Feasibility {
    /// The initial state.
    pub fn new(semantics: Semantics) -> Self {
        Self { summary: Summary::new(semantics), after_deviation: Sets::default(), ends: None, is_delivered: false }
    }

    /// Whether the automaton accepts a word.
    pub fn accepts(word: &[KExchange], semantics: Semantics) -> bool {
        word.iter()
            .try_fold(Self::new(semantics), |state, exchange| state.step(exchange))
            .is_some_and(|end| end.is_accepting())
    }

    /// B.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The sets C_S and C_R of π: what follows the deviated send. Under p2p they stay empty.
    pub fn after_deviation(&self) -> &Sets {
        &self.after_deviation
    }

    /// Whether π has passed the message on, which ends the word.
    pub fn is_accepting(&self) -> bool {
        self.is_delivered
    }

    /// The state after one more exchange, unless that makes the word infeasible.
    pub fn step(&self, exchange: &KExchange) -> Option<Self> {
        let chart = exchange.chart();
        if self.is_delivered || chart.messages().any(|v| &**sender(chart, v) == PI) {
            return self.deliver(exchange);
        }
        let to_pi: Vec<MessageId> = chart.messages().filter(|&v| &**addressee(chart, v) == PI).collect();
        let (ends, start) = match (&self.ends, &to_pi[..]) {
            (ends, []) => (ends.clone(), None),
            (None, &[v]) if is_matched(chart, v) => {
                (Some((sender(chart, v).clone(), untag(&chart.message(v).label)?.0)), Some(v))
            }
            _ => return None,
        };
        let mut next = Self { summary: self.summary.after(exchange), ends, ..self.clone() };
        let is_clear = match (&next.ends, self.summary.semantics()) {
            (None, _) => true,
            (Some((_, q)), Semantics::Mailbox) => {
                let edges = [self.summary.edges(exchange), self.after_deviation.edges(&PI.into(), exchange)].concat();
                let sources = start.map(Vertex::Message).into_iter().chain([Vertex::Summary(PI.into())]);
                let graph = ExtendedGraph::with_edges(
                    chart,
                    Semantics::Mailbox,
                    edges.into_iter().filter(|edge| edge.2 != Vertex::Summary(PI.into())),
                );
                next.after_deviation.absorb(sources, &graph, chart, &self.summary);
                !next.after_deviation.receivers.contains(q)
            }
            (Some((p, q)), Semantics::P2p) => {
                // Corrected: the pair's messages before the deviated one must all be matched, as those after must not
                // be.
                let mut rivals = chart.messages().filter(|&v| sender(chart, v) == p && addressee(chart, v) == q);
                let was_closed = start.is_some() && self.summary.of(q).senders.contains(p);
                !was_closed && rivals.all(|v| is_matched(chart, v) == start.is_some_and(|start| v < start))
            }
        };
        (next.summary.is_causal() && is_clear).then_some(next)
    }

    /// The last exchange. No unmatched message to the receiver may have been sent before the deviated one.
    fn deliver(&self, exchange: &KExchange) -> Option<Self> {
        let (chart, (_, q)) = (exchange.chart(), self.ends.as_ref()?);
        let is_last_hop =
            exchange.size() == 1 && chart.messages().all(|v| is_matched(chart, v) && addressee(chart, v) == q);
        (!self.is_delivered && is_last_hop && !self.summary.of(q).receivers.contains(PI))
            .then(|| Self { is_delivered: true, ..self.clone() })
    }
}
