//! A step by name: the form in which executions are printed, stored and read back.

use std::fmt;

use ksync_msc::{Action, Name, Printable};

use crate::{Effect, Step, System};

/// A step by name, as a trace records it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "crate::serialized::StoredRecord", try_from = "crate::serialized::StoredRecord")
)]
pub struct Record {
    /// The process that moves.
    pub process: Name,
    /// What it does.
    pub effect: Effect<Name, Name>,
    /// The state that it enters, if the trace says.
    pub to: Option<Name>,
}

impl Record {
    /// The mark that the step leaves on a chart. An internal step leaves none.
    pub fn action(&self) -> Option<Action> {
        let (kind, peer, label) = self.effect.parts()?;
        Some(Action { process: self.process.clone(), kind, peer: peer.clone(), label: label.clone() })
    }
}

impl From<Action> for Record {
    fn from(Action { process, kind, peer, label }: Action) -> Self {
        Self { process, effect: Effect::new(kind, peer, label), to: None }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.action() {
            Some(action) => action.fmt(f),
            None => write!(f, "{} steps internally", Printable(&self.process)),
        }
    }
}

impl System {
    /// A step with names in place of its ids.
    pub fn record(&self, Step { process, transition }: Step) -> Record {
        let process = self.process(process);
        let to = Some(process.state_name(transition.to).clone());
        Record { process: process.name().clone(), effect: self.named(transition.effect), to }
    }
}
