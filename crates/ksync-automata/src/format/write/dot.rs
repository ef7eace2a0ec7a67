//! DOT, in the style of Rumpsteak, with graph attributes for the role and the semantics.

use super::Written;
use super::spelling::{is_printable, respell};
use crate::{Effect, System};

/// Graphviz reads `&` as the start of an entity.
fn is_quotable(name: &str) -> bool {
    is_printable(name) && !name.contains('&')
}

/// A name that can be told from the rest of a label `peer!message(payload)`.
fn is_label_part(name: &str) -> bool {
    let has_syntax = name.contains(['!', '?', '(', '<', '[', '{']) || name.contains("-/-");
    is_quotable(name) && !name.is_empty() && name.trim() == name && !has_syntax
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

pub(super) fn write(system: &System, out: &mut Written) {
    let names = respell(system.processes.iter().map(|process| process.name()), is_label_part, out);
    let labels = respell(system.labels.iter(), is_label_part, out);
    for (process, name) in system.processes.iter().zip(&names) {
        let states: Vec<String> =
            respell(process.states.iter(), is_quotable, out).iter().map(|state| quoted(state)).collect();
        let name = quoted(name);
        out.line(format_args!("digraph {name} {{\n  role={name}; label={name}; semantics={};", system.semantics()));
        for state in process.states() {
            let shape = if process.is_accepting(state) { " [shape=doublecircle]" } else { "" };
            let style = if state == process.initial() { " [style=bold]" } else { "" };
            let bad = if process.is_bad(state) { " [bad=true, color=red]" } else { "" };
            out.line(format_args!("  {}{shape}{style}{bad};", states[state.index()]));
        }
        for transition in process.transitions() {
            let label = match transition.effect {
                Effect::Send(peer, label) => format!("{}!{}()", names[peer.index()], labels[label.index()]),
                Effect::Receive(peer, label) => format!("{}?{}()", names[peer.index()], labels[label.index()]),
                Effect::Internal => "tau".to_owned(),
            };
            let (from, to) = (&states[transition.from.index()], &states[transition.to.index()]);
            out.line(format_args!("  {from} -> {to} [label={}];", quoted(&label)));
        }
        out.line(format_args!("}}"));
    }
}
