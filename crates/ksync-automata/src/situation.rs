//! Saying in words where a process stands.

use ksync_msc::{Printable, ProcessId, Semantics};

use crate::{Configuration, Effect};

/// Longer lists are cut short.
const MOST_LISTED: usize = 4;

fn listed(items: Vec<String>, conjunction: &str) -> String {
    match &items[..] {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if items.len() <= MOST_LISTED => format!("{} {conjunction} {last}", first.join(", ")),
        _ => format!("{} {conjunction} {} others", items[..MOST_LISTED - 1].join(", "), items.len() + 1 - MOST_LISTED),
    }
}

impl Configuration {
    /// Which state a process is in and, if it can only receive, what it waits for and what its queues start with.
    ///
    /// For example: `server is in state idle, waiting for bye from client, but its mailbox starts with hello from
    /// client`.
    pub fn situation(&self, process: ProcessId) -> String {
        let (system, state) = (self.system(), self.state(process));
        let (automaton, name) = (system.process(process), |id: ProcessId| Printable(system.process(id).name()));
        let state_name = Printable(automaton.state_name(state));
        let receives = automaton.outgoing(state).iter().map(|transition| match transition.effect {
            Effect::Receive(sender, label) => Some((sender, label)),
            Effect::Send(..) | Effect::Internal => None,
        });
        let mut awaited: Vec<_> = match receives.collect() {
            None => return format!("{} is in state {state_name}, and can go on", name(process)),
            Some(awaited) => awaited,
        };
        if awaited.is_empty() {
            return format!("{} has finished, in state {state_name}", name(process));
        }
        awaited.dedup();
        let describe = |(sender, label)| format!("{} from {}", Printable(system.label(label)), name(sender));
        let mut heads: Vec<_> = awaited
            .iter()
            .filter_map(|&(sender, _)| self.head(sender, process))
            .map(|head| (head.sender, head.label))
            .collect();
        heads.dedup();
        let conjunction = if heads.iter().any(|head| awaited.contains(head)) { "and" } else { "but" };
        let queues = match (system.semantics(), heads.len()) {
            (_, 0) => "none has come".to_owned(),
            (Semantics::Mailbox, _) => "its mailbox starts with ".to_owned(),
            (Semantics::P2p, 1) => "the queue starts with ".to_owned(),
            (Semantics::P2p, _) => "the queues start with ".to_owned(),
        } + &listed(heads.into_iter().map(describe).collect(), "and");
        let accepting = if automaton.is_accepting(state) { "accepting " } else { "" };
        let awaited = listed(awaited.into_iter().map(describe).collect(), "or");
        format!("{} is in {accepting}state {state_name}, waiting for {awaited}, {conjunction} {queues}", name(process))
    }
}
