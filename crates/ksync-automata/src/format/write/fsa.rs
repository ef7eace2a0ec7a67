//! `.fsa`, with peers by number, which every dialect reads.

use ksync_msc::Semantics;

use super::Written;
use super::spelling::{is_printable, respell};
use crate::{Effect, System};

/// One word, with nothing in it that a dialect takes for a comment, a directive or a direction.
fn is_word(name: &str) -> bool {
    let has_syntax = name.contains(['!', '?', '\u{feff}', '\u{200b}']) || name.contains("--") || name.contains("/*");
    !name.is_empty()
        && !name.starts_with('.')
        && !name.contains(char::is_whitespace)
        && !has_syntax
        && is_printable(name)
}

pub(super) fn write(system: &System, out: &mut Written) {
    out.lose_if(
        system.semantics() == Semantics::Mailbox,
        "the format does not record mailbox semantics: it reads back as p2p",
    );
    if let Some(obstacle) = super::kmc::obstacle(system) {
        out.caveats.push(format!("KMC does not read {obstacle}; the format `kmc` is one that it accepts"));
    }
    // A machine whose name is another's number would capture that one's messages.
    let is_own_number = |name: &str| system.find_process(name).is_ok_and(|process| process.index().to_string() == name);
    let fits = |name: &str| is_word(name) && (name.parse::<usize>().is_err() || is_own_number(name));
    let names = respell(system.processes.iter().map(|process| process.name()), fits, out);
    let labels = respell(system.labels.iter(), is_word, out);
    for (index, (process, name)) in system.processes.iter().zip(names).enumerate() {
        let states = respell(process.states.iter(), is_word, out);
        // A state exists only through its transitions, and a marking outside them looks like a slip.
        let transitions = if process.outgoing(process.initial()).is_empty() { &[] } else { process.transitions() };
        let mut written = vec![false; states.len()];
        for state in
            transitions.iter().flat_map(|transition| [transition.from, transition.to]).chain([process.initial()])
        {
            written[state.index()] = true;
        }
        let is_whole = transitions.len() == process.transitions().len() && !written.contains(&false);
        out.lose_if(!is_whole, &format!("unreachable parts of {name} are left out"));
        let separator = if index == 0 { "" } else { "\n" };
        let name = if name == index.to_string() { String::new() } else { format!(" {name}") };
        out.line(format_args!("{separator}.outputs{name}\n.state graph"));
        for transition in transitions {
            let (from, to) = (&states[transition.from.index()], &states[transition.to.index()]);
            match transition.effect {
                Effect::Send(peer, label) => {
                    out.line(format_args!("{from} {} ! {} {to}", peer.index(), labels[label.index()]))
                }
                Effect::Receive(peer, label) => {
                    out.line(format_args!("{from} {} ? {} {to}", peer.index(), labels[label.index()]))
                }
                Effect::Internal => out.line(format_args!("{from} tau {to}")),
            }
        }
        out.line(format_args!(".marking {}", states[process.initial().index()]));
        for (directive, marks) in [(".accepting", &process.accepting), (".bad", &process.bad)] {
            let marked = (0..states.len()).filter(|&state| marks[state] && written[state]);
            let marked: Vec<&str> = marked.map(|state| &*states[state]).collect();
            if !marked.is_empty() {
                out.line(format_args!("{directive} {}", marked.join(" ")));
            }
        }
        out.line(format_args!(".end"));
    }
}
