//! k-synchronous charts (Definition 6), decided as in Theorem 1.

use crate::{CausalViolation, Chart, EventId, Kind, MessageId, RsCycle, Semantics};

/// One round of a chart: messages that are all sent before any of them is received. It cannot be split further.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exchange {
    /// Its messages: one strongly connected component of the conflict graph.
    pub messages: Vec<MessageId>,
    /// Their sends, then their receives.
    pub events: Vec<EventId>,
}

/// Why a chart is not k-synchronous.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// No execution has this chart.
    #[error(transparent)]
    NotCausal(#[from] CausalViolation),
    /// It is not k-synchronous for any k.
    #[error("a process receives and then sends within a cycle of {} messages, so no k is enough", .0.messages.len())]
    RsCycle(RsCycle),
    /// These messages, a largest component of the conflict graph, are more than k.
    #[error("{} messages depend on each other and must share one exchange", .0.len())]
    TooLarge(Vec<MessageId>),
}

impl Chart {
    /// The finest split of the chart into exchanges. Their events in sequence are a linearisation, though not always
    /// an execution: an unmatched send may come before the messages that its queue delivers.
    ///
    /// # Errors
    /// If the chart is not k-synchronous for any k.
    pub fn exchanges(&self, semantics: Semantics) -> Result<Vec<Exchange>, Obstacle> {
        self.causal_delivery(semantics)?;
        let components = self.components();
        if let Some(cycle) = self.rs_cycle_within(&components) {
            return Err(Obstacle::RsCycle(cycle));
        }
        let component = self.component_indexes(&components);
        let mut exchanges: Vec<Exchange> =
            components.into_iter().map(|messages| Exchange { messages, events: Vec::new() }).collect();
        for kind in [Kind::Send, Kind::Receive] {
            for event in self.events().filter(|&event| self.event(event).kind == kind) {
                exchanges[component[self.event(event).message.index()]].events.push(event);
            }
        }
        Ok(exchanges)
    }

    /// The chart's [exchanges](Chart::exchanges), provided that none has more than `k` messages.
    ///
    /// # Errors
    /// If the chart is not k-synchronous.
    pub fn split(&self, k: usize, semantics: Semantics) -> Result<Vec<Exchange>, Obstacle> {
        let exchanges = self.exchanges(semantics)?;
        match exchanges.iter().max_by_key(|exchange| exchange.messages.len()) {
            Some(largest) if largest.messages.len() > k => Err(Obstacle::TooLarge(largest.messages.clone())),
            _ => Ok(exchanges),
        }
    }

    /// Whether the chart satisfies causal delivery and splits into exchanges of at most `k` messages.
    pub fn is_k_synchronous(&self, k: usize, semantics: Semantics) -> bool {
        self.split(k, semantics).is_ok()
    }

    /// The least k, from 1 up, for which the chart is k-synchronous.
    ///
    /// # Errors
    /// If there is none.
    pub fn least_k(&self, semantics: Semantics) -> Result<usize, Obstacle> {
        Ok(self.exchanges(semantics)?.iter().map(|exchange| exchange.messages.len()).fold(1, usize::max))
    }
}
