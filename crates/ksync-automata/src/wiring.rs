//! Giving the sends and receives on named channels their peers and labels.
//!
//! A send has the channel's first reader as its peer, or its own process if there is none. A receive becomes one for
//! each process that sends its message there.

use std::collections::{BTreeMap, BTreeSet};

use ksync_msc::{Kind, Name, ProcessId};

use crate::names::Interner;
use crate::routing::{ChannelEnds, LabelParts};
use crate::{Automaton, BuildError, Channel, ChannelId, Effect, LabelId, StateId, Transition, UnknownName};

/// A send or a receive on a named channel, as an [`Automaton`] is given it.
#[derive(Clone, Debug)]
pub(crate) struct ChannelTransition {
    pub(crate) from: StateId,
    pub(crate) kind: Kind,
    pub(crate) channel: Name,
    pub(crate) label: Name,
    pub(crate) to: StateId,
}

pub(crate) struct Wiring {
    pub(crate) ends: Vec<ChannelEnds>,
    /// By channel and text.
    messages: BTreeMap<(Name, Name), Message>,
}

struct Message {
    channel: ChannelId,
    label: LabelId,
    senders: BTreeSet<ProcessId>,
}

impl Wiring {
    /// Adds the labels that the channels need.
    pub(crate) fn new(
        automata: &[Automaton],
        channels: &[Channel],
        labels: &mut Interner,
        label_parts: &mut Vec<LabelParts>,
    ) -> Result<Self, BuildError> {
        let mut names = Interner::default();
        if let Some((_, repeat)) = channels.iter().enumerate().find(|(at, channel)| names.intern(&channel.name) != *at)
        {
            return Err(BuildError::DuplicateChannel(repeat.name.clone()));
        }
        let mut wiring = Self { ends: vec![ChannelEnds::default(); channels.len()], messages: BTreeMap::new() };
        for (automaton, process) in automata.iter().zip((0..).map(ProcessId::new)) {
            for ChannelTransition { kind, channel: name, label, .. } in &automaton.channel_transitions {
                let channel = names.get(name).map(ChannelId::new).ok_or_else(|| BuildError::Unknown {
                    process: automaton.name.clone(),
                    name: UnknownName::new(name, "channel", &names.names),
                })?;
                let blank = Message { channel, label: LabelId::new(0), senders: BTreeSet::new() };
                let message = wiring.messages.entry((name.clone(), label.clone())).or_insert(blank);
                message.senders.extend((*kind == Kind::Send).then_some(process));
                let ends = &mut wiring.ends[channel.index()];
                let users = if *kind == Kind::Send { &mut ends.senders } else { &mut ends.readers };
                users.extend((users.last() != Some(&process)).then_some(process));
            }
        }
        for ((channel, text), message) in &mut wiring.messages {
            message.label = LabelId::new(labels.intern_fresh(format!("{text}@{channel}")));
            label_parts.push(LabelParts::new(text, Some(message.channel)));
        }
        Ok(wiring)
    }

    pub(crate) fn transitions(&self, process: ProcessId, given: &ChannelTransition) -> Vec<Transition> {
        let Message { channel, label, senders } = &self.messages[&(given.channel.clone(), given.label.clone())];
        let ends = &self.ends[channel.index()];
        let peers = match given.kind {
            Kind::Send => vec![ends.readers.first().copied().unwrap_or(process)],
            Kind::Receive if senders.is_empty() => vec![ends.senders.first().copied().unwrap_or(process)],
            Kind::Receive => senders.iter().copied().collect(),
        };
        let effect = |peer| Effect::new(given.kind, peer, *label);
        peers.into_iter().map(|peer| Transition { from: given.from, effect: effect(peer), to: given.to }).collect()
    }
}
