//! Collecting the machines of all sources, and resolving the names by which they refer to each other.

use std::collections::{HashMap, HashSet};

use ksync_msc::{Name, Semantics};

use super::machine::Machine;
use super::model::{BadStates, Model};
use super::roles;
use crate::format::{Cause, Location, ReadError, Source, Warning};
use crate::{MAX_PROCESSES, System, UnknownName};

/// Locating a warning scans the source, and nobody reads more than a few.
const MOST_WARNINGS: usize = 100;

pub(super) struct Linker<'a> {
    pub(super) machines: Vec<Machine<'a>>,
    /// The semantics that the user asked for.
    pub(super) imposed: Option<Semantics>,
    stated: Option<Semantics>,
    warnings: Vec<Warning>,
    pub(super) bad_states: Vec<BadStates>,
    pub(super) unchecked_bad_states: usize,
}

impl<'a> Linker<'a> {
    pub(super) fn new(imposed: Option<Semantics>) -> Self {
        Self {
            machines: Vec::new(),
            imposed,
            stated: None,
            warnings: Vec::new(),
            bad_states: Vec::new(),
            unchecked_bad_states: 0,
        }
    }

    pub(super) fn add(&mut self, machine: Machine<'a>) -> Result<(), ReadError> {
        check_count(self.machines.len(), machine.source, machine.offset)?;
        self.machines.push(machine);
        Ok(())
    }

    pub(super) fn warn(&mut self, source: &Source, offset: usize, message: impl Into<String>) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(Warning { location: Location::new(source, offset), message: message.into() });
        }
    }

    /// Notes the semantics that a source states or implies.
    pub(super) fn state(&mut self, semantics: Semantics, source: &Source, offset: usize) -> Result<(), ReadError> {
        match self.stated.replace(semantics) {
            Some(other) if other != semantics && self.imposed.is_none() => {
                let cause = format!("this part has {semantics} semantics, but an earlier one has {other}");
                Err(source.error(offset, Cause::Unsupported(cause)))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn finish(mut self) -> Result<Model, ReadError> {
        roles::assign(&mut self.machines)?;
        let names: Vec<Name> = self.machines.iter().map(|machine| machine.automaton.name.clone()).collect();
        let mut distinct = HashSet::new();
        if let Some(repeat) = self.machines.iter().find(|machine| !distinct.insert(&machine.automaton.name)) {
            return Err(repeat.source.error(repeat.offset, Cause::Duplicate(repeat.automaton.name.clone())));
        }
        let stated: HashMap<Name, Name> = names.iter().map(|name| (name.clone(), name.clone())).collect();
        let by_position = |peer: &str| names.get(peer.strip_prefix('M').unwrap_or(peer).parse::<usize>().ok()?);
        for machine in &mut self.machines {
            for (peer, &offset) in machine.automaton.peers.names.iter_mut().zip(&machine.peer_offsets) {
                let found = stated.get(peer).or_else(|| by_position(peer).filter(|_| machine.counts_peers));
                let unknown =
                    || machine.source.error(offset, Cause::Unknown(UnknownName::new(peer, "process", &names)));
                *peer = found.ok_or_else(unknown)?.clone();
            }
        }
        let semantics = self.imposed.or(self.stated).unwrap_or(Semantics::P2p);
        let file = self.machines.first().map_or("", |machine| &machine.source.name);
        let system = System::builder()
            .semantics(semantics)
            .processes(self.machines.into_iter().map(|machine| machine.automaton));
        let system = system.build().map_err(|error| ReadError::of_file(file, Cause::Syntax(error.to_string())))?;
        Ok(Model {
            system,
            warnings: self.warnings,
            bad_states: self.bad_states,
            unchecked_bad_states: self.unchecked_bad_states,
        })
    }
}

/// Refuses the automaton at `offset` if there are as many as the limit before it.
pub(super) fn check_count(earlier: usize, source: &Source, offset: usize) -> Result<(), ReadError> {
    let cause = Cause::Limit { what: "processes", limit: MAX_PROCESSES };
    if earlier >= MAX_PROCESSES { Err(source.error(offset, cause)) } else { Ok(()) }
}
