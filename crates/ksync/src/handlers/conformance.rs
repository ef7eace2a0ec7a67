//! Driving a real implementation through an execution of its model.

use std::fmt;

use super::Handlers;
use super::context::{Trigger, TriggerOf};
use super::error::ExploreError;
use super::explored::Explored;
use super::queues::{Offer, Queues};
use super::table::{Outcome, RowId, Table};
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
    let table = Table::new(model, Explored::<H>::DEFAULT_MAX_STATES).map_err(ConformanceError::Model)?;
    let candidates = vec![Vec::new(); table.by_process.len()];
    let mut driver =
        Driver { model, table, implementation, candidates, queues: Queues::default(), crashes: 0, steps: Vec::new() };
    for process in driver.table.ids() {
        let outcomes = driver.table.by_process[process.index()].starts.clone();
        driver.take(Stimulus { process, trigger: Trigger::Start, taken: None, outcomes })?;
    }
    for choice in schedule {
        let mut options = driver.options().map_err(ConformanceError::Model)?;
        let queued = driver.queues.queued();
        let losses: Vec<usize> = (0..queued.len()).filter(|&at| driver.table.kind(queued[at]).is_lossy).collect();
        let Some(at) = choice.into().checked_rem(options.len() + losses.len()) else { break };
        match at.checked_sub(options.len()) {
            None => driver.take(options.swap_remove(at))?,
            Some(loss) => driver.queues.lose(&driver.table, losses[loss]),
        }
    }
    Ok(())
}

struct Driver<'h, H: Handlers, I> {
    model: &'h H,
    table: Table<H>,
    implementation: I,
    /// By process: the states that it may be in, for all that has been observed.
    candidates: Vec<Vec<RowId>>,
    queues: Queues,
    crashes: usize,
    steps: Vec<String>,
}

/// A trigger that every candidate state of its process accepts.
struct Stimulus<H: Handlers> {
    process: ProcessId,
    trigger: TriggerOf<H>,
    /// What it removes from the queues.
    taken: Option<Offer>,
    outcomes: Vec<Outcome>,
}

impl<H: Handlers, I: FnMut(&H::Process, &TriggerOf<H>) -> Observation<H>> Driver<'_, H, I> {
    fn options(&mut self) -> Result<Vec<Stimulus<H>>, ExploreError> {
        let mut options = Vec::new();
        for offer @ Offer { envelope, .. } in self.offers()? {
            let process = self.table.envelope(envelope).receiver;
            let outcomes =
                self.outcomes(process, |row| self.table.on_message(row, envelope).unwrap_or_default().to_vec());
            let Some(outcomes) = outcomes else { continue };
            for taken in [Some(offer)].into_iter().chain(self.table.kind(envelope).is_duplicating.then_some(None)) {
                options.push(Stimulus {
                    process,
                    trigger: self.table.arrival(envelope),
                    taken,
                    outcomes: outcomes.clone(),
                });
            }
        }

        for process in self.table.ids().filter(|&process| !self.queues.is_busy(&self.table, process)) {
            let on_timers = |row| &self.table.row(process, row).on_timers;
            let mut timers: Vec<_> =
                on_timers(self.candidates[process.index()][0]).iter().map(|(timer, _)| timer).collect();
            timers.dedup();
            for timer in timers {
                let outcomes_of = |row| {
                    on_timers(row)
                        .iter()
                        .filter(|(other, _)| other == timer)
                        .map(|(_, outcome)| outcome.clone())
                        .collect()
                };
                let outcomes = self.outcomes(process, outcomes_of);
                options.extend(outcomes.map(|outcomes| Stimulus {
                    process,
                    trigger: Trigger::Timer(timer.clone()),
                    taken: None,
                    outcomes,
                }));
            }
        }
        options.extend(self.restarts()?);
        Ok(options)
    }

    /// What is on offer, once every candidate state has met it. What they all defer is passed over.
    fn offers(&mut self) -> Result<Vec<Offer>, ExploreError> {
        let mut offers = Vec::new();
        loop {
            let (table, mut is_new) = (&self.table, false);
            let defers = |envelope| {
                let receiver = table.envelope(envelope).receiver;
                self.candidates[receiver.index()]
                    .iter()
                    .all(|&row| table.row(receiver, row).deferred.contains(&envelope))
            };
            self.queues.list_offers(table, defers, &mut offers);
            for &Offer { envelope, .. } in &offers {
                for &row in &self.candidates[self.table.envelope(envelope).receiver.index()] {
                    is_new |= self.table.meet(self.model, row, envelope)?;
                }
            }
            if !is_new {
                return Ok(offers);
            }
        }
    }

    fn restarts(&mut self) -> Result<Vec<Stimulus<H>>, ExploreError> {
        let (may_crash, mut restarts) =
            (self.table.network.max_crashes.is_none_or(|most| self.crashes < most), Vec::new());
        for process in self.table.ids().filter(|_| may_crash) {
            for &row in &self.candidates[process.index()] {
                self.table.meet_crash(self.model, process, row)?;
            }
            let outcomes =
                self.outcomes(process, |row| self.table.row(process, row).on_restart.clone().unwrap_or_default());
            restarts.extend(outcomes.map(|outcomes| Stimulus {
                process,
                trigger: Trigger::Restart,
                taken: None,
                outcomes,
            }));
        }
        Ok(restarts)
    }

    /// Those of all candidate states, if each has some.
    fn outcomes(&self, process: ProcessId, of: impl Fn(RowId) -> Vec<Outcome>) -> Option<Vec<Outcome>> {
        let each: Vec<Vec<Outcome>> = self.candidates[process.index()].iter().map(|&row| of(row)).collect();
        each.iter().all(|outcomes| !outcomes.is_empty()).then(|| each.concat())
    }

    fn take(&mut self, Stimulus { process, trigger, taken, outcomes }: Stimulus<H>) -> Result<(), ConformanceError> {
        let table = &self.table;
        self.steps.push(format!("{} {trigger}", table.name(process)));
        let found = (self.implementation)(table.process(process), &trigger);
        let observed = |outcome: &Outcome| {
            Observation::<H>::sent(outcome.sends.iter().map(|&envelope| table.addressed(envelope)))
                .in_state(table.state(process, outcome.to).clone())
        };
        let fits = |outcome: &&Outcome| {
            let expected = observed(outcome);
            expected.sends == found.sends && (found.state.is_none() || expected.state == found.state)
        };

        let Some(first) = outcomes.iter().find(fits) else {
            let expected = outcomes.iter().map(|outcome| format!("{:?}", observed(outcome))).collect();
            return Err(ConformanceError::Mismatch(Mismatch {
                steps: std::mem::take(&mut self.steps),
                found: format!("{found:?}"),
                expected,
            }));
        };
        taken.into_iter().for_each(|offer| self.queues.take(offer));
        if trigger == Trigger::Restart {
            self.crashes += 1;
            self.queues.abandon(table, process);
        }
        self.queues.send(table, &first.sends);
        let mut rows: Vec<RowId> = outcomes.iter().filter(fits).map(|outcome| outcome.to).collect();
        rows.sort_unstable();
        rows.dedup();
        self.candidates[process.index()] = rows;
        Ok(())
    }
}
