//! Finding the execution that a trace describes. A trace may leave out internal steps, and the states that are entered.

use std::collections::HashMap;

use ksync_msc::{Kind, Name, ProcessId};

use crate::names::find_name;
use crate::{Configuration, Effect, Execution, Record, ReplayError, StateId, Step, StepError, System, UnknownName};

impl Execution {
    /// Finds an execution that does what the records say. It may add internal steps, and where a record leaves the
    /// state entered open, it tries every one. An internal step of the records may be a crash, but none is added.
    ///
    /// # Errors
    /// At the first record that no execution of the earlier ones can continue with.
    pub fn follow(system: &System, records: &[Record]) -> Result<Self, ReplayError> {
        let mut trails: Vec<Trail> = system.processes().map(|process| Trail::new(system, process)).collect();
        let mut queues = system.with_changed_network(|network| network.max_crashes = None).start();
        let mut starts_rendezvous = Vec::new();
        for (position, record) in records.iter().enumerate() {
            let unknown = |name| ReplayError::Unknown { position, name };
            let not_enabled = |cause| ReplayError::NotEnabled { position, cause };
            let process = system.find_process(&record.process).map_err(unknown)?;
            let record = &respelt(system, process, record).map_err(unknown)?;
            let step = trails[process.index()].extend(&queues, position, record).map_err(|cause| {
                let misspelt = record.to.as_ref().and_then(|to| system.process(process).find_state(to).err());
                misspelt.map_or(not_enabled(cause), unknown)
            })?;
            queues.change_queues(step);
            starts_rendezvous.push(queues.is_mid_rendezvous());
            if system.network.max_crashes.is_some_and(|most| trails.iter().map(Trail::crashes).sum::<usize>() > most) {
                return Err(not_enabled(StepError::TooManyCrashes));
            }
        }
        if queues.is_mid_rendezvous() {
            return Err(ReplayError::NotEnabled { position: records.len() - 1, cause: StepError::NoPartner });
        }

        // The internal steps that bring a receiver to a rendezvous come before its send.
        let is_early = |position: usize, step: Step| {
            step.transition.effect == Effect::Internal && position > 0 && starts_rendezvous[position - 1]
        };
        let mut steps: Vec<(usize, Step)> = trails.iter().flat_map(Trail::steps).collect();
        steps.sort_by_key(|&(position, step)| {
            (position - usize::from(is_early(position, step)), step.transition.effect != Effect::Internal)
        });
        Self::replay(system, steps.into_iter().map(|(_, step)| step))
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
            let peer = if kind == Kind::Send { addressee(system, process, peer, &label) } else { peer };
            Effect::new(kind, system.process(peer).name().clone(), label)
        }
        None => Effect::Internal,
    };
    let to = record.to.as_ref().map(|to| spell(&system.process(process).states, to));
    Ok(Record { process: record.process.clone(), effect, to })
}

/// The peer that the system gives a send. On a channel, a record names who took the message, or else its sender.
fn addressee(system: &System, sender: ProcessId, named: ProcessId, label: &Name) -> ProcessId {
    if system.network.channels.is_empty() {
        return named;
    }
    let channel = system.labels().find(|&id| system.label(id) == label).and_then(|id| system.channel_of(id));
    match channel.map_or(&[][..], |channel| &system.channel_ends[channel.index()].readers) {
        readers @ [first, ..] if readers.contains(&named) || named == sender && readers.len() > 1 => *first,
        _ => named,
    }
}

/// Every state that one process may be in after its records so far, with a way to get there.
struct Trail {
    process: ProcessId,
    nodes: Vec<Node>,
    /// The nodes from here on are the current ones, those with the fewest crashes first.
    current: usize,
}

#[derive(Clone, Copy)]
struct Node {
    state: StateId,
    crashes: usize,
    /// The node before, the record being followed, and the step taken.
    origin: Option<(usize, usize, Step)>,
}

/// Notes the node, and returns whether it gets to its state with fewer crashes than any before.
fn is_best(fewest: &mut HashMap<StateId, usize>, node: &Node) -> bool {
    fewest.get(&node.state).is_none_or(|&known| node.crashes < known) && {
        fewest.insert(node.state, node.crashes);
        true
    }
}

impl Trail {
    fn new(system: &System, process: ProcessId) -> Self {
        let start = Node { state: system.process(process).initial(), crashes: 0, origin: None };
        Self { process, nodes: vec![start], current: 0 }
    }

    fn crashes(&self) -> usize {
        self.nodes[self.current].crashes
    }

    /// Returns a step that fits the record and the queues. All such steps do the same to the queues.
    fn extend(&mut self, queues: &Configuration, position: usize, record: &Record) -> Result<Step, StepError> {
        let (system, process) = (queues.system(), queues.system().process(self.process));
        let (mut seen, mut entered, mut next) = (HashMap::new(), HashMap::new(), Vec::new());
        seen.extend(self.nodes[self.current..].iter().rev().map(|node| (node.state, node.crashes)));
        let mut outcome = Err(StepError::NoTransition(process.state_name(self.nodes[self.current].state).clone()));
        let mut at = self.current;
        while let Some(&Node { state, crashes, .. }) = self.nodes.get(at) {
            let transitions = process.outgoing(state).iter().chain(process.crashes_from(state));
            let steps = transitions.map(|&transition| Step { process: self.process, transition });
            for step in steps.flat_map(|step| [step].into_iter().chain(system.copying(step))) {
                let (effect, to, is_crash) = (step.transition.effect, step.transition.to, system.is_crash(step));
                let node =
                    Node { state: to, crashes: crashes + usize::from(is_crash), origin: Some((at, position, step)) };
                if system.named(effect) == record.effect
                    && record.to.as_ref().is_none_or(|name| name == process.state_name(to))
                {
                    let allowed = queues.check_queues(step).map(|()| step);
                    next.extend((allowed.is_ok() && is_best(&mut entered, &node)).then_some(node));
                    outcome = outcome.or(allowed);
                }
                if effect == Effect::Internal && !is_crash && is_best(&mut seen, &node) {
                    self.nodes.push(node);
                }
            }
            at += 1;
        }
        let step = outcome?;
        next.sort_by_key(|node| node.crashes);
        self.current = self.nodes.len();
        self.nodes.extend(next);
        Ok(step)
    }

    /// One way to a current state: each step with the position of the record that it serves.
    fn steps(&self) -> Vec<(usize, Step)> {
        let origins = std::iter::successors(self.nodes[self.current].origin, |origin| self.nodes[origin.0].origin);
        let mut steps: Vec<(usize, Step)> = origins.map(|(_, position, step)| (position, step)).collect();
        steps.reverse();
        steps
    }
}
