//! Things that are legal in a model, but usually slips.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use ksync_msc::{Name, Printable, ProcessId};

use crate::{Effect, LabelId, Process, System, UnknownName};

/// A likely slip in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lint {
    /// A message can be sent, but its receiver has no transition for it.
    NeverReceivable {
        /// Who sends it.
        sender: Name,
        /// Whom it is for.
        receiver: Name,
        /// What it says.
        label: Name,
        /// A similar label that the receiver does take from this sender, which never sends it.
        suggestion: Option<Name>,
    },
    /// No path of a process's own transitions leads to some of its states.
    UnreachableStates {
        /// The process.
        process: Name,
        /// Those states.
        states: Vec<Name>,
    },
}

/// Suggestions compare a label with all others, so only the first few lints get one.
const MOST_SUGGESTIONS: usize = 20;

impl System {
    /// The likely slips in this system.
    pub fn lints(&self) -> Vec<Lint> {
        // A channel that nobody reads is a log, and no slip.
        let first_reader = |label, receiver| match self.channel_of(label) {
            Some(channel) => self.channel_ends[channel.index()].readers.first().copied(),
            None => Some(receiver),
        };
        let (mut sent, mut received) = (BTreeSet::new(), BTreeSet::new());
        for process in self.processes() {
            for transition in self.process(process).transitions() {
                match transition.effect {
                    Effect::Send(peer, label) if !self.is_lost(label) && first_reader(label, peer).is_some() => {
                        sent.insert((process, peer, label))
                    }
                    Effect::Receive(peer, label) => {
                        received.insert((peer, first_reader(label, process).unwrap_or(process), label))
                    }
                    Effect::Send(..) | Effect::Internal => false,
                };
            }
        }
        let mut awaited: HashMap<(ProcessId, ProcessId), Vec<LabelId>> = HashMap::new();
        for &(sender, receiver, label) in received.difference(&sent) {
            awaited.entry((sender, receiver)).or_default().push(label);
        }
        let unreceivable = sent.difference(&received).enumerate().map(|(count, &(sender, receiver, label))| {
            let candidates =
                awaited.get(&(sender, receiver)).filter(|_| count < MOST_SUGGESTIONS).into_iter().flatten();
            let suggestion =
                UnknownName::new(self.label(label), "", candidates.map(|&other| self.label(other))).suggestion;
            let [sender, receiver] = [sender, receiver].map(|process| self.process(process).name().clone());
            Lint::NeverReceivable { sender, receiver, label: self.label(label).clone(), suggestion }
        });
        self.processes.iter().filter_map(unreachable_states).chain(unreceivable).collect()
    }
}

fn unreachable_states(process: &Process) -> Option<Lint> {
    let mut reached = vec![false; process.states().len()];
    let mut pending = vec![process.initial()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state.index()], true) {
            let leaving = process.outgoing(state).iter().chain(process.crashes_from(state));
            pending.extend(leaving.map(|transition| transition.to));
        }
    }
    let states: Vec<Name> = process
        .states()
        .filter(|state| !reached[state.index()])
        .map(|state| process.state_name(state).clone())
        .collect();
    (!states.is_empty()).then(|| Lint::UnreachableStates { process: process.name().clone(), states })
}

impl fmt::Display for Lint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 5;
        match self {
            Self::NeverReceivable { sender, receiver, label, suggestion } => {
                let (sender, receiver, label) = (Printable(sender), Printable(receiver), Printable(label));
                write!(f, "{sender} sends `{label}` to {receiver}, which never receives it")?;
                suggestion.iter().try_for_each(|near| write!(f, "; did you mean `{}`?", Printable(near)))
            }
            Self::UnreachableStates { process, states } => {
                let shown: Vec<String> =
                    states.iter().take(SHOWN).map(|state| format!("`{}`", Printable(state))).collect();
                let noun = if states.len() == 1 { "state" } else { "states" };
                write!(f, "{} can never reach its {noun} {}", Printable(process), shown.join(", "))?;
                if states.len() > SHOWN { write!(f, " and {} more", states.len() - SHOWN) } else { Ok(()) }
            }
        }
    }
}
