//! Who is at the ends of SCM's numbered channels, and whether they amount to mailboxes or to a queue for each pair.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use ksync_msc::{Kind, ProcessId, Semantics};

use crate::Queue;

/// A send or a receive on a channel.
#[derive(Clone, Copy)]
pub(super) struct Use<'a> {
    pub(super) process: ProcessId,
    pub(super) channel: &'a str,
    pub(super) kind: Kind,
    pub(super) message: &'a str,
    pub(super) offset: usize,
}

struct Channel {
    reader: ProcessId,
    /// Never empty: a channel that nobody writes gets a writer that sends nothing.
    writers: BTreeSet<ProcessId>,
}

/// Channels that need no names, since their ends tell them apart.
pub(super) struct Channels<'a> {
    channels: BTreeMap<&'a str, Channel>,
    /// Who sends each message on each channel.
    senders: HashMap<(&'a str, &'a str), BTreeSet<ProcessId>>,
}

impl<'a> Channels<'a> {
    /// `None` unless the channels are mailboxes or peer-to-peer queues.
    pub(super) fn infer(process_count: usize, uses: impl Iterator<Item = Use<'a>> + Clone) -> Option<Self> {
        let mut inferred = Self { channels: BTreeMap::new(), senders: HashMap::new() };
        for Use { process, channel, .. } in uses.clone().filter(|action| action.kind == Kind::Receive) {
            let blank = Channel { reader: process, writers: BTreeSet::new() };
            if inferred.channels.entry(channel).or_insert(blank).reader != process {
                return None;
            }
        }
        let mut pairs = HashSet::new();
        for Use { process, channel, message, .. } in uses.filter(|action| action.kind == Kind::Send) {
            let known = inferred.channels.get_mut(channel)?;
            known.writers.insert(process);
            pairs.insert((process, known.reader));
            inferred.senders.entry((channel, message)).or_default().insert(process);
        }
        for channel in inferred.channels.values_mut().filter(|channel| channel.writers.is_empty()) {
            let mut candidates = std::iter::once(channel.reader).chain((0..process_count).map(ProcessId::new));
            channel
                .writers
                .insert(candidates.find(|&silent| pairs.insert((silent, channel.reader))).unwrap_or(channel.reader));
        }
        (inferred.fit(Semantics::P2p) || inferred.fit(Semantics::Mailbox)).then_some(inferred)
    }

    /// Whether each channel is exactly one queue under this semantics.
    pub(super) fn fit(&self, semantics: Semantics) -> bool {
        let mut queues = HashSet::new();
        self.channels.iter().all(|(number, channel)| {
            (semantics == Semantics::Mailbox || channel.writers.len() == 1)
                && queues.insert(self.queue(number, semantics))
        })
    }

    /// `None` for a channel that is not used.
    pub(super) fn queue(&self, number: &str, semantics: Semantics) -> Option<Queue> {
        let channel = self.channels.get(number)?;
        Some(Queue::between(*channel.writers.first()?, channel.reader, semantics))
    }

    /// The peers that an action stands for. A receive names no sender, so it stands for each that sends its message.
    pub(super) fn peers(&self, action: Use<'a>) -> Vec<ProcessId> {
        let channel = &self.channels[action.channel];
        match (action.kind, self.senders.get(&(action.channel, action.message))) {
            (Kind::Send, _) => vec![channel.reader],
            (Kind::Receive, Some(senders)) => senders.iter().copied().collect(),
            (Kind::Receive, None) => channel.writers.first().copied().into_iter().collect(),
        }
    }
}
