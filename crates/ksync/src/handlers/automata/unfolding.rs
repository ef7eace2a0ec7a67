//! A table as a [`Protocol`].

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{Hash, Hasher};

use ksync_decide::embedding::{HashMap, HashSet};

use super::{Extent, Label, Names, Stage};
use crate::handlers::table::{Answer, Call, EnvelopeId, OutcomeId, Outcomes, PayloadId, RowId, Table};
use crate::msc::Name;
use crate::{ChannelId, Effect, Network, ProcessId, Protocol, Reason, TypedTransition};

/// A value that `Debug` prints by its name. That is worked out only then, as it is seldom needed.
#[derive(Clone)]
pub(super) struct Named<'a, T> {
    pub(super) value: T,
    table: &'a Table,
    names: &'a dyn Names,
}

impl<T: PartialEq> PartialEq for Named<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for Named<'_, T> {}

impl<T: Hash> Hash for Named<'_, T> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        self.value.hash(state);
    }
}

impl fmt::Debug for Named<'_, ProcessId> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.table[self.value].name)
    }
}

impl fmt::Debug for Named<'_, Stage> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Stage::Starting => f.write_str("(starting)"),
            Stage::In(row, sends) if sends.is_empty() => f.write_str(&self.names.state_name(*row)),
            Stage::In(row, sends) => write!(f, "{} ({} to send)", self.names.state_name(*row), sends.len()),
            Stage::Unexplored => f.write_str("(unexplored)"),
            Stage::Beyond => f.write_str("(beyond the boundary)"),
            Stage::Panicked => {
                write!(f, "(panicked: {})", self.table.panic.as_ref().map_or("", |(_, message)| message))
            }
        }
    }
}

impl fmt::Debug for Named<'_, Label> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(payload) = self.value.payload else { return f.write_str("(a message that it takes)") };
        f.write_str(&self.names.payload_name(payload))?;
        self.value.sender.iter().try_for_each(|&sender| write!(f, " of {}", self.table[sender].name))
    }
}

/// A sender, or a channel with its reader in place of one.
type Origin = (ProcessId, Option<ChannelId>);

pub(super) struct Unfolding<'a> {
    table: &'a Table,
    names: &'a dyn Names,
    extent: Extent<'a>,
    /// Those that each state has met.
    met: HashMap<RowId, Vec<EnvelopeId>>,
    /// For [`Extent::Way`].
    kept: Option<HashSet<OutcomeId>>,
    /// By process.
    origins: Vec<BTreeSet<Origin>>,
    /// The messages, with their channels, that have a label for each sender.
    by_sender: HashSet<(PayloadId, Option<ChannelId>)>,
    poll: RefCell<&'a mut dyn FnMut() -> Result<(), Reason>>,
    pub(super) stop: Cell<Option<Reason>>,
}

impl<'a> Unfolding<'a> {
    pub(super) fn new(
        table: &'a Table,
        names: &'a dyn Names,
        extent: Extent<'a>,
        poll: &'a mut dyn FnMut() -> Result<(), Reason>,
    ) -> Self {
        let kept: Option<HashSet<OutcomeId>> = if let Extent::Way(way) = extent {
            Some(way.iter().filter_map(|action| action.outcome()).collect())
        } else {
            None
        };
        let rows: Option<HashSet<RowId>> =
            kept.as_ref().map(|kept| kept.iter().filter_map(|&id| table[id].from).collect());
        let mut met: HashMap<RowId, Vec<EnvelopeId>> = HashMap::default();
        for &call in table.calls() {
            if let Call::Message(row, envelope) = call
                && rows.as_ref().is_none_or(|rows| rows.contains(&row))
            {
                met.entry(row).or_default().push(envelope);
            }
        }
        let origins = |id: ProcessId| {
            table[id]
                .inbound
                .iter()
                .map(|&envelope| origin(id, table[envelope].sender, table[envelope].channel()))
                .collect()
        };
        let (origins, by_sender) = (table.ids().map(origins).collect(), needing_senders(table, &met));
        Self { table, names, extent, met, kept, origins, by_sender, poll: RefCell::new(poll), stop: Cell::new(None) }
    }

    fn named<T>(&self, value: T) -> Named<'a, T> {
        Named { value, table: self.table, names: self.names }
    }

    fn is_dense(&self) -> bool {
        matches!(self.extent, Extent::ToTestCompleteness | Extent::Dense)
    }

    fn met(&self, row: RowId) -> &[EnvelopeId] {
        self.met.get(&row).map_or(&[], Vec::as_slice)
    }

    /// Where a call leads.
    fn stages(&self, outcomes: Option<Outcomes>) -> Vec<Named<'a, Stage>> {
        let Some(outcomes) = outcomes else {
            return self.is_dense().then(|| self.named(Stage::Unexplored)).into_iter().collect();
        };
        let is_kept =
            |id: &OutcomeId| !self.table[*id].is_idle && self.kept.as_ref().is_none_or(|kept| kept.contains(id));
        outcomes.into_iter().filter(is_kept).map(|id| self.named(Stage::after(self.table, id))).collect()
    }

    fn label(&self, envelope: EnvelopeId) -> Named<'a, Label> {
        let envelope = &self.table[envelope];
        let sender = self.by_sender.contains(&(envelope.payload, envelope.channel())).then_some(envelope.sender);
        self.named(Label { payload: Some(envelope.payload), channel: envelope.channel(), sender })
    }

    fn receive(&self, envelope: EnvelopeId) -> Effect<Named<'a, ProcessId>, Named<'a, Label>> {
        Effect::Receive(self.named(self.table[envelope].sender), self.label(envelope))
    }

    fn receives(&self, process: ProcessId, row: RowId) -> Vec<TypedTransition<&Self>> {
        let (mut receives, mut unheard) = (Vec::new(), self.origins[process.index()].clone());
        unheard.extend((unheard.is_empty() && !self.table[row].may_rest).then_some((process, None)));
        for &envelope in if self.is_dense() { &self.table[process].inbound } else { self.met(row) } {
            for stage in self.stages(self.table.on_message(row, envelope).map(Answer::outcomes)) {
                receives.push((self.receive(envelope), stage));
                unheard.remove(&origin(process, self.table[envelope].sender, self.table[envelope].channel()));
            }
        }

        // A handler listens to all its senders, even if it refuses all that they send. And an automaton without any
        // transition would count as done.
        receives.extend(unheard.into_iter().map(|(sender, channel)| {
            let never_sent = self.named(Label { payload: None, channel, sender: None });
            (Effect::Receive(self.named(sender), never_sent), self.named(Stage::In(row, Vec::new())))
        }));
        receives
    }
}

