//! Causal delivery (Definition 4), decided as in Theorem 2.
//!
//! A queue orders the sends into it: the matched ones as they are received, then the unmatched ones. The chart can be
//! executed exactly when these orders, the lines and the arrows have no cycle.

use std::collections::HashMap;

use crate::{Chart, EventId, Kind, MessageId, Semantics, order};

/// Why no execution has this chart: its queues ask for orders of sending that cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("causal delivery is violated: no order of sending agrees with the order in which the queues deliver")]
#[non_exhaustive]
pub struct CausalViolation {
    /// Pairs of messages in one queue. The first of each is delivered ahead of the second, so must be sent before it;
    /// but the second is sent causally before the first of the next pair, and so on round to the start.
    pub overtakings: Vec<(MessageId, MessageId)>,
}

impl CausalViolation {
    /// The messages involved, in order of id.
    pub fn messages(&self) -> Vec<MessageId> {
        let mut messages: Vec<MessageId> =
            self.overtakings.iter().flat_map(|&(ahead, behind)| [ahead, behind]).collect();
        messages.sort_unstable();
        messages.dedup();
        messages
    }
}

impl Chart {
    /// An order of the events that FIFO queues can really produce. It is the order of the ids if that one works.
    ///
    /// # Errors
    /// If there is none.
    pub fn causal_delivery(&self, semantics: Semantics) -> Result<Vec<EventId>, CausalViolation> {
        let mut above = vec![None; self.events.len()];
        for (first, second) in self.neighbours() {
            above[second.index()] = Some(first.index());
        }
        let ahead = self.queue_predecessors(semantics);
        let awaited = |at: usize| {
            let event = self.events[at];
            let message = if event.kind == Kind::Send { ahead[event.message.index()] } else { Some(event.message) };
            message.map(|message| self.message(message).send.index())
        };
        match order::sort(self.events.len(), |at| [above[at], awaited(at)]) {
            Ok(sorted) => Ok(sorted.into_iter().map(EventId::new).collect()),
            Err(cycle) => {
                let edges = cycle.iter().zip(cycle.iter().cycle().skip(1));
                let overtakings = edges
                    .filter(|&(&from, &to)| self.events[to].kind == Kind::Send && above[to] != Some(from))
                    .map(|(&from, &to)| (self.events[from].message, self.events[to].message))
                    .collect();
                Err(CausalViolation { overtakings })
            }
        }
    }

    /// For each message, the last one that its queue delivers ahead of it.
    fn queue_predecessors(&self, semantics: Semantics) -> Vec<Option<MessageId>> {
        let queue = |id: MessageId| semantics.queue(self.message(id).sender, self.message(id).receiver);
        let mut ahead = vec![None; self.messages.len()];
        let mut delivered = HashMap::new();
        for event in self.events.iter().filter(|event| event.kind == Kind::Receive) {
            ahead[event.message.index()] = delivered.insert(queue(event.message), event.message);
        }
        for unmatched in self.messages().filter(|&id| self.message(id).receive.is_none()) {
            ahead[unmatched.index()] = delivered.get(&queue(unmatched)).copied();
        }
        ahead
    }
}
