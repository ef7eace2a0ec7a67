//! The messages that are on their way.

use super::Handlers;
use super::table::{EnvelopeId, Table};

/// In the order in which they were sent.
#[derive(Clone, Default)]
pub(super) struct Network(Vec<EnvelopeId>);

impl Network {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn send(&mut self, envelopes: &[EnvelopeId]) {
        self.0.extend(envelopes);
    }

    /// The envelope must be at the head of its queue.
    pub(super) fn take(&mut self, head: EnvelopeId) {
        if let Some(at) = self.0.iter().position(|&envelope| envelope == head) {
            self.0.remove(at);
        }
    }

    /// Lists the head of each queue.
    pub(super) fn list_heads<H: Handlers>(&self, table: &Table<H>, heads: &mut Vec<EnvelopeId>) {
        let queue =
            |envelope| table.semantics.queue(table.envelope(envelope).sender, table.envelope(envelope).receiver);
        heads.clear();
        for &envelope in &self.0 {
            if !heads.iter().any(|&head| queue(head) == queue(envelope)) {
                heads.push(envelope);
            }
        }
    }
}
