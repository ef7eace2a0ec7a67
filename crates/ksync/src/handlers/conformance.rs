//! Driving a real implementation through an execution of its model.

use std::fmt;

use super::Handlers;
use super::caller::Caller;
use super::context::TriggerOf;
use super::error::ExploreError;
use super::queues::{Offer, Queues};
use super::table::{Answer, Call, Cause, EnvelopeId, Next, OutcomeId, RowId, Table};
use crate::ProcessId;
use crate::msc::Printable;

/// What an implementation did in one step, in the types of its model.
#[must_use]
pub struct Observation<H: Handlers> {
    sends: Vec<(H::Process, H::Message)>,
    state: Option<H::State>,
}

impl<H: Handlers> Observation<H> {
    /// It sent these messages to these processes, in this order.
    pub fn sent(sends: impl IntoIterator<Item = (H::Process, H::Message)>) -> Self {
        Self { sends: sends.into_iter().collect(), state: None }
    }

    /// It is now in what corresponds to this state. Without this, only the messages are compared.
    pub fn in_state(self, state: H::State) -> Self {
        Self { state: Some(state), ..self }
    }
}

impl<H: Handlers> fmt::Debug for Observation<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sends: Vec<String> = self.sends.iter().map(|(to, message)| format!("{message:?} to {to:?}")).collect();
        write!(f, "sends {}", if sends.is_empty() { "nothing".to_owned() } else { sends.join(", ") })?;
        self.state.iter().try_for_each(|state| write!(f, ", and is then in {state:?}"))
    }
}

/// The first step at which an implementation did what its model cannot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// Each step up to that one, in words. The processes' starts come first.
    pub steps: Vec<String>,
    /// What the implementation did in the last.
    pub found: String,
    /// All that the model could have done.
    pub expected: Vec<String>,
}

/// Why an implementation was not seen to follow its model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConformanceError {
    /// They differ.
    Mismatch(Mismatch),
    /// The model could not be run.
    Model(ExploreError),
}

impl fmt::Display for ConformanceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Mismatch { steps, found, expected } = match self {
            Self::Mismatch(mismatch) => mismatch,
            Self::Model(error) => return error.fmt(f),
        };
        writeln!(f, "the implementation differs from its model at step {}:", steps.len())?;
        steps.iter().zip(1..).try_for_each(|(step, number)| writeln!(f, "{number:4}. {}", Printable(step)))?;
        write!(
            f,
            "There the implementation {}, but the model {}.",
            Printable(found),
            Printable(&expected.join("; or "))
        )
    }
}

impl std::error::Error for ConformanceError {}

/// Starts every process of an implementation, and then gives it one trigger for each number of the schedule, which
/// picks among those that the model allows by then. It ends early if there is none. Where the
/// [network](Handlers::network) allows it, a number may also pick a copy, a restart or the loss of a message.
///
/// Any schedule will do: `proptest`'s `any::<Vec<u8>>()` makes them, and shrinks them. Where the model has a choice,
/// the implementation may take any option.
///
/// # Errors
/// At the first step in which the implementation does what the model cannot.
pub fn conform<H: Handlers>(
    model: &H,
    schedule: impl IntoIterator<Item: Into<usize>>,
    implementation: impl FnMut(&H::Process, &TriggerOf<H>) -> Observation<H>,
) -> Result<(), ConformanceError> {
    let (caller, table) = Caller::start(model, &[], usize::MAX).map_err(ConformanceError::Model)?;
    caller.values.panic_as_error(&table).map_err(ConformanceError::Model)?;
    let candidates = vec![Vec::new(); table.processes.len()];
    let mut driver =
        Driver { caller, table, implementation, candidates, queues: Queues::default(), crashes: 0, steps: Vec::new() };
    for process in driver.table.ids() {
        let outcomes = driver.table[process].starts.into_iter().collect();
        driver.take(Stimulus { process, cause: Cause::Start, taken: None, outcomes })?;
    }
    for choice in schedule {
        let mut options = driver.options().map_err(ConformanceError::Model)?;
        let queued = driver.queues.queued();
        let losses: Vec<usize> = (0..queued.len()).filter(|&at| driver.table[queued[at]].kind.is_lossy).collect();
        let Some(at) = choice.into().checked_rem(options.len() + losses.len()) else { break };
        match at.checked_sub(options.len()) {
            None => driver.take(options.swap_remove(at))?,
            Some(loss) => driver.queues.lose(&driver.table, losses[loss]),
        }
    }
    Ok(())
}

struct Driver<'h, H: Handlers, I> {
    caller: Caller<'h, H>,
    table: Table,
    implementation: I,
    /// By process: the states that it may be in, for all that has been observed.
    candidates: Vec<Vec<RowId>>,
    queues: Queues,
    crashes: usize,
    steps: Vec<String>,
}

/// A trigger that every candidate state of its process accepts.
struct Stimulus {
    process: ProcessId,
    cause: Cause,
    /// What it removes from the queues.
    taken: Option<Offer>,
    outcomes: Vec<OutcomeId>,
}

