//! Making a certificate: a fixpoint of summaries, found with no reduction and written down by name.

use std::fmt;
use std::sync::Arc;

use ksync_automata::msc::Name;
use ksync_automata::{ChannelId, Fault, Queue, System};

use crate::certificate::Certificate;
use crate::certificate::contents::{self, Contents, FaultName, SharedParts, Version};
use crate::evidence::properties::Specification;
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal, GoalId, Goals};
use crate::plan::unexplored;
use crate::search::Store;
use crate::soundness::Support;
use crate::soundness::reduction::Switches;
use crate::spaces::summaries::{Conclusion, Fixpoint, Prover, Strategy, Symbol};
use crate::support::budget::Budget;
use crate::support::collections::HashMap;
use crate::support::target::Target;
use crate::support::tuning::{self, TURN_FRACTION};
use crate::support::unknown::{Reason, Unknown};

/// Why there is no [`Certificate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificateError {
    /// One of the claims is false.
    Violated,
    /// No invariant was found within the limits. The claims may still hold.
    Unknown(Unknown),
}

impl fmt::Display for CertificateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Violated => f.write_str("one of the claims is false"),
            Self::Unknown(unknown) => unknown.fmt(f),
        }
    }
}

impl std::error::Error for CertificateError {}

pub(crate) fn certify(
    system: &System,
    faults: &[Fault],
    never: &[Target],
    budget: &mut Budget<'_>,
) -> Result<Certificate, CertificateError> {
    // The checker takes nothing on trust, so the invariant has to exclude the unexplored states too.
    let group = Group::compile(&system.with_proof_of_exploration(false), system.processes().collect());
    let unexplored = unexplored::targets(system);
    let (faults, mut goals): (Vec<FaultName>, Vec<Goal<'_>>) = faults.iter().map(|&fault| claim(fault)).unzip();
    goals.extend(never.iter().filter_map(|target| target.goal(&group)));
    goals.extend(unexplored.iter().filter_map(|target| target.goal(&group)));

    let fixpoint = prove(&group, &goals, budget).map_err(|error| match error {
        CertificateError::Violated if !system.is_known_to_be_explored() => unknown(Reason::NotExplored, budget),
        other => other,
    })?;
    let mut writer = Writer { system, fixpoint: &fixpoint, symbols: Vec::new(), numbers: HashMap::default() };
    let queues = writer.queues();
    let states = writer.states(budget).map_err(|reason| unknown(reason, budget))?;
    Ok(Certificate(Contents {
        version: Version::needed_for(system),
        system: system.clone(),
        faults,
        never: never.iter().map(|target| target.by_name(system)).collect(),
        symbols: writer.symbols,
        queues,
        states,
    }))
}

fn claim(fault: Fault) -> (FaultName, Goal<'static>) {
    match fault {
        Fault::Deadlock => (FaultName::Deadlock, Goal::Stuck(Ending::Deadlock)),
        Fault::Orphan => (FaultName::Orphan, Goal::Stuck(Ending::Orphan)),
        _ => (FaultName::Unspecified, Goal::Unspecified),
    }
}

fn prove<'a>(
    group: &'a Group,
    goals: &'a [Goal<'a>],
    budget: &mut Budget<'_>,
) -> Result<Fixpoint<'a>, CertificateError> {
    let goals = Goals::new(goals, (0..goals.len()).map(GoalId::new));
    if !Support::CERTIFICATES.covers(goals.needs(group)) {
        return Err(unknown(Reason::NotChecked, budget));
    }
    let mut prover = Prover::new(group, goals, Strategy::OneFixpoint, Switches::ALL_OFF);
    let mut listed = Store::new();

    let reason = loop {
        let before = prover.work();
        let slice = tuning::first_turn(group.size()).max(before / TURN_FRACTION).min(budget.longest_unlikely_turn());
        match prover.run(slice, &mut listed, budget) {
            Err(reason) => break reason,
            Ok(conclusions) if conclusions.iter().any(|next| matches!(next, Conclusion::Reached(..))) => {
                return Err(CertificateError::Violated);
            }
            Ok(_) => {}
        }

        if let Some(fixpoint) = prover.take_proof() {
            return Ok(fixpoint);
        }
        if prover.is_finished() {
            break Reason::NoEngineLeft;
        }
        if !budget.spend_on_unlikely(prover.work() - before) {
            break Reason::SummaryTooLarge;
        }
    };
    Err(unknown(reason, budget))
}

fn unknown(reason: Reason, budget: &Budget<'_>) -> CertificateError {
    CertificateError::Unknown(Unknown { reason, states: budget.statistics.states, k_at_least: 1 })
}

