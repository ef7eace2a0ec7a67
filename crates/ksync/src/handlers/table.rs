//! What the handlers have been seen to do, by numbers.

use std::ops::{Index, Range};

use ksync_decide::embedding::HashMap;

use crate::msc::{Name, id_type};
use crate::{ChannelId, Network, ProcessId, Queue, QueueKind};

id_type! {
    /// A process in one of its states.
    pub(super) RowId
}

id_type! {
    /// A value of [`Handlers::Message`](super::Handlers::Message).
    pub(super) PayloadId
}

id_type! {
    /// A value of [`Handlers::Timer`](super::Handlers::Timer).
    pub(super) TimerId
}

id_type! {
    /// A message with its sender and its receiver.
    pub(super) EnvelopeId
}

id_type! {
    /// What one call does for one combination of its choices.
    pub(super) OutcomeId
}

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub(super) sender: ProcessId,
    pub(super) receiver: ProcessId,
    pub(super) payload: PayloadId,
    pub(super) queue: Queue,
    pub(super) kind: QueueKind,
    /// A number for its queue. Those of one receiver are next to each other, and the named channels come last.
    pub(super) slot: u32,
    /// A message on a named channel has an envelope for each reader. The first is the one that is sent and queued.
    pub(super) sent: EnvelopeId,
    readers: u32,
}

impl Envelope {
    pub(super) fn channel(&self) -> Option<ChannelId> {
        if let Queue::Channel(channel) = self.queue { Some(channel) } else { None }
    }

    /// The same as each reader of its queue gets it.
    pub(super) fn deliveries(&self) -> impl Iterator<Item = EnvelopeId> + use<> {
        (self.sent.index()..self.sent.index() + self.readers as usize).map(EnvelopeId::new)
    }
}

/// A question to the handlers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Call {
    Start(ProcessId),
    Message(RowId, EnvelopeId),
    /// Each timer of the state.
    Timers(RowId),
    Restart(RowId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Start,
    Message(EnvelopeId),
    Timer(TimerId),
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Next {
    In(RowId),
    /// The new state is outside the boundary, so the call is cut off.
    Beyond,
    Panicked,
}

pub(super) struct Outcome {
    pub(super) process: ProcessId,
    pub(super) from: Option<RowId>,
    pub(super) cause: Cause,
    pub(super) next: Next,
    /// It is of a timer that can neither change nor send anything, whatever it chooses.
    pub(super) is_idle: bool,
    sends: Range<u32>,
}

/// Those of one call.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Outcomes {
    start: u32,
    end: u32,
}

impl Outcomes {
    pub(super) fn only(self) -> Option<OutcomeId> {
        (self.start + 1 == self.end).then(|| OutcomeId::new(self.start as usize))
    }
}

impl IntoIterator for Outcomes {
    type Item = OutcomeId;
    type IntoIter = std::iter::Map<Range<usize>, fn(usize) -> OutcomeId>;

    fn into_iter(self) -> Self::IntoIter {
        (self.start as usize..self.end as usize).map(OutcomeId::new)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    /// With no outcome, it refuses.
    Does(Outcomes),
    Defers,
}

impl Answer {
    pub(super) fn outcomes(self) -> Outcomes {
        if let Self::Does(outcomes) = self { outcomes } else { Outcomes::default() }
    }