impl<H: Handlers, I: FnMut(&H::Process, &TriggerOf<H>) -> Observation<H>> Driver<'_, H, I> {
    fn options(&mut self) -> Result<Vec<Stimulus>, ExploreError> {
        let mut options = Vec::new();
        for offer @ Offer { envelope, .. } in self.offers()? {
            let (process, cause) = (self.table[envelope].receiver, Cause::Message(envelope));
            for taken in [Some(offer)].into_iter().chain(self.table[envelope].kind.is_duplicating.then_some(None)) {
                options.extend(self.stimulus(process, cause, taken, |row| Call::Message(row, envelope)));
            }
        }
        for process in self.table.ids() {
            if self.queues.is_busy(&self.table, process) {
                continue;
            }
            self.make(process, Call::Timers)?;
            let on_timers = self.table[self.candidates[process.index()][0]].on_timers.unwrap_or_default();
            let mut timers: Vec<Cause> = on_timers.into_iter().map(|outcome| self.table[outcome].cause).collect();
            timers.dedup();
            options.extend(timers.into_iter().filter_map(|timer| self.stimulus(process, timer, None, Call::Timers)));
        }
        for process in self.table.ids() {
            if self.table.network.max_crashes.is_none_or(|most| self.crashes < most)
                && self.candidates[process.index()].iter().all(|&row| self.table[row].may_crash)
            {
                self.make(process, Call::Restart)?;
                options.extend(self.stimulus(process, Cause::Restart, None, Call::Restart));
            }
        }
        Ok(options)
    }

    /// Makes a call in every candidate state.
    fn make(&mut self, process: ProcessId, call: impl Fn(RowId) -> Call) -> Result<(), ExploreError> {
        self.candidates[process.index()]
            .iter()
            .try_for_each(|&row| self.caller.make_once(&mut self.table, call(row)))?;
        self.caller.values.panic_as_error(&self.table)
    }

    /// What is on offer, once every candidate state has met it. What they all defer is passed over.
    fn offers(&mut self) -> Result<Vec<Offer>, ExploreError> {
        let mut offers = Vec::new();
        loop {
            let (table, calls) = (&self.table, self.table.calls().len());
            let defers = |envelope: EnvelopeId| {
                let rows = &self.candidates[table[envelope].receiver.index()];
                rows.iter().all(|&row| table.on_message(row, envelope) == Some(Answer::Defers))
            };
            self.queues.list_offers(table, defers, &mut offers);
            for &Offer { envelope, .. } in &offers {
                self.make(self.table[envelope].receiver, |row| Call::Message(row, envelope))?;
            }
            if self.table.calls().len() == calls {
                return Ok(offers);
            }
        }
    }

    /// With the outcomes of all candidate states, if each has some.
    fn stimulus(
        &self,
        process: ProcessId,
        cause: Cause,
        taken: Option<Offer>,
        call: impl Fn(RowId) -> Call,
    ) -> Option<Stimulus> {
        let outcomes_of = |&row: &RowId| {
            let outcomes = self.table.answer(call(row))?.outcomes().into_iter();
            Some(outcomes.filter(|&outcome| self.table[outcome].cause == cause).collect::<Vec<_>>())
                .filter(|own| !own.is_empty())
        };
        let each: Vec<Vec<OutcomeId>> =
            self.candidates[process.index()].iter().map(outcomes_of).collect::<Option<_>>()?;
        Some(Stimulus { process, cause, taken, outcomes: each.concat() })
    }

    fn take(&mut self, Stimulus { process, cause, taken, outcomes }: Stimulus) -> Result<(), ConformanceError> {
        let (table, values) = (&self.table, &self.caller.values);
        let trigger = values.trigger(table, cause);
        self.steps.push(format!("{} {trigger}", table.name(process)));
        let found = (self.implementation)(values.process(process), &trigger);
        let observed = |&outcome: &OutcomeId| {
            values.event(table, outcome).map(|event| Observation::<H>::sent(event.sends).in_state(event.state))
        };
        let fits = |outcome: &&OutcomeId| {
            observed(outcome).is_some_and(|expected| {
                expected.sends == found.sends && (found.state.is_none() || expected.state == found.state)
            })
        };

        let Some(&first) = outcomes.iter().find(fits) else {
            let expected = outcomes.iter().filter_map(observed).map(|expected| format!("{expected:?}")).collect();
            return Err(ConformanceError::Mismatch(Mismatch {
                steps: std::mem::take(&mut self.steps),
                found: format!("{found:?}"),
                expected,
            }));
        };
        taken.into_iter().for_each(|offer| self.queues.take(offer));
        if cause == Cause::Restart {
            self.crashes += 1;
            self.queues.abandon(table, process);
        }
        self.queues.send(table, table.sends(first));
        let row = |&outcome: &OutcomeId| if let Next::In(row) = table[outcome].next { Some(row) } else { None };
        let mut rows: Vec<RowId> = outcomes.iter().filter(fits).filter_map(row).collect();
        rows.sort_unstable();
        rows.dedup();
        self.candidates[process.index()] = rows;
        Ok(())
    }
}
