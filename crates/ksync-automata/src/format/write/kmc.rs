//! The part of `.fsa` that KMC reads: unnamed machines, alphanumeric words, and at least one transition in each.

use ksync_msc::{Kind, ProcessId, Semantics};

use super::Written;
use super::spelling::respell_with;
use crate::{Effect, Process, System};

fn is_word(name: &str) -> bool {
    !name.is_empty() && name != "graph" && name.chars().all(|c| c.is_ascii_alphanumeric())
}

/// A word, perhaps with a sort.
fn is_label(name: &str) -> bool {
    let sorted = name.strip_suffix('>').and_then(|name| name.split_once('<'));
    sorted.map_or(is_word(name), |(word, sort)| is_word(word) && is_word(sort))
}

/// `wait_ack` becomes `waitAck`.
fn as_word(name: &str) -> String {
    let mut word = String::new();
    for part in name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty()) {
        let (first, rest) = part.split_at(1);
        word += &if word.is_empty() { first.to_owned() } else { first.to_ascii_uppercase() };
        word += rest;
    }
    if is_word(&word) { word } else { format!("n{word}") }
}

fn has_internal_step(process: &Process) -> bool {
    process.transitions().iter().any(|transition| transition.effect == Effect::Internal)
}

/// Why KMC cannot read the system as [`super::fsa`] writes it, if so.
pub(super) fn obstacle(system: &System) -> Option<&'static str> {
    let any = |test: fn(&Process) -> bool| system.processes.iter().any(test);
    if system.processes().any(|id| **system.process(id).name() != id.index().to_string()) {
        Some("names of machines")
    } else if any(has_internal_step) {
        Some("internal steps")
    } else if any(|process| process.accepting.contains(&true)) {
        Some("accepting states")
    } else if system.has_bad_states() {
        Some("bad states")
    } else if any(|process| process.outgoing(process.initial()).is_empty()) {
        Some("a machine without a transition")
    } else if any(|process| !process.states.iter().all(|state| is_word(state)))
        || !system.labels.iter().all(|label| is_label(label))
    {
        Some("names other than letters and digits, or the name `graph`")
    } else {
        None
    }
}

pub(super) fn write(system: &System, out: &mut Written) {
    out.lose_if(system.semantics() == Semantics::Mailbox, "KMC has no mailboxes: the file reads back as p2p");
    out.lose_if(
        system.processes.iter().any(|process| process.accepting.contains(&true)),
        "KMC has no accepting states, so waiting in one will count as a fault",
    );
    out.lose_if(system.has_bad_states(), "KMC has no bad states, so their marks are left out");

    let labels = respell_with(system.labels.iter(), is_label, as_word, "", out);
    for process in system.processes() {
        write_machine(system, process, &labels, out);
    }

    let stepping: Vec<ProcessId> = system.processes().filter(|&id| has_internal_step(system.process(id))).collect();
    if !stepping.is_empty() {
        out.losses.push(format!(
            "KMC has no internal steps, so each sends `tau` to an added machine {}, which waits for more for ever",
            system.processes().len()
        ));
        out.line(format_args!(".outputs\n.state graph"));
        for process in stepping {
            out.line(format_args!("idle {} ? tau idle", process.index()));
        }
        out.line(format_args!(".marking idle\n.end"));
    }
}

fn write_machine(system: &System, id: ProcessId, labels: &[String], out: &mut Written) {
    let (process, number, count) = (system.process(id), id.index(), system.processes().len());
    let name = ksync_msc::Printable(process.name());
    out.lose_if(**process.name() != number.to_string(), &format!("{name} is written as machine {number}"));

    let states = respell_with(process.states.iter(), is_word, as_word, "", out);
    let initial = &states[process.initial().index()];
    let mut is_mentioned = vec![false; states.len()];
    out.line(format_args!(".outputs\n.state graph"));
    for transition in process.transitions() {
        let (direction, peer, label) = match transition.effect.parts() {
            Some((Kind::Send, peer, label)) => ('!', peer.index(), &*labels[label.index()]),
            Some((Kind::Receive, peer, label)) => ('?', peer.index(), &*labels[label.index()]),
            None => ('!', count, "tau"),
        };
        let [from, to] = [transition.from, transition.to].map(|state| {
            is_mentioned[state.index()] = true;
            &states[state.index()]
        });
        out.line(format_args!("{from} {peer} {direction} {label} {to}"));
    }

    if !std::mem::replace(&mut is_mentioned[process.initial().index()], true) {
        out.losses.push(format!("KMC needs a transition in {name}, so one is added that cannot be reached"));
        let longest = states.iter().max_by_key(|state| state.len()).unwrap_or(initial);
        out.line(format_args!("before{longest} {} ? unused {initial}", (number + 1) % count));
    }
    out.lose_if(is_mentioned.contains(&false), &format!("the states of {name} without a transition are left out"));
    out.line(format_args!(".marking {initial}\n.end\n"));
}
