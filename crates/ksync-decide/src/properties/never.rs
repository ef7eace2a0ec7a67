//! Arguments, from the definitions alone, that something can never happen after a configuration.

use std::collections::{BTreeSet, HashSet};

use ksync_automata::msc::{Kind, ProcessId};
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

/// Whether this reader has a transition left that takes the message.
fn may_take(end: &Configuration, reader: ProcessId, message: Envelope) -> bool {
    may_ever(end, reader, |effect| effect == Effect::Receive(message.sender, message.label))
}

/// The readers of its queue that have a transition left that takes this message.
pub(super) fn takers(end: &Configuration, message: Envelope) -> Vec<ProcessId> {
    let queue = end.system().queue_of(message);
    end.system().readers(&queue).iter().copied().filter(|&reader| may_take(end, reader, message)).collect()
}

/// If the process can only wait, and so can all who might still send it something or take a head out of its way: it and
/// those that it depends on.
pub(super) fn blockers(end: &Configuration, victim: ProcessId) -> Option<BTreeSet<ProcessId>> {
    let system = end.system();
    let mut blocked = BTreeSet::from([victim]);
    let mut silent = BTreeSet::new();
    let mut unvisited = vec![victim];
    while let Some(process) = unvisited.pop() {
        for transition in system.process(process).outgoing(end.state(process)) {
            let (kind, message) = transition.effect.envelope(process)?;
            let queue = system.queue_of(message);
            let mut depend_on = |other, may_help| match may_help {
                true => unvisited.extend(blocked.insert(other).then_some(other)),
                false => drop(silent.insert(other)),
            };
            match (kind, end.contents(queue).next()) {
                (Kind::Send, _) if !end.is_full(queue) => return None,
                (Kind::Receive, Some(head)) if head.is_like(message) => return None,
                (_, Some(head)) => {
                    for &reader in system.readers(&queue).iter().filter(|&&reader| reader != process) {
                        depend_on(reader, may_take(end, reader, head));
                    }
                }
                (_, None) => {
                    let sends_it = |effect: Effect| {
                        let sent = effect.envelope(message.sender).filter(|(kind, _)| *kind == Kind::Send);
                        sent.is_some_and(|(_, sent)| sent.is_like(message) && system.queue_of(sent) == queue)
                    };
                    depend_on(message.sender, may_ever(end, message.sender, sends_it));
                }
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
