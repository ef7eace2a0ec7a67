//! Saying in words where a process stands.

use ksync_msc::{Kind, Printable, ProcessId};

use crate::{Configuration, Envelope, Queue};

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
    /// Which state a process is in and, if it has to wait, what for and what its queues start with.
    ///
    /// For example: `server is in state idle, waiting for bye from client, but its mailbox starts with hello from
    /// client`.
    pub fn situation(&self, process: ProcessId) -> String {
        let (system, state) = (self.system(), self.state(process));
        let (automaton, name) = (system.process(process), |id: ProcessId| Printable(system.process(id).name()));
        let state_name = Printable(automaton.state_name(state));
        let effects = automaton.outgoing(state).iter().map(|transition| transition.effect.envelope(process));
        let is_blocked_send = |message: &Envelope| self.is_full(system.queue_of(*message));
        let waits =
            effects.map(|action| action.filter(|(kind, message)| *kind == Kind::Receive || is_blocked_send(message)));
        let Some(mut waits) = waits.collect::<Option<Vec<_>>>() else {
            return format!("{} is in state {state_name}, and can go on", name(process));
        };
        if waits.is_empty() && automaton.is_bad(state) {
            return format!("{} has stopped in the bad state {state_name}", name(process));
        } else if waits.is_empty() {
            return format!("{} has finished, in state {state_name}", name(process));
        }

        waits.retain(|(_, message)| !system.is_lost(message.label));
        waits.dedup();
        let of_kind = |wanted| waits.iter().filter(|(kind, _)| *kind == wanted).map(|&(_, message)| message).collect();
        let (sends, receives): (Vec<Envelope>, Vec<Envelope>) = (of_kind(Kind::Send), of_kind(Kind::Receive));
        let mut clauses = Vec::new();
        clauses.extend((!sends.is_empty()).then(|| self.wait_for_room(process, &sends)));
        clauses.extend((!receives.is_empty()).then(|| self.wait_for_messages(&receives)));
        let mark = match (automaton.is_bad(state), automaton.is_accepting(state)) {
            (true, _) => "the bad ",
            (false, true) => "accepting ",
            (false, false) => "",
        };
        format!("{} is in {mark}state {state_name}, waiting {}", name(process), clauses.join("; or "))
    }

    fn wait_for_room(&self, process: ProcessId, sends: &[Envelope]) -> String {
        let system = self.system();
        let labels = sends.iter().map(|message| Printable(system.label_text(message.label)).to_string()).collect();
        let queues: Vec<String> =
            self.queues_in_use(process, Kind::Send).into_iter().map(|queue| system.describe_queue(queue)).collect();
        let verb = if queues.len() == 1 { "is" } else { "are" };
        format!("to send {}, but {} {verb} full", listed(labels, "or"), listed(queues, "and"))
    }

    fn wait_for_messages(&self, awaited: &[Envelope]) -> String {
        let system = self.system();
        let describe = |message: &Envelope| {
            format!(
                "{} from {}",
                Printable(system.label(message.label)),
                Printable(system.process(message.sender).name())
            )
        };
        let mut heads: Vec<Envelope> =
            awaited.iter().filter_map(|&message| self.contents(system.queue_of(message)).next()).collect();
        heads.dedup();
        let fits = heads.iter().any(|head| awaited.iter().any(|&message| head.is_like(message)));
        let queues = match heads[..] {
            [] => "none has come".to_owned(),
            [head] => match system.queue_of(head) {
                Queue::Mailbox(_) => "its mailbox starts with ".to_owned(),
                Queue::Pair { .. } => "the queue starts with ".to_owned(),
                channel => format!("{} starts with ", system.describe_queue(channel)),
            },
            _ => "the queues start with ".to_owned(),
        } + &listed(heads.iter().map(describe).collect(), "and");
        let conjunction = if fits { "and" } else { "but" };
        format!("for {}, {conjunction} {queues}", listed(awaited.iter().map(describe).collect(), "or"))
    }
}
