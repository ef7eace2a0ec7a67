//! The messages that are on their way, while an implementation is driven.

use std::collections::VecDeque;

use super::table::{EnvelopeId, Table};
use crate::ProcessId;

#[derive(Clone, Default)]
pub(super) struct Queues {
    /// In the order in which they were sent.
    queued: Vec<EnvelopeId>,
    /// What processes have yet to send, because a queue has no room. Each has its own in order.
    unsent: VecDeque<EnvelopeId>,
}

/// A message that a process can take now.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    /// As that process gets it.
    pub(super) envelope: EnvelopeId,
    sent: EnvelopeId,
}

impl Queues {
    pub(super) fn queued(&self) -> &[EnvelopeId] {
        &self.queued
    }

    /// Whether the process is still in a call, waiting to send.
    pub(super) fn is_busy(&self, table: &Table, process: ProcessId) -> bool {
        self.unsent.iter().any(|&envelope| table[envelope].sender == process)
    }

    /// Makes these sends, and any that were waiting, as far as there is room.
    pub(super) fn send(&mut self, table: &Table, envelopes: &[EnvelopeId]) {
        self.unsent.extend(envelopes);
        let (queued, mut waiting) = (&mut self.queued, Vec::new());
        self.unsent.retain(|&id| {
            let envelope = table[id];
            let length = || queued.iter().filter(|&&other| table[other].queue == envelope.queue).count();
            let waits =
                waiting.contains(&envelope.sender) || table[id].kind.capacity.is_some_and(|most| length() >= most);
            if waits {
                waiting.push(envelope.sender)
            } else {
                queued.push(id)
            }
            waits
        });
    }

    /// Takes the message out of its queue or, with capacity 0, from its sender.
    pub(super) fn take(&mut self, Offer { sent, .. }: Offer) {
        if let Some(at) = self.queued.iter().position(|&envelope| envelope == sent) {
            self.queued.remove(at);
        } else if let Some(at) = self.unsent.iter().position(|&envelope| envelope == sent) {
            self.unsent.remove(at);
        }
    }

    /// Loses a queued message, which comes to the same as having lost it when it was sent.
    pub(super) fn lose(&mut self, table: &Table, at: usize) {
        self.queued.remove(at);
        self.send(table, &[]);
    }

    /// Drops what a process that crashes has yet to send.
    pub(super) fn abandon(&mut self, table: &Table, process: ProcessId) {
        self.unsent.retain(|&envelope| table[envelope].sender != process);
    }

    /// Lists what each process that is not busy can take. It passes over the envelopes that it `defers`.
    pub(super) fn list_offers(&self, table: &Table, defers: impl Fn(EnvelopeId) -> bool, offers: &mut Vec<Offer>) {
        let is_next_of_sender = |&(at, &id): &(usize, &EnvelopeId)| {
            self.unsent.range(..at).all(|&earlier| table[earlier].sender != table[id].sender)
        };
        let next_sends = self.unsent.iter().enumerate().filter(is_next_of_sender).map(|(_, &id)| id);
        offers.clear();
        for sent in self.queued.iter().copied().chain(next_sends.filter(|&id| table[id].kind.is_rendezvous())) {
            let has_head = !table[sent].kind.is_unordered && !table[sent].kind.is_rendezvous();
            for envelope in table[sent].deliveries() {
                let own = table[envelope];
                let is_in_the_way = |offer: &Offer| {
                    let other = table[offer.envelope];
                    offer.envelope == envelope || has_head && (other.queue, other.receiver) == (own.queue, own.receiver)
                };
                if !offers.iter().any(is_in_the_way) && !self.is_busy(table, own.receiver) && !defers(envelope) {
                    offers.push(Offer { envelope, sent });
                }
            }
        }
    }
}
