//! What the handlers have been seen to do, by numbers.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use super::Handlers;
use super::context::{self, Reaction, RunOf, Trigger, TriggerOf, Undoing};
use super::error::ExploreError;
use super::purity::{self, Repeater};
use crate::msc::{Name, id_type};
use crate::{BuildError, ChannelId, Network, ProcessId, Queue, QueueKind};

id_type! {
    /// A state of one process, as its handlers know it.
    pub(super) RowId
}

id_type! {
    /// A message with its sender and its receiver.
    pub(super) EnvelopeId
}

/// Values in order of discovery, with their names.
pub(super) struct Numbered<T> {
    pub(super) values: Vec<(T, Name)>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash + Debug> Numbered<T> {
    fn new() -> Self {
        Self { values: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push((value.clone(), format!("{value:?}").into()));
            self.values.len() - 1
        })
    }

    pub(super) fn find(&self, value: &T) -> Option<usize> {
        self.numbers.get(value).copied()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub(super) sender: ProcessId,
    pub(super) receiver: ProcessId,
    pub(super) message: usize,
    pub(super) queue: Queue,
    /// Its place among the envelopes to its receiver.
    column: usize,
}

impl Envelope {
    pub(super) fn channel(self) -> Option<ChannelId> {
        if let Queue::Channel(channel) = self.queue { Some(channel) } else { None }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Outcome {
    pub(super) to: RowId,
    pub(super) sends: Vec<EnvelopeId>,
}

pub(super) struct Row<H: Handlers> {
    pub(super) may_rest: bool,
    pub(super) on_timers: Vec<(H::Timer, Outcome)>,
    /// By column. `None` until the state and the envelope have met, and empty if the envelope is refused.
    on_messages: Vec<Option<Vec<Outcome>>>,
    /// Those without an outcome that are deferred, and not refused.
    pub(super) deferred: Vec<EnvelopeId>,
    pub(super) may_crash: bool,
    /// `None` until an execution has brought a crash within reach.
    pub(super) on_restart: Option<Vec<Outcome>>,
    /// How it was first entered.
    origin: (Option<RowId>, TriggerOf<H>),
}

/// The timers of a state. Their order means nothing.
#[derive(Debug)]
struct Timers<T>(Vec<T>);

impl<T: Eq + Hash> PartialEq for Timers<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.0.iter().collect::<HashSet<_>>() == other.0.iter().collect()
    }
}

/// One process.
pub(super) struct ProcessTable<H: Handlers> {
    pub(super) starts: Vec<Outcome>,
    pub(super) states: Numbered<H::State>,
    pub(super) rows: Vec<Row<H>>,
    pub(super) inbound: Vec<EnvelopeId>,
    /// The timers of the rows before this one have been tried.
    timed: usize,
}

pub(super) struct Table<H: Handlers> {
    pub(super) network: Network,
    /// By channel.
    readers: Vec<Vec<ProcessId>>,
    pub(super) processes: Numbered<H::Process>,
    pub(super) messages: Numbered<H::Message>,
    pub(super) by_process: Vec<ProcessTable<H>>,
    envelopes: Vec<Envelope>,
    /// By envelope: the same as each reader of its queue gets it.
    deliveries: Vec<Vec<EnvelopeId>>,
    envelope_ids: HashMap<(ProcessId, ProcessId, usize, Queue), EnvelopeId>,
    max_states: usize,
    repeater: Repeater,
}

impl<H: Handlers> Table<H> {
    /// Starts every process.
    pub(super) fn new(handlers: &H, max_states: usize) -> Result<Self, ExploreError> {
        let mut table = Self {
            network: handlers.network(),
            readers: Vec::new(),
            deliveries: Vec::new(),
            processes: Numbered::new(),
            messages: Numbered::new(),
            by_process: Vec::new(),
            envelopes: Vec::new(),
            envelope_ids: HashMap::new(),
            max_states,
            repeater: Repeater::default(),
        };
        for process in handlers.processes() {
            let number = table.processes.number(process);
            if number < table.by_process.len() {
                let twice = BuildError::DuplicateProcess(table.name(ProcessId::new(number)));
                return Err(ExploreError::Unfold(twice.into()));
            }
            table.by_process.push(ProcessTable {
                starts: Vec::new(),
                states: Numbered::new(),
                rows: Vec::new(),
                inbound: Vec::new(),
                timed: 0,
            });
        }
        table.network.check().map_err(|contradiction| ExploreError::Unfold(BuildError::from(contradiction).into()))?;
        let readers = |channel: &crate::Channel| {
            table.ids().filter(|&id| handlers.reads(table.process(id), &channel.name)).collect()
        };
        table.readers = table.network.channels.iter().map(readers).collect();
        for process in table.ids() {
            table.by_process[process.index()].starts = table.call(handlers, process, None, &Trigger::Start)?;
            table.try_timers(handlers, process)?;
            if table.by_process[process.index()].starts.is_empty() {
                return Err(ExploreError::RefusedStart(table.name(process)));
            }
        }
        Ok(table)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ProcessId> + use<H> {
        (0..self.by_process.len()).map(ProcessId::new)
    }

    pub(super) fn process(&self, process: ProcessId) -> &H::Process {
        &self.processes.values[process.index()].0
    }

    pub(super) fn name(&self, process: ProcessId) -> Name {
        self.processes.values[process.index()].1.clone()
    }

    pub(super) fn state(&self, process: ProcessId, row: RowId) -> &H::State {
        &self.by_process[process.index()].states.values[row.index()].0
    }

    pub(super) fn row(&self, process: ProcessId, row: RowId) -> &Row<H> {
        &self.by_process[process.index()].rows[row.index()]
    }

    pub(super) fn envelope(&self, envelope: EnvelopeId) -> Envelope {
        self.envelopes[envelope.index()]
    }

    pub(super) fn envelopes(&self) -> &[Envelope] {
        &self.envelopes
    }

    pub(super) fn find_envelope(
        &self,
        sender: ProcessId,
        receiver: ProcessId,
        message: usize,
        queue: Queue,
    ) -> Option<EnvelopeId> {
        self.envelope_ids.get(&(sender, receiver, message, queue)).copied()
    }

    pub(super) fn deliveries(&self, sent: EnvelopeId) -> &[EnvelopeId] {
        &self.deliveries[sent.index()]
    }

    /// How its queue behaves.
    pub(super) fn kind(&self, envelope: EnvelopeId) -> QueueKind {
        self.network.kind_of(self.envelope(envelope).channel())
    }

    pub(super) fn channel_name(&self, channel: ChannelId) -> Name {
        self.network.channels[channel.index()].name.clone()
    }

    /// The receiver and the message.
    pub(super) fn addressed(&self, envelope: EnvelopeId) -> (H::Process, H::Message) {
        let Envelope { receiver, message, .. } = self.envelope(envelope);
        (self.process(receiver).clone(), self.messages.values[message].0.clone())
    }

    pub(super) fn arrival(&self, envelope: EnvelopeId) -> TriggerOf<H> {
        Trigger::Message(self.process(self.envelope(envelope).sender).clone(), self.addressed(envelope).1)
    }

    /// What the envelope's receiver does with it in a state, if they have met.
    pub(super) fn on_message(&self, row: RowId, envelope: EnvelopeId) -> Option<&[Outcome]> {
        let Envelope { receiver, column, .. } = self.envelope(envelope);
        self.row(receiver, row).on_messages.get(column)?.as_deref()
    }

    /// Calls the handler for a state and an envelope that an execution has brought together. Returns whether that is
    /// new.
    pub(super) fn meet(&mut self, handlers: &H, row: RowId, envelope: EnvelopeId) -> Result<bool, ExploreError> {
        if self.on_message(row, envelope).is_some() {
            return Ok(false);
        }
        let Envelope { receiver, column, .. } = self.envelope(envelope);
        let runs = self.react(handlers, receiver, Some(row), &self.arrival(envelope))?;
        let deferrals = runs.iter().filter(|run| matches!(run, Err(Undoing::Deferred))).count();
        if (1..runs.len()).contains(&deferrals) {
            let call = self.describe_call(receiver, Some(row), &self.arrival(envelope));
            return Err(ExploreError::DefersByChoice(self.name(receiver), call));
        }
        let outcomes = self.record(handlers, receiver, Some(row), &self.arrival(envelope), runs)?;
        self.try_timers(handlers, receiver)?;
        let Row { on_messages, deferred, .. } = &mut self.by_process[receiver.index()].rows[row.index()];
        deferred.extend((deferrals > 0).then_some(envelope));
        on_messages.resize(on_messages.len().max(column + 1), None);
        on_messages[column] = Some(outcomes);
        Ok(true)
    }

    /// The same for a state in which an execution may crash.
    pub(super) fn meet_crash(&mut self, handlers: &H, process: ProcessId, row: RowId) -> Result<bool, ExploreError> {
        let is_new = self.row(process, row).may_crash && self.row(process, row).on_restart.is_none();
        if is_new {
            let outcomes = self.call(handlers, process, Some(row), &Trigger::Restart)?;
            self.try_timers(handlers, process)?;
            self.by_process[process.index()].rows[row.index()].on_restart = Some(outcomes);
        }
        Ok(is_new)
    }

    /// Tries the timers of every new state, since those need no other process.
    fn try_timers(&mut self, handlers: &H, process: ProcessId) -> Result<(), ExploreError> {
        while let own = &mut self.by_process[process.index()]
            && own.timed < own.rows.len()
        {
            let row = RowId::new(own.timed);
            own.timed += 1;
            let timers = self.ask(process, row, "timers", |me, state| Timers(handlers.timers(me, state)))?;
            for timer in timers.0 {
                let outcomes = self.call(handlers, process, Some(row), &Trigger::Timer(timer.clone()))?;
                self.by_process[process.index()].rows[row.index()]
                    .on_timers
                    .extend(outcomes.into_iter().map(|outcome| (timer.clone(), outcome)));
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
    ) -> Result<Vec<Outcome>, ExploreError> {
        let runs = self.react(handlers, process, from, trigger)?;
        self.record(handlers, process, from, trigger, runs)
    }

    /// Numbers the states and the messages of some runs.
    fn record(
        &mut self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
        runs: Vec<RunOf<H>>,
    ) -> Result<Vec<Outcome>, ExploreError> {
        let mut outcomes = Vec::new();
        for reaction in runs.into_iter().flatten() {
            let to = RowId::new(self.by_process[process.index()].states.number(reaction.state));
            if to.index() == self.by_process[process.index()].rows.len() {
                let may_rest = self.ask(process, to, "may_rest", |me, state| handlers.may_rest(me, state))?;
                let may_crash = self.ask(process, to, "may_crash", |me, state| handlers.may_crash(me, state))?;
                let (origin, (on_timers, on_messages, deferred)) = ((from, trigger.clone()), Default::default());
                let row = Row { may_rest, on_timers, on_messages, deferred, may_crash, on_restart: None, origin };
                self.by_process[process.index()].rows.push(row);
            }
            if to.index() >= self.max_states {
                return Err(self.too_many_states(process, to));
            }
            let sends = reaction
                .sends
                .into_iter()
                .zip(reaction.channels)
                .map(|((to, message), channel)| self.number_envelope(process, &to, channel, message));
            outcomes.push(Outcome { to, sends: sends.collect::<Result<_, _>>()? });
        }
        Ok(outcomes)
    }

    /// Calls a handler, and makes sure that it answers the same when it is called again.
    fn react(
        &mut self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
    ) -> Result<Vec<RunOf<H>>, ExploreError> {
        let before = from.map(|row| &self.by_process[process.index()].states.values[row.index()].0);
        let call = || context::runs(handlers, &self.processes.values[process.index()].0, before, trigger);
        let runs = call().ok_or_else(|| ExploreError::TooManyChoices(self.name(process)))?;
        match self.repeater.find_other(&runs, runs.len(), || call().unwrap_or_default()) {
            Some(other) => Err(self.not_pure(process, from, trigger, [&runs, &other])),
            None => Ok(runs),
        }
    }

    /// The same for a `method` that only looks at a state.
    fn ask<T: Debug + PartialEq>(
        &mut self,
        process: ProcessId,
        row: RowId,
        method: &str,
        question: impl Fn(&H::Process, &H::State) -> T,
    ) -> Result<T, ExploreError> {
        let state = &self.by_process[process.index()].states.values[row.index()].0;
        let call = || question(&self.processes.values[process.index()].0, state);
        let answer = call();
        let Some(other) = self.repeater.find_other(&answer, 1, call) else { return Ok(answer) };
        Err(ExploreError::NotPure {
            process: self.name(process),
            call: format!("`{method}` in state {state:?}"),
            answers: [answer, other].map(|answer| format!("{answer:?}")),
        })
    }

    /// Calls every handler once more. That finds one whose answer depends on what other calls have done since.
    pub(super) fn confirm(&self, handlers: &H) -> Result<(), ExploreError> {
        for (process, own) in self.ids().zip(&self.by_process) {
            self.confirm_call(handlers, process, None, &Trigger::Start, own.starts.iter())?;
            for (row, id) in own.rows.iter().zip((0..).map(RowId::new)) {
                for (&envelope, outcomes) in own.inbound.iter().zip(&row.on_messages) {
                    let Some(outcomes) = outcomes else { continue };
                    self.confirm_call(handlers, process, Some(id), &self.arrival(envelope), outcomes.iter())?;
                }
                if let Some(outcomes) = &row.on_restart {
                    self.confirm_call(handlers, process, Some(id), &Trigger::Restart, outcomes.iter())?;
                }
                for timer in handlers.timers(self.process(process), self.state(process, id)) {
                    let outcomes =
                        row.on_timers.iter().filter(|(other, _)| *other == timer).map(|(_, outcome)| outcome);
                    self.confirm_call(handlers, process, Some(id), &Trigger::Timer(timer.clone()), outcomes)?;
                }
            }
        }
        Ok(())
    }

    fn confirm_call<'a>(
        &self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
        outcomes: impl Iterator<Item = &'a Outcome>,
    ) -> Result<(), ExploreError> {
        let remembered = |outcome: &Outcome| {
            let sends = outcome.sends.iter().map(|&envelope| self.addressed(envelope)).collect();
            let channel = |&envelope: &EnvelopeId| self.envelope(envelope).channel().map(|id| self.channel_name(id));
            Ok(Reaction {
                state: self.state(process, outcome.to).clone(),
                sends,
                channels: outcome.sends.iter().map(channel).collect(),
            })
        };
        let earlier: Vec<_> = outcomes.map(remembered).collect();
        let before = from.map(|row| self.state(process, row));
        let mut now = context::runs(handlers, self.process(process), before, trigger).unwrap_or_default();
        now.retain(Result::is_ok);
        // A timer that is listed twice has its outcomes twice.
        let is_same = earlier.is_empty() == now.is_empty() && earlier.chunks(now.len().max(1)).all(|part| part == now);
        if is_same { Ok(()) } else { Err(self.not_pure(process, from, trigger, [&earlier, &now])) }
    }

    fn not_pure(
        &self,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
        runs: [&[RunOf<H>]; 2],
    ) -> ExploreError {
        purity::differing_runs(self.name(process), self.describe_call(process, from, trigger), runs)
    }

    fn describe_call(&self, process: ProcessId, from: Option<RowId>, trigger: &TriggerOf<H>) -> String {
        match (from.map(|row| self.state(process, row)), trigger) {
            (Some(state), Trigger::Message(sender, message)) => {
                format!("`on_message` with {message:?} from {sender:?} in state {state:?}")
            }
            (Some(state), Trigger::Timer(timer)) => format!("`on_timer` with {timer:?} in state {state:?}"),
            (Some(state), Trigger::Restart) => format!("`on_restart` in state {state:?}"),
            _ => "`on_start`".to_owned(),
        }
    }

    fn number_envelope(
        &mut self,
        sender: ProcessId,
        to: &H::Process,
        channel: Option<Name>,
        message: H::Message,
    ) -> Result<EnvelopeId, ExploreError> {
        let unknown = || ExploreError::UnknownProcess(self.name(sender), format!("{to:?}").into());
        let receiver = ProcessId::new(self.processes.find(to).ok_or_else(unknown)?);
        let find_channel = |name: Name| {
            let found = self.network.channels.iter().position(|channel| channel.name == name).map(ChannelId::new);
            found.ok_or_else(|| ExploreError::UnknownChannel(self.name(sender), name))
        };
        let channel = channel.map(find_channel).transpose()?;
        let queue = channel.map_or(Queue::between(sender, receiver, self.network.semantics), Queue::Channel);
        let message = self.messages.number(message);
        if let Some(known) = self.find_envelope(sender, receiver, message, queue) {
            return Ok(known);
        }

        // There is one for each reader, and the first of those is the one that is sent.
        let readers = channel.map_or(vec![receiver], |channel| self.readers[channel.index()].clone());
        let first = self.envelopes.len();
        for &receiver in if readers.is_empty() { std::slice::from_ref(&receiver) } else { &readers } {
            let (id, inbound) = (EnvelopeId::new(self.envelopes.len()), &mut self.by_process[receiver.index()].inbound);
            self.envelopes.push(Envelope { sender, receiver, message, queue, column: inbound.len() });
            self.envelope_ids.insert((sender, receiver, message, queue), id);
            self.deliveries.push((first..first + readers.len()).map(EnvelopeId::new).collect());
            inbound.extend((!readers.is_empty()).then_some(id));
        }
        Ok(EnvelopeId::new(first))
    }

    fn too_many_states(&self, process: ProcessId, last: RowId) -> ExploreError {
        let rows = std::iter::successors(Some(last), |&row| self.row(process, row).origin.0);
        let step = |row| format!("{}, and is then in {:?}", self.row(process, row).origin.1, self.state(process, row));
        let mut path: Vec<String> = rows.map(step).collect();
        path.reverse();
        ExploreError::TooManyStates { process: self.name(process), limit: self.max_states, path }
    }
}
