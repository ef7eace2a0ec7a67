//! `.fsa` in its dialects.
//!
//! KMC has free layout and plain words, so `q1--x` is a state and a comment. ChorGram has one transition a line and any
//! word is a name, `q1--x` too. A file is read KMC's way if it can be, and otherwise by lines.

mod network;
mod syntax;

use std::borrow::Cow;

use ksync_msc::Name;

use self::syntax::{Block, Layout, Parser, Treatment};
use super::cursor::{Word, is_blank, is_identifier};
use super::linker::Linker;
use super::machine::{Machine, Naming};
use crate::format::{Cause, ReadError, Source};
use crate::{Automaton, Effect, UnknownName};

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let parse = |layout| Parser::new(source, layout)?.file();
    let (declarations, mut blocks) = parse(Layout::Free).or_else(|free| {
        // Free layout notices a short line only on the next one, so its error wins only if it got clearly further.
        let line = |error: &ReadError| error.location().map_or(0, |location| location.line);
        parse(Layout::Lines).map_err(|lines| if line(&free) > line(&lines) + 1 { free } else { lines })
    })?;
    network::add(source, &declarations, linker)?;

    // The blanks in a payload make no other message. Each keeps the spelling that it first has.
    let mut respell = |label: &mut Cow<'_, str>| {
        if label.ends_with(')') {
            let first = linker.spellings.entry(without_spare_blanks(label)).or_insert_with(|| label.to_string());
            *label = first.clone().into();
        }
    };
    for (_, effect, _) in blocks.iter_mut().flat_map(|block| &mut block.edges) {
        if let Some(Effect::Send(_, label) | Effect::Receive(_, label)) = effect {
            respell(label);
        }
    }
    let rules = blocks.iter_mut().flat_map(|block| &mut block.rules);
    rules.flat_map(|rule| &mut rule.labels).for_each(|(_, label)| respell(label));
    blocks.into_iter().try_for_each(|block| add(source, block, linker))
}

fn add<'a>(source: &'a Source, block: Block<'a>, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    for word in &block.cut_words {
        let message = format!(
            "the name is `{}`, and what follows it is read as a comment; put a blank between them, or rename it",
            word.text
        );
        linker.warn(source, word.offset + word.text.len(), message);
    }

    let missing =
        || source.error(block.offset, Cause::Syntax("this machine has no `.marking`, so no initial state".into()));
    let initial = block.initial.ok_or_else(missing)?;
    let name = block.name.map_or_else(|| linker.machines.len().to_string(), |name| name.text.to_owned());
    let mut machine = Machine::new(source, block.offset, Automaton::new(&name, initial.text));
    machine.counts_peers = true;
    machine.naming = if block.name.is_some() { Naming::Stated } else { Naming::Position };
    for (from, effect, to) in &block.edges {
        match (effect, effect.as_ref().and_then(Effect::parts)) {
            (None, _) => machine.automaton = machine.automaton.crash(from, to),
            (_, Some((kind, channel, label))) if linker.has_channel(channel.text) => {
                machine.automaton = machine.automaton.channel_transition(from, kind, channel.text, label, to);
            }
            (Some(effect), parts) => {
                let offset = parts.map_or(0, |(_, peer, _)| peer.offset);
                machine = machine.transition(from, effect.map(|peer| peer.text, |label| &**label), to, offset);
            }
        }
    }
    let used = || block.edges.iter().flat_map(|edge| [edge.0, edge.2]);
    let unused_initial = (!block.edges.is_empty() && used().all(|state| state != initial.text)).then_some(initial);
    let is_unused = |state: &Word<'_>| machine.automaton.states.get(state.text).is_none();
    let unused_accepting = block.accepting.iter().copied().find(is_unused);
    let unused_in_rule = block.rules.iter().map(|rule| rule.state).find(is_unused);
    for state in unused_initial.into_iter().chain(unused_accepting).chain(unused_in_rule) {
        // A numbered state may well have no transitions, but `idel` beside `idle` is a slip.
        let unknown = UnknownName::state(state.text, &name, used());
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        if unknown.suggestion.as_ref().is_some_and(|near| stem(near) != stem(state.text)) {
            return Err(source.error(state.offset, Cause::Unknown(unknown)));
        }
        linker.warn(source, state.offset, format!("no transition mentions the state `{}`", state.text));
    }
    for state in block.accepting {
        machine.automaton = machine.automaton.state(state.text).accepting(state.text);
    }
    for state in block.bad {
        // A slip here would rule out a state that does not exist, and so always hold.
        if machine.automaton.states.get(state.text).is_none() {
            let unknown = UnknownName::state(state.text, &name, &machine.automaton.states.names);
            return Err(source.error(state.offset, Cause::Unknown(unknown)));
        }
        machine.automaton = machine.automaton.bad(state.text);
    }
    for rule in block.rules {
        let labels = rule.labels.iter().map(|(_, label)| Name::from(&**label));
        linker
            .unhandled_labels
            .extend(rule.labels.iter().map(|(offset, label)| (source, *offset, Name::from(&**label))));
        machine.automaton = machine.automaton.state(rule.state.text);
        let unhandled = machine.automaton.rules(rule.state.text);
        match rule.treatment {
            Treatment::Defer => unhandled.deferred.include(labels, rule.has_star),
            Treatment::Ignore => unhandled.ignored.include(labels, rule.has_star),
        }
    }
    linker.add(machine)
}

/// A message with only those blanks that part two words.
fn without_spare_blanks(message: &str) -> String {
    let mut text = String::new();
    for word in message.split(is_blank) {
        if text.ends_with(is_identifier) && word.starts_with(is_identifier) {
            text.push(' ');
        }
        text += word;
    }
    text
}
