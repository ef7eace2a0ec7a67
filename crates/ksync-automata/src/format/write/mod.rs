//! From a system to text.

mod dot;
mod fsa;
mod json;
mod kmc;
mod pattern;
mod promela;
mod scm;
mod spelling;

use std::fmt;
use std::num::NonZeroUsize;

use super::Model;
use crate::{Channel, Feature, Network, System};

/// A format that systems are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Output {
    /// `.fsa`, with names, internal steps, marks and a network where the system has them.
    Fsa,
    /// ksync's own JSON, which holds every system exactly.
    Json,
    /// DOT, with one `digraph` for each process.
    Dot,
    /// SCM.
    Scm,
    /// Promela, for SPIN, with every queue that has no capacity cut at this many messages. It cannot be read back.
    Promela(NonZeroUsize),
    /// `.fsa` as KMC accepts it: machines go by their numbers, and all words are alphanumeric.
    Kmc,
}

/// A system as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The text.
    pub text: String,
    /// What the format could not hold, a sentence each. If there is nothing, the text reads back as an equal system.
    pub losses: Vec<String>,
    /// Why a tool that owns the format may refuse the text, a sentence each.
    pub caveats: Vec<String>,
}

impl Output {
    /// Writes a system.
    pub fn write(self, system: &System) -> Written {
        self.write_model(&system.clone().into())
    }

    /// Writes a system with the groups of bad states that stand beside it. Only SCM and JSON can hold those.
    pub fn write_model(self, model: &Model) -> Written {
        let (system, mut written) = (&model.system, Written::default());
        written.lose_if(
            model.bad_states.len() + model.unchecked_bad_states > 0 && !matches!(self, Self::Scm | Self::Json),
            "the format has no groups of `bad_states`, so they are not written",
        );
        let loses_unexplored = self != Self::Json && system.has_unexplored_states();
        written.lose_if(loses_unexplored, "the format has no unexplored states: they are written as bad ones");
        let system = &if loses_unexplored { system.with_unexplored_as_bad() } else { system.clone() };
        let is_lossy = |queue| system.is_lossy(queue);
        let declared;
        let system = if matches!(self, Self::Json | Self::Promela(_)) {
            system
        } else {
            if self != Self::Fsa {
                self.note_lost_features(system, &mut written);
            }
            declared = without_twins(system);
            &declared
        };
        match self {
            Self::Fsa => fsa::write(system, model.system.network(), &mut written),
            Self::Kmc => kmc::write(system, &mut written),
            Self::Json => json::write(model, &mut written),
            Self::Dot => dot::write(system, &mut written),
            Self::Scm => scm::write(system, model, is_lossy, &mut written),
            Self::Promela(bound) => promela::write(system, bound, &mut written),
        }
        if system.processes().len() == 0 && self != Self::Json {
            written.losses.push("the format has no way to write a system without processes".into());
        }
        written
    }

    /// For DOT, SCM and KMC.
    fn note_lost_features(self, system: &System, written: &mut Written) {
        for feature in system.features() {
            let loss = match feature {
                Feature::Loss if self == Self::Scm => continue,
                Feature::Loss => "the format has no loss: it reads back with reliable queues",
                Feature::Capacity => "the format has no capacities: it reads back with queues of any length",
                Feature::Rendezvous => "the format has no capacity 0: it reads back with sends that never wait",
                Feature::Disorder => "the format has no unordered queues: they read back as FIFO",
                Feature::Duplicates => "the format has no duplicates: it reads back with each message received once",
                Feature::Deferral => "the format has no deferred messages: they read back as blocking their queues",
                Feature::Crashes => "the format has no crashes, so they are left out",
                Feature::CrashBudget => continue,
            };
            written.losses.push(loss.to_owned());
        }
        written.lose_if(system.network().max_crashes.is_some(), "the format has no limit on crashes");
        written.lose_if(
            !system.network().channels.is_empty() && self != Self::Scm,
            "the format has no named channels: their messages go on the queue of their pair, so this is another system",
        );
    }
}

/// Only what the user declared is written, and not the twins of labels.
fn without_twins(system: &System) -> System {
    let plain = |network: &mut Network| {
        let channels = network.channels.iter().map(|channel| Channel::new(&channel.name)).collect();
        *network = Network { channels, ..Network::new(network.semantics) };
    };
    system.with_changed_network(plain).with_twins()
}

impl Written {
    fn line(&mut self, line: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = fmt::write(&mut self.text, format_args!("{line}\n"));
    }

    fn lose_if(&mut self, lost: bool, what: &str) {
        if lost {
            self.losses.push(what.to_owned());
        }
    }
}