    pub(super) fn is_refusal(self) -> bool {
        matches!(self, Self::Does(outcomes) if outcomes.start == outcomes.end)
    }
}

pub(super) struct Row {
    pub(super) process: ProcessId,
    pub(super) may_rest: bool,
    pub(super) may_crash: bool,
    /// Each is `None` until an execution has brought it within reach.
    pub(super) on_timers: Option<Outcomes>,
    pub(super) on_restart: Option<Outcomes>,
    /// How it was first entered, and after how many calls of its process.
    pub(super) origin: OutcomeId,
    pub(super) depth: u32,
}

pub(super) struct ProcessTable {
    pub(super) name: Name,
    pub(super) starts: Outcomes,
    pub(super) inbound: Vec<EnvelopeId>,
    pub(super) row_count: usize,
}

/// It has only calls that some execution makes.
pub(super) struct Table {
    pub(super) network: Network,
    /// By channel.
    pub(super) readers: Vec<Vec<ProcessId>>,
    pub(super) processes: Vec<ProcessTable>,
    rows: Vec<Row>,
    envelopes: Vec<Envelope>,
    envelope_ids: HashMap<(ProcessId, Queue, PayloadId), EnvelopeId>,
    outcomes: Vec<Outcome>,
    sends: Vec<EnvelopeId>,
    answers: HashMap<(RowId, EnvelopeId), Answer>,
    calls: Vec<Call>,
    /// The row with the greatest depth.
    pub(super) deepest: Option<RowId>,
    pub(super) has_refusal: bool,
    /// Whether the boundary has cut off any call.
    pub(super) is_cut: bool,
    /// Whether it is complete only up to a renaming of interchangeable processes.
    pub(super) is_up_to_symmetry: bool,
    /// The first call that has panicked, with its message.
    pub(super) panic: Option<(OutcomeId, String)>,
}

impl Table {
    pub(super) fn new(network: Network, names: Vec<Name>, readers: Vec<Vec<ProcessId>>) -> Self {
        let process = |name| ProcessTable { name, starts: Outcomes::default(), inbound: Vec::new(), row_count: 0 };
        Self {
            network,
            readers,
            processes: names.into_iter().map(process).collect(),
            rows: Vec::new(),
            envelopes: Vec::new(),
            envelope_ids: HashMap::default(),
            outcomes: Vec::new(),
            sends: Vec::new(),
            answers: HashMap::default(),
            calls: Vec::new(),
            deepest: None,
            has_refusal: false,
            is_cut: false,
            is_up_to_symmetry: false,
            panic: None,
        }
    }

    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = ProcessId> + Clone + use<> {
        (0..self.processes.len()).map(ProcessId::new)
    }

    pub(super) fn name(&self, process: ProcessId) -> Name {
        self[process].name.clone()
    }

