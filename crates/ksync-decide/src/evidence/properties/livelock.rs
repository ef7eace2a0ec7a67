//! Saying in words what a loop keeps doing, and who keeps it going.

use std::collections::HashSet;

use ksync_automata::msc::{Kind, Printable};
use ksync_automata::{Effect, Execution, Step, System, Transition};

use super::wording::listed;
use crate::evidence::witness::{Violation, Witness};

/// Of more processes, labels or choices than this, the rest are only counted.
const MOST_NAMED: usize = 3;

/// Without repeats, in the order of their first occurrences.
fn a_few(items: impl Iterator<Item = String>, others: &str) -> Vec<String> {
    let mut seen = HashSet::new();
    let mut items: Vec<String> = items.filter(|item| seen.insert(item.clone())).collect();
    if items.len() > MOST_NAMED + 1 {
        let rest = items.split_off(MOST_NAMED);
        items.push(format!("{} {others}", rest.len()));
    }
    items
}

/// Such as `client keeps sending pay and bank keeps receiving pay`.
pub(super) fn what_recurs(execution: &Execution, start: usize) -> String {
    let (system, turn) = (execution.system(), &execution.steps()[start..]);
    let habit = |id| {
        let own = || turn.iter().filter(move |step| step.process == id);
        let labels = |wanted| {
            let labels = own().filter_map(|step| step.transition.effect.parts()).filter(|&(kind, ..)| kind == wanted);
            a_few(labels.map(|(_, _, &label)| Printable(system.label_text(label)).to_string()), "more")
        };
        let (name, state) = (system.process(id).name(), system.process(id).state_name(own().next()?.transition.from));
        Some(match [Kind::Send, Kind::Receive].map(labels) {
            [sent, _] if !sent.is_empty() => format!("{} keeps sending {}", Printable(name), listed(sent, "and")),
            [_, taken] if !taken.is_empty() => format!("{} keeps receiving {}", Printable(name), listed(taken, "and")),
            _ => format!("{} keeps coming back to state {}", Printable(name), Printable(state)),
        })
    };
    a_few(system.processes().filter_map(habit), "more keep moving").join("; ")
}

/// For a livelock whose target is proved to stay within reach. Any other witness is left as it is.
pub(crate) fn with_remark_on_luck(witness: Witness) -> Witness {
    let Violation::Livelock { start } = *witness.violation() else { return witness };
    let (system, turn) = (witness.execution().system(), &witness.execution().steps()[start..]);
    let choices = turn.iter().filter(|&&step| forgoes_something(system, turn, step)).map(|&step| choice(system, step));
    let lost =
        turn.iter().filter_map(|step| step.transition.effect.parts()).filter(|&(_, _, &label)| system.is_lost(label));
    let losses =
        lost.map(|(_, _, &label)| format!("the network loses {} at that point", Printable(system.label_text(label))));
    let mut causes = a_few(choices.chain(losses), "more choices fall that way");
    causes.extend(causes.is_empty().then(|| "the steps keep coming in this order".to_owned()));
    let sentence = format!(
        "It could always still get there, but only luck ends the loop: it goes on as long as {}.",
        listed(causes, "and")
    );
    witness.remarking(&sentence)
}

/// Whether the process, in place of this step, could do something that it never does in the loop.
fn forgoes_something(system: &System, turn: &[Step], step: Step) -> bool {
    let Step { process, transition } = system.without_copying(step);
    let essence = |transition: Transition| {
        let action = transition.effect.parts().map(|(kind, &peer, &label)| (kind, peer, system.label_text(label)));
        (transition.from, action, transition.to)
    };
    let is_alternative = |other: &&Transition| match (transition.effect, other.effect) {
        (Effect::Receive(..), Effect::Receive(..)) => transition.effect == other.effect,
        _ => true,
    };
    let is_taken =
        |other| turn.iter().any(|step| step.process == process && essence(step.transition) == essence(other));
    system.process(process).outgoing(transition.from).iter().filter(is_alternative).any(|&other| !is_taken(other))
}

fn choice(system: &System, Step { process, transition }: Step) -> String {
    let automaton = system.process(process);
    let [from, to] = [transition.from, transition.to].map(|state| Printable(automaton.state_name(state)));
    let option = match transition.effect.parts() {
        Some((Kind::Send, _, &label)) => format!("send {}", Printable(system.label_text(label))),
        _ => format!("go to {to}"),
    };
    format!("{} chooses in state {from} to {option}", Printable(automaton.name()))
}
