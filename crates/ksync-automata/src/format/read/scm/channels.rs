//! Who is at the ends of SCM's numbered channels, and which of ksync's networks they amount to.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use ksync_msc::{Kind, ProcessId, Semantics};

use crate::format::ReadError;
use crate::format::read::cursor::Cursor;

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
    offset: usize,
}

pub(super) struct Channels<'a> {
    channels: BTreeMap<&'a str, Channel>,
    /// Who sends each message on each channel.
    senders: HashMap<(&'a str, &'a str), BTreeSet<ProcessId>>,
}

impl<'a> Channels<'a> {
    /// Fails unless the channels are mailboxes or peer-to-peer queues.
    pub(super) fn infer(
        cursor: &Cursor<'_>,
        names: &[&str],
        uses: impl Iterator<Item = Use<'a>> + Clone,
    ) -> Result<Self, ReadError> {
        let name = |process: ProcessId| names[process.index()];
        let mut inferred = Self { channels: BTreeMap::new(), senders: HashMap::new() };
        for Use { process, channel, offset, .. } in uses.clone().filter(|action| action.kind == Kind::Receive) {
            let known = inferred.channels.entry(channel).or_insert(Channel {
                reader: process,
                writers: BTreeSet::new(),
                offset,
            });
            if known.reader != process {
                let (first, second) = (name(known.reader), name(process));
                return Err(cursor.unsupported(
                    offset,
                    format!("channel {channel} is read by both {first} and {second}, but a queue has one receiver"),
                ));
            }
        }
        let mut pairs = HashSet::new();
        for Use { process, channel, message, offset, .. } in uses.filter(|action| action.kind == Kind::Send) {
            let unread = || {
                cursor
                    .unsupported(offset, format!("channel {channel} is written but never read, so it has no receiver"))
            };
            let known = inferred.channels.get_mut(channel).ok_or_else(unread)?;
            known.writers.insert(process);
            pairs.insert((process, known.reader));
            inferred.senders.entry((channel, message)).or_default().insert(process);
        }
        for channel in inferred.channels.values_mut().filter(|channel| channel.writers.is_empty()) {
            let mut candidates = std::iter::once(channel.reader).chain((0..names.len()).map(ProcessId::new));
            channel
                .writers
                .insert(candidates.find(|&silent| pairs.insert((silent, channel.reader))).unwrap_or(channel.reader));
        }
        match (inferred.misfit(Semantics::P2p), inferred.misfit(Semantics::Mailbox)) {
            (Some((first, second)), Some(_)) => {
                let Channel { reader, ref writers, offset } = inferred.channels[second];
                let (reader, writer) = (name(reader), writers.intersection(&inferred.channels[first].writers).next());
                let clash = match writer {
                    Some(&writer) if first != second => {
                        format!("channels {first} and {second} both run from {} to {reader}", name(writer))
                    }
                    _ => format!("channel {second} has several senders, and some automaton reads several channels"),
                };
                let cause = format!(
                    "{clash}: that is neither peer-to-peer nor mailboxes, \
                     and merging or splitting queues would change the behaviour"
                );
                Err(cursor.unsupported(offset, cause))
            }
            _ => Ok(inferred),
        }
    }

    pub(super) fn fit(&self, semantics: Semantics) -> bool {
        self.misfit(semantics).is_none()
    }

    /// Two channels that would have to be one queue, or twice one that would have to be several.
    fn misfit(&self, semantics: Semantics) -> Option<(&'a str, &'a str)> {
        let mut queues = HashMap::new();
        self.channels.iter().find_map(|(&number, channel)| {
            if semantics == Semantics::P2p && channel.writers.len() > 1 {
                return Some((number, number));
            }
            Some((queues.insert(semantics.queue(*channel.writers.first()?, channel.reader), number)?, number))
        })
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
