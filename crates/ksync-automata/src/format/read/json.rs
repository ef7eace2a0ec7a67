//! ksync's own JSON.

use super::linker::Linker;
use super::machine::Machine;
use crate::UnknownName;
use crate::format::{Cause, ReadError, Source};
use crate::serialized::StoredSystem;

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let stored: StoredSystem = serde_json::from_str(&source.text).map_err(|error| located(source, &error))?;
    let (network, automata) = stored.into_parts().map_err(|unknown| source.error(0, Cause::Unknown(unknown)))?;
    linker.state(network.semantics, source, 0)?;
    let mut channels = std::collections::HashSet::new();
    if let Some(repeat) = network.channels.iter().find(|channel| !channels.insert(&channel.name)) {
        let offset = find_string(source, 0, &repeat.name).last().unwrap_or(0);
        return Err(source.error(offset, Cause::Duplicate(repeat.name.clone())));
    }
    let mut used = automata.iter().flat_map(|automaton| &automaton.channel_transitions).map(|given| &given.channel);
    if let Some(missing) = used.find(|name| !channels.contains(name)) {
        let unknown = UnknownName::new(missing, "channel", network.channels.iter().map(|channel| &channel.name));
        return Err(source.error(find_value(source, 0, "channel", missing).unwrap_or(0), Cause::Unknown(unknown)));
    }
    linker.add_network(network, source, 0)?;
    let names: std::collections::HashSet<_> = automata.iter().map(|automaton| automaton.name.clone()).collect();
    let (mut offset, mut peer_located) = (0, false);
    for automaton in automata {
        // serde keeps no positions, so a name at fault is looked up in the text again.
        offset = find_value(source, offset + 1, "name", &automaton.name).unwrap_or(offset);
        if let Some(state) =
            automaton.accepting.iter().chain(&automaton.bad).find(|state| automaton.states.get(state).is_none())
        {
            let unknown = UnknownName::state(state, &automaton.name, &automaton.states.names);
            return Err(
                source.error(find_string(source, offset, state).next().unwrap_or(offset), Cause::Unknown(unknown))
            );
        }
        let mut machine = Machine::new(source, offset, automaton);
        for peer in &machine.automaton.peers.names {
            let is_first_missing = !names.contains(peer) && !std::mem::replace(&mut peer_located, true);
            let found = if is_first_missing { find_value(source, 0, "peer", peer) } else { None };
            machine.peer_offsets.push(found.unwrap_or(offset));
        }
        linker.add(machine)?;
    }
    Ok(())
}

/// A JSON error, with its position moved from the message to the location.
pub(super) fn located(source: &Source, error: &serde_json::Error) -> ReadError {
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    source.error(source.offset_of(error.line(), error.column()), Cause::Syntax(message.to_owned()))
}

fn find_value(source: &Source, from: usize, key: &str, value: &str) -> Option<usize> {
    let key = format!("\"{key}\"");
    let follows_key = |&at: &usize| {
        source.text[..at].trim_end().strip_suffix(':').is_some_and(|before| before.trim_end().ends_with(&key))
    };
    find_string(source, from, value).find(follows_key)
}

fn find_string<'a>(source: &'a Source, from: usize, value: &str) -> impl Iterator<Item = usize> + use<'a> {
    let quoted = serde_json::Value::from(value).to_string();
    let find = move |from: usize| Some(from + source.text.get(from..)?.find(&quoted)?);
    std::iter::successors(find(from), move |at| find(at + 1))
}
