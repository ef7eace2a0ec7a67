//! A fixpoint, as a certificate stores it.

use std::sync::Arc;

use ksync_automata::msc::Name;
use ksync_automata::{ChannelId, Queue};

use super::fixpoint::Fixpoint;
use super::naming::Naming;
use crate::certificate::contents::{self, SharedParts};
use crate::support::budget::Budget;
use crate::support::unknown::Reason;

impl Fixpoint<'_> {
    pub(crate) fn stored_queues(&self, naming: &mut Naming<'_>) -> Vec<contents::Queue> {
        let system = naming.system;
        let group = self.scope.group;

        let unused = |channel| {
            let queue = Queue::Channel(ChannelId::new(channel));
            let (name, prefix) = (system.queue_name(queue), system.capacity(queue).map_or(1, usize::from));
            contents::Queue {
                sender: name.clone(),
                receiver: name,
                prefix,
                tagged: false,
                counted: Vec::new(),
                many: 1,
            }
        };
        let mut channels: Vec<_> = (0..system.network().channels.len()).map(unused).collect();
        let mut queues = Vec::new();
        for (slot, detail) in self.scope.slots().zip(&self.details) {
            let first_pair = self.scope.pairs(slot)[0];
            let pair = group.pair(first_pair);
            let queue = contents::Queue {
                sender: naming.process(pair.sender),
                receiver: naming.process(pair.receiver),
                prefix: detail.prefix,
                tagged: detail.is_tagged,
                counted: detail.counted.iter().map(|&symbol| naming.number(symbol)).collect(),
                many: detail.many,
            };
            // The parts of an unordered queue are all alike, and are described once.
            if group.layout.parts(self.scope.queue(slot)).next() != Some(self.scope.queue(slot)) {
                continue;
            }
            if let Queue::Channel(channel) = group.layout.carrier(first_pair).name {
                let contents::Queue { sender, receiver, .. } = channels[channel.index()].clone();
                channels[channel.index()] = contents::Queue { sender, receiver, ..queue };
            } else {
                queues.push(queue);
            }
        }
        [queues, channels].concat()
    }

    pub(crate) fn stored_states(
        &self,
        naming: &mut Naming<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<contents::State>, Reason> {
        let mut parts = SharedParts::default();
        let mut states = Vec::with_capacity(self.states().len());
        for state in self.states().map(|index| self.state(index)) {
            budget.hold(self.bytes() + parts.bytes)?;
            budget.poll()?;
            let crashes = naming.system.network().max_crashes.map(|_| Name::from(state.crashes.to_string()));
            let control = state.control.iter().map(|&local| naming.state(local)).chain(crashes).collect();
            let filled = state.queues.into_iter().filter(|summary| !summary.is_empty());
            let queues = filled.map(|summary| Arc::new(naming.summary(&self.table, summary))).collect();
            states.push(parts.share(contents::State { control, queues }));
        }
        Ok(states)
    }
}
