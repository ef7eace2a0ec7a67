//! The automata of a table. A call of a handler is a receive or an internal step, and then its sends one by one.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::hash::{Hash, Hasher};

use super::Handlers;
use super::error::ExploreError;
use super::table::{Envelope, EnvelopeId, Outcome, RowId, Table};
use crate::msc::Name;
use crate::{ChannelId, Effect, Network, ProcessId, Protocol, TypedTransition, Unfolded};

/// A value with the name that `Debug` is to give it.
#[derive(Clone)]
pub(super) struct Named<T>(pub(super) T, Name);

impl<T: PartialEq> PartialEq for Named<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Eq> Eq for Named<T> {}

impl<T: Hash> Hash for Named<T> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Named<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1)
    }
}

/// A state of an automaton.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    /// It has yet to choose how it starts.
    Starting,
    /// It is in this state, and has yet to send these.
    In(RowId, Vec<EnvelopeId>),
    /// It has taken an envelope that its state had not met, or crashed where that was not tried.
    Unexplored,
}

impl Stage {
    pub(super) fn row(&self) -> Option<RowId> {
        if let Self::In(row, _) = self { Some(*row) } else { None }
    }

    pub(super) fn after(outcome: &Outcome) -> Self {
        Self::In(outcome.to, outcome.sends.clone())
    }
}

/// What a message is in the automata.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Label {
    /// `None` is never sent.
    pub(super) message: Option<usize>,
    channel: Option<ChannelId>,
    /// Only if the automata could not otherwise tell the senders apart.
    sender: Option<ProcessId>,
}

pub(super) struct Automata<H: Handlers> {
    pub(super) table: Table<H>,
    /// Whether [`Stage::Unexplored`] is marked as such. While the exploration goes on it is not, since the checker is
    /// then asked for the very way into it.
    pub(super) marks_unexplored: bool,
    /// The messages, with their channels, that have a label for each sender.
    by_sender: HashSet<(usize, Option<ChannelId>)>,
}

impl<H: Handlers> Automata<H> {
    pub(super) fn new(table: Table<H>) -> Self {
        Self { table, marks_unexplored: false, by_sender: HashSet::new() }
    }

    pub(super) fn build(&mut self) -> Result<Unfolded<Self>, ExploreError> {
        self.by_sender = self.needing_senders();
        self.unfold(usize::MAX).map_err(ExploreError::Unfold)
    }

    /// A handler sees who sent its message. But a receive on a channel takes its label from anyone, and a state that
    /// defers a label skips it from anyone whose message it refuses.
    fn needing_senders(&self) -> HashSet<(usize, Option<ChannelId>)> {
        let (table, mut needing, mut senders) = (&self.table, HashSet::new(), HashMap::new());
        for envelope in table.envelopes().iter().filter(|envelope| envelope.channel().is_some()) {
            let key = (envelope.message, envelope.channel());
            needing.extend((*senders.entry(key).or_insert(envelope.sender) != envelope.sender).then_some(key));
        }
        for own in &table.by_process {
            for (row, id) in own.rows.iter().zip((0..).map(RowId::new)).filter(|(row, _)| !row.deferred.is_empty()) {
                let key =
                    |&envelope: &EnvelopeId| (table.envelope(envelope).message, table.envelope(envelope).channel());
                let deferred: HashSet<_> = row.deferred.iter().map(key).collect();
                let is_refused = |other: &&EnvelopeId| {
                    table.on_message(id, **other).is_some_and(<[_]>::is_empty) && !row.deferred.contains(other)
                };
                needing.extend(own.inbound.iter().filter(is_refused).map(key).filter(|key| deferred.contains(key)));
            }
        }
        needing
    }

    fn named_process(&self, process: ProcessId) -> Named<ProcessId> {
        Named(process, self.table.name(process))
    }

    fn label(&self, envelope: EnvelopeId) -> Named<Label> {
        let envelope @ Envelope { sender, message, .. } = self.table.envelope(envelope);
        let (channel, text) = (envelope.channel(), &self.table.messages.values[message].1);
        let sender = self.by_sender.contains(&(message, channel)).then_some(sender);
        let name = sender.map_or(text.clone(), |sender| format!("{text} of {}", self.table.name(sender)).into());
        Named(Label { message: Some(message), channel, sender }, name)
    }

    fn named_stage(&self, process: ProcessId, stage: Stage) -> Named<Stage> {
        let state = |row: &RowId| &self.table.by_process[process.index()].states.values[row.index()].1;
        let name = match &stage {
            Stage::Starting => "(starting)".into(),
            Stage::In(row, sends) if sends.is_empty() => state(row).clone(),
            Stage::In(row, sends) => format!("{} ({} to send)", state(row), sends.len()).into(),
            Stage::Unexplored => "(unexplored)".into(),
        };
        Named(stage, name)
    }

