//! Finding the role of a DOT graph that does not name it. nuscr and Scribble call every graph `G`.

use std::collections::BTreeSet;
use std::path::Path;

use ksync_msc::Name;
use unicode_normalization::UnicodeNormalization;

use super::machine::{Machine, Naming};
use crate::format::{Cause, ReadError};

/// Gives each such graph the role that others talk to and nobody plays: one named in its file name, or else the only
/// one left. Anything less certain is an error.
pub(super) fn assign(machines: &mut [Machine<'_>]) -> Result<(), ReadError> {
    let unnamed = |machine: &Machine<'_>| machine.naming == Naming::Unknown;
    if !machines.iter().any(unnamed) {
        return Ok(());
    }
    let mut vacant: BTreeSet<Name> =
        machines.iter().flat_map(|machine| &machine.automaton.peers.names).cloned().collect();
    for machine in machines.iter().filter(|machine| !unnamed(machine)) {
        vacant.remove(&machine.automaton.name);
    }
    for machine in machines.iter_mut().filter(|machine| unnamed(machine)) {
        let stem = stem(machine);
        let is_named = |role: &str| stem == role || stem.split(|c: char| !c.is_alphanumeric()).any(|part| part == role);
        if let Some(role) = only_role(&vacant, machine, is_named) {
            machine.rename(&role);
            vacant.remove(&role);
        }
    }
    for machine in machines.iter_mut().filter(|machine| unnamed(machine)) {
        let role = if vacant.is_empty() { Some(stem(machine).into()) } else { only_role(&vacant, machine, |_| true) };
        let Some(role) = role else {
            let cause = "this graph does not say which role it describes; give the file as ROLE=FILE";
            return Err(machine.source.error(machine.offset, Cause::Unsupported(cause.into())));
        };
        machine.rename(&role);
        vacant.remove(&role);
    }
    Ok(())
}

fn stem(machine: &Machine<'_>) -> String {
    Path::new(&machine.source.name).file_stem().unwrap_or_default().to_string_lossy().nfc().collect()
}

/// These tools have no self-sends, so a graph is never one of its own peers.
fn only_role(vacant: &BTreeSet<Name>, machine: &Machine<'_>, test: impl Fn(&str) -> bool) -> Option<Name> {
    let mut roles = vacant.iter().filter(|role| machine.automaton.peers.get(role).is_none() && test(role));
    roles.next().filter(|_| roles.next().is_none()).cloned()
}
