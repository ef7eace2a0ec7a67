//! Executions: sequences of steps that have been run on real queues.

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt;

use ksync_msc::{Chart, Kind, Name, ProcessId};

use crate::names::find_name;
use crate::{Configuration, Effect, Queue, Record, StateId, Step, StepError, System, Transition, UnknownName};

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

    /// Finds an execution that does what the records say. It may add internal steps, and where a record leaves the
    /// state entered open, it tries every one.
    ///
    /// # Errors
    /// At the first record that no execution of the earlier ones can continue with.
    pub fn follow(system: &System, records: &[Record]) -> Result<Self, ReplayError> {
        let mut trails: Vec<Trail> = system.processes().map(|process| Trail::new(system, process)).collect();
        let mut queues = system.start();
        for (position, record) in records.iter().enumerate() {
            let unknown = |name| ReplayError::Unknown { position, name };
            let not_enabled = |cause| ReplayError::NotEnabled { position, cause };
            let process = system.find_process(&record.process).map_err(unknown)?;
            let record = &respelt(system, process, record).map_err(unknown)?;
            let effect = trails[process.index()].extend(system, position, record).map_err(|cause| {
                let misspelt = record.to.as_ref().and_then(|to| system.process(process).find_state(to).err());
                misspelt.map_or(not_enabled(cause), unknown)
            })?;
            queues.communicate(process, effect).map_err(not_enabled)?;
        }
        let mut steps: Vec<(usize, Step)> = trails.iter().flat_map(Trail::steps).collect();
        steps.sort_by_key(|&(position, _)| position);
        Self::replay(system, steps.into_iter().map(|(_, step)| step))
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

    /// The steps, by name. A send on a channel with several readers names the one that took its message.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record> + '_ {
        let system = self.system();
        let readers = self.readers_of_shared_messages();
        self.steps.iter().enumerate().map(move |(at, &(mut step))| {
            if let (Effect::Send(peer, _), Some(&reader)) = (&mut step.transition.effect, readers.get(&at)) {
                *peer = reader;
            }
            system.record(step)
        })
    }

    /// By the position of its send: who received each message from a channel with several readers.
    fn readers_of_shared_messages(&self) -> HashMap<usize, ProcessId> {
        let system = self.system();
        let mut unread: HashMap<Queue, VecDeque<usize>> = HashMap::new();
        let mut readers = HashMap::new();
        for (at, step) in self.steps.iter().enumerate() {
            let Some((kind, message)) = step.transition.effect.envelope(step.process) else { continue };
            let queue = system.queue_of(message);
            if system.readers(&queue).len() < 2 || system.is_lost(message.label) {
                continue;
            }
            let sends = unread.entry(queue).or_default();
            match kind {
                Kind::Send => sends.push_back(at),
                Kind::Receive => readers.extend(sends.pop_front().map(|send| (send, step.process))),
            }
        }
        readers
    }

    /// The configuration after the last step.
    pub fn end(&self) -> &Configuration {
        &self.end
    }

    /// Its chart. Processes keep their ids, and the events are the steps that are not internal, in order.
    pub fn chart(&self) -> Chart {
        let names = self.system().processes.iter().map(|process| process.name());
        let builder = names.fold(Chart::builder(), |builder, name| builder.process(name));
        let chart = builder.actions(self.records().filter_map(|record| record.action())).build();
        chart.expect("queues deliver only what was sent earlier")
    }
}

/// One step a line.
impl fmt::Display for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.records().try_for_each(|record| writeln!(f, "{record}"))
    }
}

impl fmt::Debug for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.records().map(|record| record.to_string())).finish()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Execution {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.records())
    }
}

/// The record with its names spelt as the system spells them. A label or a state that the system lacks stays as it is.
fn respelt(system: &System, process: ProcessId, record: &Record) -> Result<Record, UnknownName> {
    let spell = |names: &[Name], name: &Name| {
        let known = (!name.is_ascii()).then(|| find_name(names.iter(), name)).flatten();
        known.map_or(name, |at| &names[at]).clone()
    };
    let effect = match record.effect.parts() {
        Some((kind, peer, label)) => {
            let (peer, label) = (system.find_process(peer)?, spell(&system.labels, label));
            let peer = if kind == Kind::Send { addressee(system, peer, &label) } else { peer };
            Effect::new(kind, system.process(peer).name().clone(), label)
        }
        None => Effect::Internal,
    };
    let to = record.to.as_ref().map(|to| spell(&system.process(process).states, to));
    Ok(Record { process: record.process.clone(), effect, to })
}

/// The peer that the system gives a send which this process received.
fn addressee(system: &System, reader: ProcessId, label: &Name) -> ProcessId {
    if system.network.channels.is_empty() {
        return reader;
    }
    let channel = system.labels().find(|&id| system.label(id) == label).and_then(|id| system.channel_of(id));
    let readers = channel.map_or(&[][..], |channel| &system.channel_ends[channel.index()].readers);
    if readers.contains(&reader) { readers[0] } else { reader }
}

/// Every state that one process may be in after its records so far, with a way to get there.
struct Trail {
    process: ProcessId,
    nodes: Vec<Node>,
    /// The nodes from here on are the current ones.
    current: usize,
}

#[derive(Clone, Copy)]
struct Node {
    state: StateId,
    /// The node before, the record being followed, and the transition taken.
    origin: Option<(usize, usize, Transition)>,
}

impl Trail {
    fn new(system: &System, process: ProcessId) -> Self {
        Self { process, nodes: vec![Node { state: system.process(process).initial(), origin: None }], current: 0 }
    }

    fn extend(&mut self, system: &System, position: usize, record: &Record) -> Result<Effect, StepError> {
        let process = system.process(self.process);
        let mut seen: HashSet<StateId> = self.nodes[self.current..].iter().map(|node| node.state).collect();
        let (mut next, mut entered, mut effect) = (Vec::new(), HashSet::new(), None);
        let mut at = self.current;
        while let Some(&Node { state, .. }) = self.nodes.get(at) {
            for &transition in process.outgoing(state) {
                let node = Node { state: transition.to, origin: Some((at, position, transition)) };
                let fits = system.named(transition.effect) == record.effect
                    && record.to.as_ref().is_none_or(|to| to == process.state_name(transition.to));
                if fits && entered.insert(transition.to) {
                    next.push(node);
                    effect = Some(transition.effect);
                }
                if transition.effect == Effect::Internal && seen.insert(transition.to) {
                    self.nodes.push(node);
                }
            }
            at += 1;
        }
        let effect = effect
            .ok_or_else(|| StepError::NoTransition(process.state_name(self.nodes[self.current].state).clone()))?;
        self.current = self.nodes.len();
        self.nodes.extend(next);
        Ok(effect)
    }

    /// One way to a current state: each step with the position of the record that it serves.
    fn steps(&self) -> Vec<(usize, Step)> {
        let origins = std::iter::successors(self.nodes[self.current].origin, |origin| self.nodes[origin.0].origin);
        let mut steps: Vec<(usize, Step)> =
            origins.map(|(_, position, transition)| (position, Step { process: self.process, transition })).collect();
        steps.reverse();
        steps
    }
}
