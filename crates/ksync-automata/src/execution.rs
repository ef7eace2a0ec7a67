//! Executions: sequences of steps that have been run on real queues.

use std::fmt;

use ksync_msc::Printable;

use crate::{Configuration, Record, Step, StepError, System, UnknownName};

/// The first step of a sequence that does not fit its system. A `position` counts the steps from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The step is not enabled.
    #[error("step {} does not fit: {cause}", position + 1)]
    NotEnabled {
        /// Where the step is.
        position: usize,
        /// What stops it.
        cause: StepError,
    },
    /// The step names a process or a state that the system lacks.
    #[error("step {} does not fit: {name}", position + 1)]
    Unknown {
        /// Where the step is.
        position: usize,
        /// The name.
        name: UnknownName,
    },
}

impl ReplayError {
    /// Where the step is, counted from 0.
    pub fn position(&self) -> usize {
        let (Self::NotEnabled { position, .. } | Self::Unknown { position, .. }) = self;
        *position
    }
}

/// Steps that a system can take from its initial configuration. Having one is proof that it was replayed.
///
/// With the `serde` feature it serialises as a sequence of [`Record`]s, which [`Execution::follow`] takes back.
#[derive(Clone, PartialEq, Eq)]
pub struct Execution {
    steps: Vec<Step>,
    end: Configuration,
}

impl Execution {
    /// The execution with no steps.
    pub fn new(system: &System) -> Self {
        Self { steps: Vec::new(), end: system.start() }
    }

    /// Runs the steps on real queues.
    ///
    /// # Errors
    /// At the first step that is not enabled.
    pub fn replay(system: &System, steps: impl IntoIterator<Item = Step>) -> Result<Self, ReplayError> {
        let mut execution = Self::new(system);
        for (position, step) in steps.into_iter().enumerate() {
            execution.push(step).map_err(|cause| ReplayError::NotEnabled { position, cause })?;
        }
        Ok(execution)
    }

    /// Appends a step.
    ///
    /// # Errors
    /// If it is not enabled. The execution is then unchanged.
    pub fn push(&mut self, step: Step) -> Result<(), StepError> {
        self.end.step(step)?;
        self.steps.push(step);
        Ok(())
    }

    /// The system that runs.
    pub fn system(&self) -> &System {
        self.end.system()
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps, by name. A send on a channel with several readers names the one that took its message, or the sender
    /// itself if none did. A crash is an internal step.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record> + '_ {
        self.addressed_steps().into_iter().map(|step| self.system().record(step))
    }

    /// The steps in words, which a trace can be read from.
    pub fn sentences(&self) -> impl Iterator<Item = String> + '_ {
        self.records().zip(&self.steps).map(|(record, &step)| match self.system().is_crash(step) {
            true => format!("{} crashes", Printable(&record.process)),
            false => record.to_string(),
        })
    }

    /// The configuration after the last step.
    pub fn end(&self) -> &Configuration {
        &self.end
    }
}

/// One step a line.
impl fmt::Display for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sentences().try_for_each(|sentence| writeln!(f, "{sentence}"))
    }
}

impl fmt::Debug for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.sentences()).finish()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Execution {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.records())
    }
}
