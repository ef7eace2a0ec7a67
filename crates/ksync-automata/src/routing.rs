//! Which queue a message is on, and who is at its ends.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use ksync_msc::{Kind, Name, Printable, ProcessId, Semantics};

use crate::names::find_name;
use crate::{ChannelId, Effect, Envelope, Feature, LabelId, Network, Queue, QueueKind, Step, System, UnknownName};

/// What a label is made of. Its name shows all of this, so that charts and traces need nothing else.
#[derive(Clone, Debug)]
pub(crate) struct LabelParts {
    pub(crate) text: Name,
    pub(crate) channel: Option<ChannelId>,
    pub(crate) role: Role,
    /// For an original that is received from a duplicating queue: its twin.
    pub(crate) copy: Option<LabelId>,
}

/// Whether a label is the user's, or the [twin](crate::twins) of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Original,
    Lost,
    CopyOf(LabelId),
}

impl LabelParts {
    pub(crate) fn new(text: &Name, channel: Option<ChannelId>) -> Self {
        Self { text: text.clone(), channel, role: Role::Original, copy: None }
    }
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
    /// Its semantics, its named channels, and how its queues behave.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What the messages with this label say. [`System::label`] adds `@channel` to that for a named channel,
    /// `(lost)` for a send that loses its message, and `(copy)` for a receive that leaves its message in the queue.
    pub fn label_text(&self, label: LabelId) -> &Name {
        &self.label_parts[label.index()].text
    }

    /// The named channel that the messages with this label are on, if any.
    pub fn channel_of(&self, label: LabelId) -> Option<ChannelId> {
        self.label_parts[label.index()].channel
    }

    /// Whether a send with this label loses its message. Each send on a lossy queue has such a twin.
    pub fn is_lost(&self, label: LabelId) -> bool {
        self.label_parts[label.index()].role == Role::Lost
    }

    /// Whether a receive with this label leaves its message in the queue. On a duplicating queue each receive can also
    /// be taken in that form, though its automaton does not list it.
    pub fn is_copy(&self, label: LabelId) -> bool {
        matches!(self.label_parts[label.index()].role, Role::CopyOf(_))
    }

    /// For a receive from a duplicating queue: the same step, but leaving its message there.
    pub fn copying(&self, mut step: Step) -> Option<Step> {
        let Effect::Receive(_, label) = &mut step.transition.effect else { return None };
        *label = self.label_parts[label.index()].copy?;
        Some(step)
    }

    /// A step as its automaton lists it, which differs only for one that [takes a copy](System::is_copy).
    pub fn without_copying(&self, mut step: Step) -> Step {
        if let Effect::Receive(_, label) = &mut step.transition.effect
            && let Some(&LabelParts { role: Role::CopyOf(original), .. }) = self.label_parts.get(label.index())
        {
            *label = original;
        }
        step
    }

    /// What a step sends or receives. For one that takes a copy, this is the message that stays.
    pub fn message_of(&self, step: Step) -> Option<(Kind, Envelope)> {
        self.without_copying(step).transition.effect.envelope(step.process)
    }

    /// Whether the step is one of its process's [crashes](crate::Process::crashes).
    pub fn is_crash(&self, step: Step) -> bool {
        self.process(step.process).crashes().binary_search(&step.transition).is_ok()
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

    /// How a queue behaves.
    pub fn queue_kind(&self, queue: Queue) -> QueueKind {
        self.network.kind_of(if let Queue::Channel(channel) = queue { Some(channel) } else { None })
    }

    /// How many messages a queue holds, if there is a limit of 1 or more. [`System::queue_kind`] also tells of 0.
    pub fn capacity(&self, queue: Queue) -> Option<NonZeroUsize> {
        self.queue_kind(queue).capacity.and_then(NonZeroUsize::new)
    }

    /// Whether a send on this queue may lose its message.
    pub fn is_lossy(&self, queue: Queue) -> bool {
        self.queue_kind(queue).is_lossy
    }

    /// Whether a queue is FIFO, and one of its readers has a state that defers something.
    pub fn is_read_selectively(&self, queue: Queue) -> bool {
        let defers = |&reader: &ProcessId| !self.process(reader).deferred.is_empty();
        let kind = self.queue_kind(queue);
        !kind.is_unordered && !kind.is_rendezvous() && self.readers(&queue).iter().any(defers)
    }

    /// The ways in which it differs from automata on plain queues.
    pub fn features(&self) -> BTreeSet<Feature> {
        let has_crashes = self.processes.iter().any(|process| !process.crashes.is_empty());
        let own = [
            self.processes.iter().any(|process| !process.deferred.is_empty()).then_some(Feature::Deferral),
            has_crashes.then_some(Feature::Crashes),
            (has_crashes && self.network.max_crashes.is_some()).then_some(Feature::CrashBudget),
        ];
        self.network.features().chain(own.into_iter().flatten()).collect()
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

    /// Whether k-synchronizability means anything for it. That takes one of the two [layouts](System::layout), and no
    /// [feature](System::features).
    pub fn is_sync_defined(&self) -> bool {
        self.features().is_empty() && self.layout().is_some()
    }
}
