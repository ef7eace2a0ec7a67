//! `.fsa`, with peers by number, which every dialect reads.

use std::collections::HashSet;

use ksync_msc::{Kind, Semantics};

use super::Written;
use super::spelling::{is_printable, respell};
use crate::names::Interner;
use crate::{Effect, Feature, Network, Process, QueueKind, System};

/// One word, with nothing in it that a dialect takes for a comment, a directive or a direction.
fn is_word(name: &str) -> bool {
    let has_syntax = name.contains(['!', '?', '\u{feff}', '\u{200b}']) || name.contains("--") || name.contains("/*");
    !name.is_empty()
        && !name.starts_with('.')
        && !name.contains(char::is_whitespace)
        && !has_syntax
        && is_printable(name)
}

/// The `system` has no twins, and its real `network` is given beside it.
pub(super) fn write(system: &System, network: &Network, out: &mut Written) {
    // Other tools read the rest of the format, so a file gets a `.network` only if it has to have more than that.
    let has_network = !network.is_plain() || !system.features().is_empty();
    out.lose_if(
        !has_network && system.semantics() == Semantics::Mailbox,
        "the format does not record mailbox semantics: it reads back as p2p",
    );
    if let Some(obstacle) = has_network.then_some("a network").or_else(|| super::kmc::obstacle(system)) {
        out.caveats.push(format!("KMC does not read {obstacle}; the format `kmc` is one that it accepts"));
    }
    // A machine whose name is another's number would capture that one's messages.
    let is_own_number = |name: &str| system.find_process(name).is_ok_and(|process| process.index().to_string() == name);
    let fits = |name: &str| is_word(name) && (name.parse::<usize>().is_err() || is_own_number(name));
    let names = respell(system.processes.iter().map(|process| process.name()), fits, out);

    let is_free =
        |name: &str| is_word(name) && name.parse::<usize>().is_err() && !names.iter().any(|other| other == name);
    let channels = respell(network.channels.iter().map(|channel| &channel.name), is_free, out);
    let mut texts = Interner::default();
    let positions: Vec<usize> = system.labels().map(|label| texts.intern(system.label_text(label))).collect();
    let defers = system.features().contains(&Feature::Deferral);
    let spelt = respell(texts.names.iter(), |text| is_word(text) && !(defers && text == "*"), out);
    if has_network {
        let crashes = network.max_crashes.map(|most| format!(" crashes {most}")).unwrap_or_default();
        out.line(format_args!(".network {}{}{crashes}", network.semantics, words(network.asked_of(None))));
        for (channel, name) in network.channels.iter().zip(&channels) {
            out.line(format_args!(".channel {name}{}", words(channel.own_kind())));
        }
    }

    let action = |effect: Effect| {
        let Some((kind, peer, &label)) = effect.parts() else { return "tau".to_owned() };
        let peer = system.channel_of(label).map_or(peer.index().to_string(), |id| channels[id.index()].clone());
        format!("{peer} {} {}", if kind == Kind::Send { '!' } else { '?' }, spelt[positions[label.index()]])
    };
    for (index, (process, name)) in system.processes.iter().zip(&names).enumerate() {
        let separator = if index == 0 && !has_network { "" } else { "\n" };
        let heading = if *name == index.to_string() { String::new() } else { format!(" {name}") };
        out.line(format_args!("{separator}.outputs{heading}\n.state graph"));
        write_machine(process, name, action, |text| texts.get(text).map_or("", |at| &spelt[at]), out);
    }
}

/// Each with a blank before it.
fn words(kind: QueueKind) -> String {
    let capacity = kind.capacity.map(|places| format!(" capacity {places}"));
    kind.adjectives().map(|word| format!(" {word}")).chain(capacity).collect()
}

fn write_machine<'a>(
    process: &Process,
    name: &str,
    action: impl Fn(Effect) -> String,
    spell: impl Fn(&str) -> &'a str,
    out: &mut Written,
) {
    let states = respell(process.states.iter(), is_word, out);
    let transitions = process.transitions().iter().map(|transition| (transition, action(transition.effect)));
    let mut edges: Vec<_> =
        transitions.chain(process.crashes().iter().map(|crash| (crash, "crash".to_owned()))).collect();
    // A state exists only through its transitions, and a marking outside them looks like a slip.
    let is_stranded = !edges.is_empty() && edges.iter().all(|(edge, _)| edge.from != process.initial());
    edges.retain(|_| !is_stranded);
    let mut written = vec![false; states.len()];
    for state in edges.iter().flat_map(|(edge, _)| [edge.from, edge.to]).chain([process.initial()]) {
        written[state.index()] = true;
    }
    out.lose_if(is_stranded || written.contains(&false), &format!("unreachable parts of {name} are left out"));

    // A receive on a channel is one for each sender, and is written once.
    let mut lines = HashSet::new();
    for (edge, action) in edges.iter().filter(|(edge, action)| lines.insert((edge.from, action, edge.to))) {
        out.line(format_args!("{} {action} {}", states[edge.from.index()], states[edge.to.index()]));
    }
    out.line(format_args!(".marking {}", states[process.initial().index()]));
    for (directive, marks) in [(".accepting", &process.accepting), (".bad", &process.bad)] {
        let marked = (0..states.len()).filter(|&state| marks[state] && written[state]);
        let marked: Vec<&str> = marked.map(|state| &*states[state]).collect();
        if !marked.is_empty() {
            out.line(format_args!("{directive} {}", marked.join(" ")));
        }
    }
    for state in process.states().filter(|state| written[state.index()]) {
        let deferred: Vec<&str> = process.deferred(state).map(|text| spell(text)).collect();
        if !deferred.is_empty() {
            out.line(format_args!(".defer {} {}", states[state.index()], deferred.join(" ")));
        }
    }
    out.line(format_args!(".end"));
}