    pub(super) fn channel_name(&self, channel: ChannelId) -> Name {
        self.network.channels[channel.index()].name.clone()
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn envelopes(&self) -> &[Envelope] {
        &self.envelopes
    }

    /// Those that have been made, in order.
    pub(super) fn calls(&self) -> &[Call] {
        &self.calls
    }

    pub(super) fn sends(&self, outcome: OutcomeId) -> &[EnvelopeId] {
        let Range { start, end } = self[outcome].sends;
        &self.sends[start as usize..end as usize]
    }

    /// What the envelope's receiver does with it in a state, if they have met.
    #[inline]
    pub(super) fn on_message(&self, row: RowId, envelope: EnvelopeId) -> Option<Answer> {
        self.answers.get(&(row, envelope)).copied()
    }

    /// `None` until the call has been made.
    pub(super) fn answer(&self, call: Call) -> Option<Answer> {
        match call {
            Call::Start(process) => Some(Answer::Does(self[process].starts)),
            Call::Message(row, envelope) => self.on_message(row, envelope),
            Call::Timers(row) => self[row].on_timers.map(Answer::Does),
            Call::Restart(row) => self[row].on_restart.map(Answer::Does),
        }
    }

    /// Whose call it is, and in which state.
    pub(super) fn subject(&self, call: Call) -> (ProcessId, Option<RowId>) {
        match call {
            Call::Start(process) => (process, None),
            Call::Message(row, _) | Call::Timers(row) | Call::Restart(row) => (self[row].process, Some(row)),
        }
    }

    /// The pairs of a state and a message to its process, whether they can meet or not.
    pub(super) fn cells(&self) -> usize {
        self.processes.iter().map(|own| own.row_count.saturating_mul(own.inbound.len() + 1)).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        fn held<T>(values: &Vec<T>) -> usize {
            values.capacity() * size_of::<T>()
        }
        let maps = self.answers.capacity() * size_of::<(RowId, EnvelopeId, Answer, u32)>()
            + self.envelope_ids.capacity() * size_of::<(ProcessId, Queue, PayloadId, EnvelopeId, u32)>();
        maps + held(&self.rows) + held(&self.envelopes) + held(&self.outcomes) + held(&self.sends) + held(&self.calls)
    }

    /// The envelope that is sent. On a channel, `to` does not matter.
    pub(super) fn number_envelope(
        &mut self,
        sender: ProcessId,
        to: ProcessId,
        channel: Option<ChannelId>,
        payload: PayloadId,
    ) -> EnvelopeId {
        let queue = channel.map_or(Queue::between(sender, to, self.network.semantics), Queue::Channel);
        let sent = EnvelopeId::new(self.envelopes.len());
        let known = *self.envelope_ids.entry((sender, queue, payload)).or_insert(sent);
        if known != sent {
            return known;
        }
        let count = self.processes.len();
        let slot = match queue {
            Queue::Pair { .. } => to.index() * count + sender.index(),
            Queue::Channel(channel) => count * count + channel.index(),
            _ => to.index() * count,
        } as u32;
        let readers = channel.map_or(std::slice::from_ref(&to), |channel| &self.readers[channel.index()]);
        let kind = self.network.kind_of(channel);
        let envelope =
            Envelope { sender, receiver: to, payload, queue, kind, slot, sent, readers: readers.len() as u32 };
        for &receiver in readers {
            self.processes[receiver.index()].inbound.push(EnvelopeId::new(self.envelopes.len()));
            self.envelopes.push(Envelope { receiver, ..envelope });
        }
        self.envelopes.extend(readers.is_empty().then_some(envelope));
        sent
    }

    /// The envelope of a message as this receiver gets it.
    pub(super) fn find_envelope(
        &self,
        sender: ProcessId,
        receiver: ProcessId,
        queue: Queue,
        payload: PayloadId,
    ) -> Option<EnvelopeId> {
        let sent = *self.envelope_ids.get(&(sender, queue, payload))?;
        self[sent].deliveries().find(|&envelope| self[envelope].receiver == receiver)
    }

    /// The next outcome that is added is the one that enters it.
    pub(super) fn add_row(&mut self, process: ProcessId, from: Option<RowId>, may_rest: bool, may_crash: bool) {
        let (origin, depth) = (OutcomeId::new(self.outcomes.len()), from.map_or(0, |row| self[row].depth + 1));
        if self.deepest.is_none_or(|deepest| self[deepest].depth < depth) {
            self.deepest = Some(RowId::new(self.rows.len()));
        }
        self.rows.push(Row { process, may_rest, may_crash, on_timers: None, on_restart: None, origin, depth });
        self.processes[process.index()].row_count += 1;
    }

    pub(super) fn add_outcome(&mut self, call: Call, cause: Cause, next: Next, sends: &[EnvelopeId]) -> OutcomeId {
        let ((process, from), start) = (self.subject(call), self.sends.len() as u32);
        self.sends.extend(sends);
        self.is_cut |= next == Next::Beyond;
        self.outcomes.push(Outcome {
            process,
            from,
            cause,
            next,
            is_idle: false,
            sends: start..self.sends.len() as u32,
        });
        OutcomeId::new(self.outcomes.len() - 1)
    }

    /// None so far. [`Table::added_since`] extends it.
    pub(super) fn next_outcomes(&self) -> Outcomes {
        Outcomes { start: self.outcomes.len() as u32, end: self.outcomes.len() as u32 }
    }

    pub(super) fn added_since(&self, earlier: Outcomes) -> Outcomes {
        Outcomes { end: self.outcomes.len() as u32, ..earlier }
    }

    /// Marks the outcomes of one timer if none of them does anything.
    pub(super) fn mark_if_idle(&mut self, outcomes: Outcomes) {
        let own = &mut self.outcomes[outcomes.start as usize..outcomes.end as usize];
        let is_idle =
            own.iter().all(|outcome| outcome.sends.is_empty() && outcome.from.map(Next::In) == Some(outcome.next));
        own.iter_mut().for_each(|outcome| outcome.is_idle = is_idle);
    }

    pub(super) fn add_answer(&mut self, call: Call, answer: Answer) {
        self.calls.push(call);
        match call {
            Call::Start(process) => self.processes[process.index()].starts = answer.outcomes(),
            Call::Message(row, envelope) => {
                self.has_refusal |= answer.is_refusal();
                self.answers.insert((row, envelope), answer);
            }
            Call::Timers(row) => self.rows[row.index()].on_timers = Some(answer.outcomes()),
            Call::Restart(row) => self.rows[row.index()].on_restart = Some(answer.outcomes()),
        }
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $output:ty),*) => {$(
        impl Index<$id> for Table {
            type Output = $output;

            #[inline]
            fn index(&self, id: $id) -> &$output {
                &self.$field[id.index()]
            }
        }
    )*};
}

index_by!(
    ProcessId => processes: ProcessTable,
    RowId => rows: Row,
    EnvelopeId => envelopes: Envelope,
    OutcomeId => outcomes: Outcome
);
