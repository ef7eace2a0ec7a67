//! What a state does with the messages that it has no receive for: it may defer them, or ignore them.
//!
//! Both are given by the text of a message, or for all messages. They are worked out when the system is built, once it
//! is known what is sent to whom. An ignored message then becomes an ordinary receive, so nothing else has to know of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ksync_msc::{Kind, Name, ProcessId};

use crate::{Effect, LabelId, Process, StateId, System, Transition, UnknownName};

/// Some messages, by their texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    has_all: bool,
    named: BTreeSet<Name>,
}

/// The rules of one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unhandled {
    pub(crate) deferred: Selection,
    pub(crate) ignored: Selection,
}

/// The rules of one process.
pub(crate) type Rules = BTreeMap<StateId, Unhandled>;

impl Selection {
    pub(crate) fn include(&mut self, named: impl IntoIterator<Item = Name>, all: bool) {
        self.named.extend(named);
        self.has_all |= all;
    }
}

impl Unhandled {
    fn ignores(&self, text: &Name) -> bool {
        self.ignored.named.contains(text) || self.ignored.has_all && !self.deferred.named.contains(text)
    }

    fn defers(&self, text: &Name) -> bool {
        self.deferred.has_all || self.deferred.named.contains(text)
    }
}

impl System {
    /// The same system, in which one more state [ignores](crate::Automaton::ignore) the messages with this text.
    ///
    /// # Errors
    /// If there is no such process or state.
    pub fn with_ignored(&self, process: &str, state: &str, label: &str) -> Result<Self, UnknownName> {
        let process = self.find_process(process)?;
        let mut rules = vec![Rules::new(); self.processes.len()];
        let state = self.process(process).find_state(state)?;
        rules[process.index()].entry(state).or_default().ignored.named.insert(label.into());
        Ok(self.with_proof_of_exploration(false).with_rules(&rules).with_twins())
    }

    /// `rules` has those of each process.
    pub(crate) fn with_rules(mut self, rules: &[Rules]) -> Self {
        if rules.iter().all(Rules::is_empty) {
            return self;
        }
        let mut inbound = vec![BTreeSet::new(); rules.len()];
        for (_, sent) in self.envelopes().filter(|&(kind, sent)| kind == Kind::Send && !self.is_lost(sent.label)) {
            for reader in self.readers(&self.queue_of(sent)) {
                inbound[reader.index()].insert((sent.sender, sent.label));
            }
        }
        let each = self.processes.iter().zip(rules).zip(&inbound);
        let processes: Arc<[Process]> =
            each.map(|((process, rules), inbound)| self.apply(process, rules, inbound)).collect();
        self.processes = processes;
        self
    }

    fn apply(&self, before: &Process, rules: &Rules, inbound: &BTreeSet<(ProcessId, LabelId)>) -> Process {
        let mut process = before.clone();
        let mut transitions = before.transitions.clone();
        for (&state, unhandled) in rules {
            let handled: BTreeSet<Effect> = before.outgoing(state).iter().map(|transition| transition.effect).collect();
            for &(sender, label) in inbound {
                let (effect, text) = (Effect::Receive(sender, label), self.label_text(label));
                if handled.contains(&effect) {
                    continue;
                } else if unhandled.ignores(text) {
                    transitions.push(Transition { from: state, effect, to: state });
                    process.accepting[state.index()] = before.is_final(state);
                } else if unhandled.defers(text) {
                    process.deferred.push((state, text.clone()));
                }
            }
        }
        process.deferred.sort_unstable();
        process.deferred.dedup();
        process.with_transitions(transitions)
    }
}
