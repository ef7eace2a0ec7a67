//! Arguments, from the definitions alone, that something can never happen after a configuration.

use std::collections::{BTreeSet, HashSet};

use ksync_automata::msc::ProcessId;
use ksync_automata::{Configuration, Effect, Envelope, Step};

/// Beyond this many configurations, trying them all is given up.
const MOST_CONFIGURATIONS: usize = 2000;

/// Whether some path of the process from its state has a transition with an effect that passes the test.
fn may_ever(end: &Configuration, id: ProcessId, test: impl Fn(Effect) -> bool) -> bool {
    let process = end.system().process(id);
    let mut is_reached = vec![false; process.states().len()];
    let mut unvisited = vec![end.state(id)];
    while let Some(state) = unvisited.pop() {
        for transition in process.outgoing(state) {
            if test(transition.effect) {
                return true;
            }
            if !std::mem::replace(&mut is_reached[transition.to.index()], true) {
                unvisited.push(transition.to);
            }
        }
    }
    false
}

/// Whether the receiver has no transition left that takes this message.
pub(super) fn is_unwanted(end: &Configuration, message: Envelope) -> bool {
    !may_ever(end, message.receiver, |effect| effect == Effect::Receive(message.sender, message.label))
}

/// If the process can only wait, and so can all who might still send it something: it and those that it depends on.
pub(super) fn blockers(end: &Configuration, victim: ProcessId) -> Option<BTreeSet<ProcessId>> {
    let mut blocked = BTreeSet::from([victim]);
    let mut silent = BTreeSet::new();
    let mut unvisited = vec![victim];
    while let Some(receiver) = unvisited.pop() {
        for transition in end.system().process(receiver).outgoing(end.state(receiver)) {
            let Effect::Receive(sender, label) = transition.effect else { return None };
            match end.head(sender, receiver) {
                Some(head) if head == (Envelope { sender, receiver, label }) => return None,
                Some(_) => {}
                None if !may_ever(end, sender, |effect| effect == Effect::Send(receiver, label)) => {
                    silent.insert(sender);
                }
                None => unvisited.extend(blocked.insert(sender).then_some(sender)),
            }
        }
    }
    Some(&blocked | &silent)
}

/// Whether every configuration after this one was tried, and none has a step that passes the test.
pub(super) fn is_never_enabled(end: &Configuration, test: impl Fn(Step) -> bool) -> bool {
    let mut seen = HashSet::from([end.clone()]);
    let mut unvisited = vec![end.clone()];
    let mut size = 0;
    while let Some(configuration) = unvisited.pop() {
        for step in configuration.enabled() {
            let mut next = configuration.clone();
            size += 1 + next.queued().count() / 8;
            if test(step) || size > MOST_CONFIGURATIONS || next.step(step).is_err() {
                return false;
            }
            if seen.insert(next.clone()) {
                unvisited.push(next);
            }
        }
    }
    true
}
