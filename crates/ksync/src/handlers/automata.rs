//! The automata of a table. A call of a handler is a receive or an internal step, and then its sends one by one.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::Handlers;
use super::error::ExploreError;
use super::table::{Envelope, EnvelopeId, Outcome, RowId, Table};
use crate::msc::Name;
use crate::{Effect, ProcessId, Protocol, Semantics, TypedTransition, Unfolded};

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
    /// It has taken an envelope that its state had not met.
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

pub(super) struct Automata<H: Handlers> {
    pub(super) table: Table<H>,
    /// Whether [`Stage::Unexplored`] is marked as such. While the exploration goes on it is not, since the checker is
    /// then asked for the very way into it.
    pub(super) marks_unexplored: bool,
}

impl<H: Handlers> Automata<H> {
    pub(super) fn build(&self) -> Result<Unfolded<Self>, ExploreError> {
        self.unfold(usize::MAX).map_err(ExploreError::Unfold)
    }

    fn named_process(&self, process: ProcessId) -> Named<ProcessId> {
        Named(process, self.table.name(process))
    }

    fn named_message(&self, message: usize) -> Named<Option<usize>> {
        Named(Some(message), self.table.messages.values[message].1.clone())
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
            let Envelope { sender, message, .. } = self.table.envelope(envelope);
            let receive = |to| (Effect::Receive(self.named_process(sender), self.named_message(message)), to);
            match self.table.on_message(row, envelope) {
                Some(outcomes) => receives
                    .extend(outcomes.iter().map(|outcome| receive(self.named_stage(process, Stage::after(outcome))))),
                None => receives.push(receive(unmet.clone())),
            }
        }

        // A handler listens to all its senders, even if it refuses all that they send. And an automaton without any
        // transition would count as done.
        let mut senders: Vec<ProcessId> =
            inbound.iter().map(|&envelope| self.table.envelope(envelope).sender).collect();
        senders.extend((senders.is_empty() && !self.table.row(process, row).may_rest).then_some(process));
        senders.sort_unstable();
        senders.dedup();
        senders.retain(|&sender| {
            !receives.iter().any(|(effect, _)| matches!(effect, Effect::Receive(from, _) if from.0 == sender))
        });
        receives.extend(senders.into_iter().map(|sender| {
            let never_sent =
                Effect::Receive(self.named_process(sender), Named(None, "(a message that it takes)".into()));
            (never_sent, self.named_stage(process, Stage::In(row, Vec::new())))
        }));
        receives
    }
}

impl<H: Handlers> Protocol for Automata<H> {
    type Process = Named<ProcessId>;
    type State = Named<Stage>;
    /// `None` is never sent.
    type Message = Named<Option<usize>>;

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
                    let Envelope { receiver, message, .. } = self.table.envelope(envelope);
                    let send = Effect::Send(self.named_process(receiver), self.named_message(message));
                    vec![(send, self.named_stage(process, Stage::In(*row, later.to_vec())))]
                }
                None => {
                    let timers = self.table.row(process, *row).on_timers.iter().map(|(_, outcome)| outcome);
                    timers
                        .filter(|outcome| Stage::after(outcome) != *stage)
                        .map(internal)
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

    fn semantics(&self) -> Semantics {
        self.table.semantics
    }
}