struct Writer<'a> {
    system: &'a System,
    fixpoint: &'a Fixpoint<'a>,
    symbols: Vec<contents::Symbol>,
    numbers: HashMap<Symbol, usize>,
}

impl Writer<'_> {
    fn number(&mut self, symbol: Symbol) -> usize {
        let origin = &self.fixpoint.scope.group.origin;
        *self.numbers.entry(symbol).or_insert_with(|| {
            let envelope = origin.envelope(symbol.message);
            let sender = self.system.process(envelope.sender);
            let queue = self.system.queue_of(envelope);
            let &receiver = self.system.readers(&queue).first().unwrap_or(&envelope.sender);
            self.symbols.push(contents::Symbol {
                sender: sender.name().clone(),
                receiver: self.system.process(receiver).name().clone(),
                message: self.system.label(envelope.label).clone(),
                tag: symbol.tag.map(|local| sender.state_name(origin.state(local)).clone()),
            });
            self.symbols.len() - 1
        })
    }

    fn queues(&mut self) -> Vec<contents::Queue> {
        let Self { system, fixpoint, .. } = *self;
        let group = fixpoint.scope.group;
        let name = |process| -> Name { system.process(group.origin.id(process)).name().clone() };

        let unused = |channel| {
            let queue = Queue::Channel(ChannelId::new(channel));
            let (name, prefix) = (system.queue_name(queue), system.capacity(queue).map_or(1, usize::from));
            contents::Queue {
                sender: name.clone(),
                receiver: name,
                prefix,
                tagged: false,
                counted: Vec::new(),
                many: 1,
            }
        };
        let mut channels: Vec<_> = (0..system.network().channels.len()).map(unused).collect();
        let mut queues = Vec::new();
        for (slot, detail) in fixpoint.scope.slots().zip(&fixpoint.details) {
            let first_pair = fixpoint.scope.pairs(slot)[0];
            let pair = group.pair(first_pair);
            let queue = contents::Queue {
                sender: name(pair.sender),
                receiver: name(pair.receiver),
                prefix: detail.prefix,
                tagged: detail.is_tagged,
                counted: detail.counted.iter().map(|&symbol| self.number(symbol)).collect(),
                many: detail.many,
            };
            // The parts of an unordered queue are all alike, and are described once.
            if group.layout.parts(fixpoint.scope.queue(slot)).next() != Some(fixpoint.scope.queue(slot)) {
                continue;
            }
            if let Queue::Channel(channel) = group.layout.carrier(first_pair).name {
                let contents::Queue { sender, receiver, .. } = channels[channel.index()].clone();
                channels[channel.index()] = contents::Queue { sender, receiver, ..queue };
            } else {
                queues.push(queue);
            }
        }
        [queues, channels].concat()
    }

    fn states(&mut self, budget: &mut Budget<'_>) -> Result<Vec<contents::State>, Reason> {
        let Self { system, fixpoint, .. } = *self;
        let origin = &fixpoint.scope.group.origin;

        let mut parts = SharedParts::default();
        let mut states = Vec::with_capacity(fixpoint.states().len());
        for state in fixpoint.states().map(|index| fixpoint.state(index)) {
            budget.hold(fixpoint.bytes() + parts.bytes)?;
            budget.poll()?;
            let names = system
                .processes()
                .zip(state.control)
                .map(|(id, local)| system.process(id).state_name(origin.state(local)).clone());
            let crashes = system.network().max_crashes.map(|_| Name::from(state.crashes.to_string()));
            let mut queues = Vec::new();
            for summary in state.queues.into_iter().filter(|summary| !summary.is_empty()) {
                let shape = fixpoint.table.shape(summary);
                let pairs = fixpoint.table.adjacent(summary);
                let count = |symbol| {
                    shape.counts.iter().find(|&&(counted, _)| counted == symbol).map_or(1, |&(_, count)| count)
                };
                let firsts = shape.firsts.iter().map(|&symbol| (symbol, count(symbol)));
                let counts = if shape.firsts.is_empty() { shape.counts.to_vec() } else { firsts.collect() };
                queues.push(Arc::new(contents::Summary {
                    prefix: shape.prefix.iter().map(|&symbol| self.number(symbol)).collect(),
                    last: shape.last.map(|symbol| self.number(symbol)),
                    counts: counts.into_iter().map(|(symbol, count)| (self.number(symbol), count)).collect(),
                    pairs: pairs.iter().map(|&(earlier, later)| (self.number(earlier), self.number(later))).collect(),
                }));
            }
            states
                .push(parts.share(contents::State { control: names.chain(crashes).collect(), queues: queues.into() }));
        }
        Ok(states)
    }
}
