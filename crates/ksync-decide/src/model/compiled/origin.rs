//! How a group's processes, local states and messages stand to those of its system.

use ksync_automata::msc::ProcessId;
use ksync_automata::{ChannelId, Envelope, LabelId, Queue, StateId, System, Transition};

use super::ids::{Action, LocalState, Message, Process};

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// The id of each process, in increasing order.
    pub(super) ids: Vec<ProcessId>,
    /// For each process, the local state of each state that its own transitions lead to.
    pub(super) locals: Vec<Vec<Option<LocalState>>>,
    /// Sorted by [`Origin::sort_key`].
    pub(super) messages: Vec<(Envelope, Message)>,
    /// By label: its named channel, with the addressee of that. Empty if the system has none.
    channels: Vec<Option<(ChannelId, ProcessId)>>,
    /// For each local state, a state that it stands for.
    pub(super) states: Vec<StateId>,
    /// By message. Empty unless the group is compiled for liveness.
    pub(super) namesakes: Vec<Message>,
}

/// Where a message is in the order of messages.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SortKey {
    pub(super) addressee: ProcessId,
    channel: Option<ChannelId>,
    pub(super) sender: ProcessId,
    label: LabelId,
}

impl SortKey {
    pub(super) fn has_pair_of(self, other: Self) -> bool {
        self == Self { label: self.label, ..other }
    }
}

impl Origin {
    pub(super) fn new(system: &System) -> Self {
        let route = |label| {
            let channel = system.channel_of(label)?;
            let addressee = system.readers(&Queue::Channel(channel)).first().copied();
            Some((channel, addressee.or(system.senders_on(channel).first().copied())?))
        };
        let has_channels = !system.network().channels.is_empty();
        Self {
            channels: if has_channels { system.labels().map(route).collect() } else { Vec::new() },
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn sort_key(&self, &Envelope { sender, receiver, label }: &Envelope) -> SortKey {
        let (channel, addressee) = self.channels.get(label.index()).copied().flatten().unzip();
        SortKey { addressee: addressee.unwrap_or(receiver), channel, sender, label }
    }

    pub(crate) fn id(&self, process: Process) -> ProcessId {
        self.ids[process.index()]
    }

    /// The process with this id, if it is in the group.
    pub(crate) fn process(&self, id: ProcessId) -> Option<Process> {
        self.ids.binary_search(&id).ok().map(Process::new)
    }

    pub(crate) fn local_state(&self, process: Process, state: StateId) -> Option<LocalState> {
        *self.locals[process.index()].get(state.index())?
    }

    pub(crate) fn state(&self, local: LocalState) -> StateId {
        self.states[local.index()]
    }

    /// Only for a group in which no messages have been merged.
    pub(crate) fn envelope(&self, message: Message) -> Envelope {
        let (envelope, same) = self.messages[message.index()];
        debug_assert_eq!(same, message);
        envelope
    }

    /// Whether every lost send is a send, as in a group that is compiled for liveness.
    pub(crate) fn tells_losses_apart(&self) -> bool {
        !self.namesakes.is_empty()
    }

    /// The first message that fairness counts as the same: lost or not and, on a named channel, from any sender.
    #[inline]
    pub(crate) fn namesake(&self, message: Message) -> Message {
        self.namesakes[message.index()]
    }

    /// A send that loses its message is an internal step, unless it may have to wait or fairness is asked about.
    pub(crate) fn action(&self, id: ProcessId, transition: &Transition) -> Action {
        let (kind, envelope) = transition.effect.envelope(id)?;
        Some((kind, self.message(&envelope)?))
    }

    fn message(&self, envelope: &Envelope) -> Option<Message> {
        let at =
            self.messages.binary_search_by_key(&self.sort_key(envelope), |(known, _)| self.sort_key(known)).ok()?;
        Some(self.messages[at].1)
    }

    /// The image of each of the `count` messages when two processes trade places, if each has just one.
    pub(crate) fn swapped_messages(&self, processes: [Process; 2], count: usize) -> Option<Vec<Message>> {
        let [first, second] = processes.map(|process| self.id(process));
        let swap = |id| match id {
            _ if id == first => second,
            _ if id == second => first,
            _ => id,
        };
        let mut images = vec![None; count];
        for &(Envelope { sender, receiver, label }, message) in &self.messages {
            let image = if swap(sender) == sender && swap(receiver) == receiver {
                message
            } else {
                self.message(&Envelope { sender: swap(sender), receiver: swap(receiver), label })?
            };
            if *images[message.index()].get_or_insert(image) != image {
                return None;
            }
        }
        images.into_iter().collect()
    }

    /// The origin of a group in which local states and messages have been merged. `kept` has one of each new local
    /// state's old ones.
    pub(crate) fn merged(
        &self,
        kept: &[LocalState],
        local: impl Fn(LocalState) -> LocalState,
        message: impl Fn(Message) -> Message,
    ) -> Self {
        let locals = self.locals.iter().map(|locals| locals.iter().map(|old| old.map(&local)).collect());
        Self {
            ids: self.ids.clone(),
            channels: self.channels.clone(),
            locals: locals.collect(),
            messages: self.messages.iter().map(|&(envelope, old)| (envelope, message(old))).collect(),
            states: kept.iter().map(|&old| self.state(old)).collect(),
            namesakes: Vec::new(),
        }
    }
}