fn origin(receiver: ProcessId, sender: ProcessId, channel: Option<ChannelId>) -> Origin {
    (if channel.is_some() { receiver } else { sender }, channel)
}

/// A handler sees who sent its message. But a receive on a channel takes its label from anyone, and a state that defers a
/// label skips it from anyone whose message it does not take.
fn needing_senders(table: &Table, met: &HashMap<RowId, Vec<EnvelopeId>>) -> HashSet<(PayloadId, Option<ChannelId>)> {
    let (mut needing, mut senders) = (HashSet::default(), HashMap::default());
    for envelope in table.envelopes().iter().filter(|envelope| envelope.channel().is_some()) {
        let key = (envelope.payload, envelope.channel());
        needing.extend((*senders.entry(key).or_insert(envelope.sender) != envelope.sender).then_some(key));
    }
    for (&row, envelopes) in met {
        let key = |&envelope: &EnvelopeId| (table[envelope].payload, table[envelope].channel());
        let is_deferred = |envelope: &&EnvelopeId| table.on_message(row, **envelope) == Some(Answer::Defers);
        let deferred: HashSet<_> = envelopes.iter().filter(is_deferred).map(key).collect();
        let is_refused = |envelope: &&EnvelopeId| table.on_message(row, **envelope).is_some_and(Answer::is_refusal);
        needing.extend(envelopes.iter().filter(|other| deferred.contains(&key(other))).filter(is_refused).map(key));
    }
    needing
}

impl<'a> Protocol for &Unfolding<'a> {
    type Process = Named<'a, ProcessId>;
    type State = Named<'a, Stage>;
    type Message = Named<'a, Label>;

    fn processes(&self) -> Vec<(Self::Process, Self::State)> {
        let first = |process: ProcessId| match self.table[process].starts.only() {
            Some(only) if !matches!(self.extent, Extent::Sparse) => Stage::after(self.table, only),
            _ => Stage::Starting,
        };
        self.table.ids().map(|process| (self.named(process), self.named(first(process)))).collect()
    }

    fn transitions(&self, process: &Self::Process, stage: &Self::State) -> Vec<TypedTransition<Self>> {
        self.stop.set(self.stop.get().or_else(|| (self.poll.borrow_mut())().err()));
        let process = process.value;
        let internal = |outcomes| self.stages(outcomes).into_iter().map(|next| (Effect::Internal, next));
        match &stage.value {
            _ if self.stop.get().is_some() => Vec::new(),
            Stage::Starting => internal(Some(self.table[process].starts)).collect(),
            Stage::In(row, sends) => match sends.split_first() {
                Some((&envelope, later)) => {
                    let send = Effect::Send(self.named(self.table[envelope].receiver), self.label(envelope));
                    vec![(send, self.named(Stage::In(*row, later.to_vec())))]
                }
                None => internal(self.table[*row].on_timers).chain(self.receives(process, *row)).collect(),
            },
            Stage::Beyond => {
                let receives = self.table[process].inbound.iter().map(|&envelope| self.receive(envelope));
                receives.chain([Effect::Internal]).map(|effect| (effect, stage.clone())).collect()
            }
            Stage::Unexplored | Stage::Panicked => Vec::new(),
        }
    }

    fn is_accepting(&self, _: &Self::Process, stage: &Self::State) -> bool {
        match &stage.value {
            Stage::In(row, sends) => sends.is_empty() && self.table[*row].may_rest,
            other => *other == Stage::Beyond,
        }
    }

    fn is_unexplored(&self, _: &Self::Process, stage: &Self::State) -> bool {
        matches!(
            (self.extent, &stage.value),
            (Extent::Dense, Stage::Unexplored) | (Extent::Sparse, Stage::Starting) | (Extent::Way(_), _)
        )
    }

    fn network(&self) -> Network {
        self.table.network.clone()
    }

    fn channel(&self, label: &Self::Message) -> Option<Name> {
        label.value.channel.map(|channel| self.table.channel_name(channel))
    }

    fn crashes(&self, _: &Self::Process, stage: &Self::State) -> Vec<Self::State> {
        let row =
            stage.value.row().map(|row| &self.table[row]).filter(|row| row.may_crash && self.stop.get().is_none());
        row.map_or(Vec::new(), |row| self.stages(row.on_restart))
    }

    fn deferred(&self, _: &Self::Process, stage: &Self::State) -> Vec<Self::Message> {
        let Stage::In(row, sends) = &stage.value else { return Vec::new() };
        let is_deferred = |&&envelope: &&EnvelopeId| self.table.on_message(*row, envelope) == Some(Answer::Defers);
        self.met(*row)
            .iter()
            .filter(|_| sends.is_empty())
            .filter(is_deferred)
            .map(|&envelope| self.label(envelope))
            .collect()
    }
}
