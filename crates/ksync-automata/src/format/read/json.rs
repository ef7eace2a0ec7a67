//! ksync's own JSON.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::json_bad_states::{self, Names};
use super::linker::Linker;
use super::machine::Machine;
use crate::UnknownName;
use crate::format::text::respell_json;
use crate::format::{Cause, ReadError, Source};
use crate::serialized::StoredSystem;

/// `is_alone` says that no other source is read with it.
pub(super) fn read<'a>(source: &'a Source, is_alone: bool, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let parse = |text: &str| serde_json::from_str::<StoredSystem>(text).map_err(|error| located(source, &error));
    let mut stored = parse(&source.text)?;
    if let Some(text) = with_one_spelling(&source.text, &stored, is_alone) {
        stored = parse(&text)?;
    }
    let (groups, unchecked) = stored.take_bad_states();
    let (network, automata) = stored.into_parts().map_err(|unknown| source.error(0, Cause::Unknown(unknown)))?;
    linker.state(network.semantics, source, 0)?;
    let mut channels = HashSet::new();
    if let Some(repeat) = network.channels.iter().find(|channel| !channels.insert(&channel.name)) {
        let offset = find_string(source, 0, &repeat.name).last().unwrap_or(0);
        return Err(source.error(offset, Cause::Duplicate(repeat.name.clone())));
    }
    network.check().map_err(|contradiction| {
        let place = contradiction.channel.as_ref().and_then(|name| find_value(source, 0, "name", name));
        let place = place.or_else(|| find_string(source, 0, "capacity").next());
        source.error(place.unwrap_or(0), Cause::Unsupported(contradiction.to_string()))
    })?;
    let mut used = automata.iter().flat_map(|automaton| &automaton.channel_transitions).map(|given| &given.channel);
    if let Some(missing) = used.find(|name| !channels.contains(name)) {
        let unknown = UnknownName::new(missing, "channel", network.channels.iter().map(|channel| &channel.name));
        return Err(source.error(find_value(source, 0, "channel", missing).unwrap_or(0), Cause::Unknown(unknown)));
    }
    let semantics = linker.imposed.unwrap_or(network.semantics);
    let names = Names { automata: &automata, first: linker.machines.len(), network: &network, semantics };
    json_bad_states::add(source, &groups, unchecked, names, linker)?;
    linker.add_network(network, source, 0)?;
    let names: HashSet<_> = automata.iter().map(|automaton| automaton.name.clone()).collect();
    let (mut offset, mut peer_located) = (0, false);
    for automaton in automata {
        // serde keeps no positions, so a name at fault is looked up in the text again.
        offset = find_value(source, offset + 1, "name", &automaton.name).unwrap_or(offset);
        let mut marked = automaton.accepting.iter().chain(&automaton.bad).chain(automaton.unhandled.keys());
        if let Some(state) = marked.find(|state| automaton.states.get(state).is_none()) {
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

/// The accents of a source are composed before it is parsed, but an escape such as `e\u0301` gets past that. So names
/// that differ only in this way get one spelling here: the first if the file is alone, or else that of the other files.
///
/// Two states or processes that are declared side by side stay apart, since the library can make and store such a
/// system.
fn with_one_spelling(text: &str, stored: &StoredSystem, is_alone: bool) -> Option<String> {
    let composed = |name: &str| name.nfc().collect::<String>();
    let mut declared_apart = HashSet::new();
    for names in stored.declared_names() {
        let mut firsts = HashMap::new();
        for name in names.into_iter().filter(|name| !name.is_ascii()) {
            if *firsts.entry(composed(name)).or_insert(name) != name {
                declared_apart.insert(composed(name));
            }
        }
    }

    let mut spellings = HashMap::new();
    respell_json(text, |name| {
        let key = Some(composed(name)).filter(|key| !declared_apart.contains(key))?;
        Some(if is_alone { spellings.entry(key).or_insert_with(|| name.to_owned()).clone() } else { key })
    })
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

pub(super) fn find_string<'a>(source: &'a Source, from: usize, value: &str) -> impl Iterator<Item = usize> + use<'a> {
    let quoted = serde_json::Value::from(value).to_string();
    let find = move |from: usize| Some(from + source.text.get(from..)?.find(&quoted)?);
    std::iter::successors(find(from), move |at| find(at + 1))
}
