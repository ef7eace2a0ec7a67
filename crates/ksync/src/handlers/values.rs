//! The user's values behind the numbers of a table.

use super::Handlers;
use super::automata::Names;
use super::context::{Trigger, TriggerOf};
use super::error::ExploreError;
use super::event::Event;
use super::interner::Interner;
use super::table::{Cause, EnvelopeId, Next, OutcomeId, PayloadId, RowId, Table};
use crate::ProcessId;

pub(super) struct Values<H: Handlers> {
    pub(super) processes: Interner<H::Process>,
    pub(super) states: Interner<(ProcessId, H::State)>,
    pub(super) payloads: Interner<H::Message>,
    pub(super) timers: Interner<H::Timer>,
}

impl<H: Handlers> Values<H> {
    pub(super) fn new() -> Self {
        let (processes, states, payloads, timers) = Default::default();
        Self { processes, states, payloads, timers }
    }

    pub(super) fn id(&self, process: &H::Process) -> Option<ProcessId> {
        self.processes.find(process).map(ProcessId::new)
    }

    pub(super) fn process(&self, process: ProcessId) -> &H::Process {
        &self.processes[process.index()]
    }

    pub(super) fn state(&self, row: RowId) -> &H::State {
        &self.states[row.index()].1
    }

    pub(super) fn payload(&self, payload: PayloadId) -> &H::Message {
        &self.payloads[payload.index()]
    }

    /// The receiver and the message.
    pub(super) fn addressed(&self, table: &Table, envelope: EnvelopeId) -> (H::Process, H::Message) {
        (self.process(table[envelope].receiver).clone(), self.payload(table[envelope].payload).clone())
    }

    pub(super) fn trigger(&self, table: &Table, cause: Cause) -> TriggerOf<H> {
        match cause {
            Cause::Start => Trigger::Start,
            Cause::Message(envelope) => Trigger::Message(
                self.process(table[envelope].sender).clone(),
                self.payload(table[envelope].payload).clone(),
            ),
            Cause::Timer(timer) => Trigger::Timer(self.timers[timer.index()].clone()),
            Cause::Restart => Trigger::Restart,
        }
    }

    /// The whole call. One that is cut off has none, and nor has a start that panics.
    pub(super) fn event(&self, table: &Table, id: OutcomeId) -> Option<Event<H>> {
        let outcome = &table[id];
        let (row, panic) = match outcome.next {
            Next::In(row) => (row, None),
            Next::Beyond => return None,
            Next::Panicked => (outcome.from?, table.panic.as_ref().map(|(_, message)| message.clone())),
        };
        Some(Event {
            process: self.process(outcome.process).clone(),
            trigger: self.trigger(table, outcome.cause),
            state: self.state(row).clone(),
            sends: table.sends(id).iter().map(|&envelope| self.addressed(table, envelope)).collect(),
            takes_copy: false,
            panic,
        })
    }

    /// For where a panic cannot be a verdict.
    pub(super) fn panic_as_error(&self, table: &Table) -> Result<(), ExploreError> {
        let Some((outcome, message)) = &table.panic else { return Ok(()) };
        let outcome = &table[*outcome];
        let call = self.describe_call(outcome.from, &self.trigger(table, outcome.cause));
        Err(ExploreError::Panicked { process: table.name(outcome.process), call, message: message.clone() })
    }

    pub(super) fn describe_call(&self, from: Option<RowId>, trigger: &TriggerOf<H>) -> String {
        match (from.map(|row| self.state(row)), trigger) {
            (Some(state), Trigger::Message(sender, message)) => {
                format!("`on_message` with {message:?} from {sender:?} in state {state:?}")
            }
            (Some(state), Trigger::Timer(timer)) => format!("`on_timer` with {timer:?} in state {state:?}"),
            (Some(state), Trigger::Restart) => format!("`on_restart` in state {state:?}"),
            _ => "`on_start`".to_owned(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.states.bytes() + self.payloads.bytes() + self.timers.bytes()
    }
}

impl<H: Handlers> Names for Values<H> {
    fn state_name(&self, row: RowId) -> String {
        format!("{:?}", self.state(row))
    }

    fn payload_name(&self, payload: PayloadId) -> String {
        format!("{:?}", self.payload(payload))
    }
}
