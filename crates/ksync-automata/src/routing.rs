//! Which queue a message is on, and who is at its ends.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use ksync_msc::{Kind, Name, Printable, ProcessId, Semantics};

use crate::names::find_name;
use crate::{ChannelId, Effect, Envelope, LabelId, Network, Queue, System, UnknownName};

/// What a label is made of. Its name shows all of this, so that charts and traces need nothing else.
#[derive(Clone, Debug)]
pub(crate) struct LabelParts {
    pub(crate) text: Name,
    pub(crate) channel: Option<ChannelId>,
    pub(crate) is_lost: bool,
}

/// The processes that have a transition on one channel, each list in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct ChannelEnds {
    pub(crate) senders: Vec<ProcessId>,
    pub(crate) readers: Vec<ProcessId>,
}

impl Effect {
    /// What this process sends or receives by this effect.
    pub fn envelope(self, process: ProcessId) -> Option<(Kind, Envelope)> {
        let (kind, &peer, &label) = self.parts()?;
        let (sender, receiver) = if kind == Kind::Send { (process, peer) } else { (peer, process) };
        Some((kind, Envelope { sender, receiver, label }))
    }
}

impl System {
    /// Its semantics, capacity, loss and named channels.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What the messages with this label say. [`System::label`] adds `@channel` to that for a named channel, and
    /// `(lost)` for a send that loses its message.
    pub fn label_text(&self, label: LabelId) -> &Name {
        &self.label_parts[label.index()].text
    }

    /// The named channel that the messages with this label are on, if any.
    pub fn channel_of(&self, label: LabelId) -> Option<ChannelId> {
        self.label_parts[label.index()].channel
    }

    /// Whether a send with this label loses its message. Each send on a lossy queue has such a twin.
    pub fn is_lost(&self, label: LabelId) -> bool {
        self.label_parts[label.index()].is_lost
    }

    /// The queue that carries a message.
    pub fn queue_of(&self, Envelope { sender, receiver, label }: Envelope) -> Queue {
        self.channel_of(label).map_or(Queue::between(sender, receiver, self.semantics()), Queue::Channel)
    }

    /// The direction, the channel and the text of a send or a receive on a named channel.
    pub(crate) fn channel_action(&self, effect: Effect) -> Option<(Kind, &Name, &Name)> {
        let (kind, _, &label) = effect.parts()?;
        Some((kind, &self.network.channels[self.channel_of(label)?.index()].name, self.label_text(label)))
    }

    /// What each transition sends or receives.
    pub(crate) fn envelopes(&self) -> impl Iterator<Item = (Kind, Envelope)> + '_ {
        self.processes().flat_map(|id| self.process(id).transitions().iter().filter_map(move |t| t.effect.envelope(id)))
    }

    /// The queues that some transition uses, and then every named channel.
    pub fn queues(&self) -> Vec<Queue> {
        let channels = (0..self.network.channels.len()).map(|channel| Queue::Channel(ChannelId::new(channel)));
        let queues: BTreeSet<Queue> = self.envelopes().map(|(_, sent)| self.queue_of(sent)).chain(channels).collect();
        queues.into_iter().collect()
    }

    /// The processes that may receive from a queue, in order. Only a named channel can have none, or several.
    pub fn readers<'a>(&'a self, queue: &'a Queue) -> &'a [ProcessId] {
        match queue {
            Queue::Mailbox(receiver) | Queue::Pair { receiver, .. } => std::slice::from_ref(receiver),
            Queue::Channel(channel) => &self.channel_ends[channel.index()].readers,
        }
    }

    /// The processes that have a send on a named channel, in order.
    pub fn senders_on(&self, channel: ChannelId) -> &[ProcessId] {
        &self.channel_ends[channel.index()].senders
    }

    /// Whether the process has a transition, from any state, that receives this message.
    pub fn has_receive_of(&self, process: ProcessId, message: Envelope) -> bool {
        self.process(process).transitions().iter().any(|t| t.effect == Effect::Receive(message.sender, message.label))
    }

    /// How many messages a queue holds, if there is a limit.
    pub fn capacity(&self, queue: Queue) -> Option<NonZeroUsize> {
        let own =
            if let Queue::Channel(channel) = queue { self.network.channels[channel.index()].capacity } else { None };
        own.or(self.network.capacity)
    }

    /// Whether a send on this queue may lose its message.
    pub fn is_lossy(&self, queue: Queue) -> bool {
        self.network.is_lossy
            || matches!(queue, Queue::Channel(channel) if self.network.channels[channel.index()].is_lossy)
    }

    /// The name of a channel, that of a mailbox's owner, or `sender:receiver`.
    pub fn queue_name(&self, queue: Queue) -> Name {
        let name = |process| self.process(process).name();
        match queue {
            Queue::Mailbox(receiver) => name(receiver).clone(),
            Queue::Pair { receiver, sender } => format!("{}:{}", name(sender), name(receiver)).into(),
            Queue::Channel(channel) => self.network.channels[channel.index()].name.clone(),
        }
    }

    /// The queue with this [name](System::queue_name). A channel goes before another queue of the same name.
    ///
    /// # Errors
    /// If there is none.
    pub fn find_queue(&self, name: &str) -> Result<Queue, UnknownName> {
        let queues: Vec<Queue> = self.queues().into_iter().rev().collect();
        let names: Vec<Name> = queues.iter().map(|&queue| self.queue_name(queue)).collect();
        find_name(names.iter(), name).map(|at| queues[at]).ok_or_else(|| UnknownName::new(name, "queue", &names))
    }

    /// Such as `the queue from a to b`, `the mailbox of b` or `channel jobs`.
    pub fn describe_queue(&self, queue: Queue) -> String {
        let name = |process| Printable(self.process(process).name());
        match queue {
            Queue::Mailbox(receiver) => format!("the mailbox of {}", name(receiver)),
            Queue::Pair { receiver, sender } => format!("the queue from {} to {}", name(sender), name(receiver)),
            Queue::Channel(_) => format!("channel {}", Printable(&self.queue_name(queue))),
        }
    }

    /// Whether the queues, with the named channels, are laid out as mailboxes or as one for each pair.
    pub fn layout(&self) -> Option<Semantics> {
        if self.network.channels.is_empty() {
            return Some(self.semantics());
        }
        let links: BTreeSet<(Queue, ProcessId, ProcessId)> =
            self.envelopes().map(|(_, sent)| (self.queue_of(sent), sent.sender, sent.receiver)).collect();
        let fits = |&semantics: &Semantics| {
            let (mut by_own, mut by_wanted) = (BTreeMap::new(), BTreeMap::new());
            links.iter().all(|&(own, sender, receiver)| {
                let wanted = Queue::between(sender, receiver, semantics);
                self.readers(&own) == [receiver]
                    && *by_own.entry(own).or_insert(wanted) == wanted
                    && *by_wanted.entry(wanted).or_insert(own) == own
            })
        };
        [self.semantics(), Semantics::P2p, Semantics::Mailbox].into_iter().find(fits)
    }

    /// Whether k-synchronizability means anything for it. That takes one of the two [layouts](System::layout), with no
    /// capacity and no loss.
    pub fn is_sync_defined(&self) -> bool {
        self.network.features().next().is_none() && self.layout().is_some()
    }
}