    fn receives(&self, process: ProcessId, row: RowId) -> Vec<TypedTransition<Self>> {
        let mut receives = Vec::new();
        let inbound = &self.table.by_process[process.index()].inbound;
        let unmet = self.named_stage(process, Stage::Unexplored);
        for &envelope in inbound {
            let sender = self.named_process(self.table.envelope(envelope).sender);
            let receive = |to| (Effect::Receive(sender.clone(), self.label(envelope)), to);
            match self.table.on_message(row, envelope) {
                Some(outcomes) => receives
                    .extend(outcomes.iter().map(|outcome| receive(self.named_stage(process, Stage::after(outcome))))),
                None => receives.push(receive(unmet.clone())),
            }
        }

        // A handler listens to all its senders, even if it refuses all that they send. And an automaton without any
        // transition would count as done.
        let source =
            |sender: ProcessId, channel: Option<ChannelId>| (if channel.is_some() { process } else { sender }, channel);
        let envelopes = inbound.iter().map(|&envelope| self.table.envelope(envelope));
        let mut sources: BTreeSet<_> = envelopes.map(|envelope| source(envelope.sender, envelope.channel())).collect();
        sources.extend((sources.is_empty() && !self.table.row(process, row).may_rest).then_some((process, None)));
        for (_, sender, label) in receives.iter().filter_map(|(effect, _)| effect.parts()) {
            sources.remove(&source(sender.0, label.0.channel));
        }
        receives.extend(sources.into_iter().map(|(sender, channel)| {
            let never_sent = Named(Label { message: None, channel, sender: None }, "(a message that it takes)".into());
            (
                Effect::Receive(self.named_process(sender), never_sent),
                self.named_stage(process, Stage::In(row, Vec::new())),
            )
        }));
        receives
    }
}

impl<H: Handlers> Protocol for Automata<H> {
    type Process = Named<ProcessId>;
    type State = Named<Stage>;
    type Message = Named<Label>;

    fn processes(&self) -> Vec<(Self::Process, Self::State)> {
        let first = |process: ProcessId| match &self.table.by_process[process.index()].starts[..] {
            [only] => Stage::after(only),
            _ => Stage::Starting,
        };
        self.table
            .ids()
            .map(|process| (self.named_process(process), self.named_stage(process, first(process))))
            .collect()
    }

    fn transitions(
        &self,
        &Named(process, _): &Self::Process,
        Named(stage, _): &Self::State,
    ) -> Vec<TypedTransition<Self>> {
        let internal = |outcome| (Effect::Internal, self.named_stage(process, Stage::after(outcome)));
        match stage {
            Stage::Starting => self.table.by_process[process.index()].starts.iter().map(internal).collect(),
            Stage::In(row, sends) => match sends.split_first() {
                Some((&envelope, later)) => {
                    let send =
                        Effect::Send(self.named_process(self.table.envelope(envelope).receiver), self.label(envelope));
                    vec![(send, self.named_stage(process, Stage::In(*row, later.to_vec())))]
                }
                None => {
                    // A timer that may choose to do nothing may do so for ever.
                    let timers = &self.table.row(process, *row).on_timers;
                    let can_act =
                        |timer| timers.iter().any(|(same, outcome)| same == timer && Stage::after(outcome) != *stage);
                    (timers.iter().filter(|(timer, _)| can_act(timer)))
                        .map(|(_, outcome)| internal(outcome))
                        .chain(self.receives(process, *row))
                        .collect()
                }
            },
            Stage::Unexplored => Vec::new(),
        }
    }

    fn is_accepting(&self, process: &Self::Process, stage: &Self::State) -> bool {
        matches!(&stage.0, Stage::In(row, sends) if sends.is_empty() && self.table.row(process.0, *row).may_rest)
    }

    fn is_unexplored(&self, _: &Self::Process, stage: &Self::State) -> bool {
        self.marks_unexplored && stage.0 == Stage::Unexplored
    }

    fn network(&self) -> Network {
        self.table.network.clone()
    }

    fn channel(&self, label: &Self::Message) -> Option<Name> {
        label.0.channel.map(|channel| self.table.channel_name(channel))
    }

    fn crashes(&self, &Named(process, _): &Self::Process, Named(stage, _): &Self::State) -> Vec<Self::State> {
        let Some(row) = stage.row().map(|row| self.table.row(process, row)).filter(|row| row.may_crash) else {
            return Vec::new();
        };
        let stages = row
            .on_restart
            .as_ref()
            .map_or(vec![Stage::Unexplored], |outcomes| outcomes.iter().map(Stage::after).collect());
        stages.into_iter().filter(|next| next != stage).map(|next| self.named_stage(process, next)).collect()
    }

    fn deferred(&self, &Named(process, _): &Self::Process, Named(stage, _): &Self::State) -> Vec<Self::Message> {
        let Stage::In(row, sends) = stage else { return Vec::new() };
        let deferred = self.table.row(process, *row).deferred.iter().filter(|_| sends.is_empty());
        deferred.map(|&envelope| self.label(envelope)).collect()
    }
}
