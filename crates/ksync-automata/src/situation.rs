//! Saying in words where a process stands.

use ksync_msc::{Kind, Printable, ProcessId};

use crate::{Configuration, Envelope, Queue, Step};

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
        let waits = automaton.outgoing(state).iter().map(|&transition| {
            let action = transition.effect.envelope(process);
            action.filter(|&(kind, _)| kind == Kind::Receive || !self.is_possible(Step { process, transition }))
        });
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
        clauses.extend((!receives.is_empty()).then(|| self.wait_for_messages(process, &receives)));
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
        let (unbuffered, full): (Vec<Queue>, Vec<Queue>) = (self.queues_in_use(process, Kind::Send).into_iter())
            .partition(|&queue| system.queue_kind(queue).is_rendezvous());
        let describe =
            |queues: &[Queue]| listed(queues.iter().map(|&queue| system.describe_queue(queue)).collect(), "and");
        let verb = if full.len() == 1 { "is" } else { "are" };
        let mut causes = Vec::from_iter((!full.is_empty()).then(|| format!("{} {verb} full", describe(&full))));
        causes
            .extend((!unbuffered.is_empty()).then(|| format!("nobody is receiving that on {}", describe(&unbuffered))));
        format!("to send {}, but {}", listed(labels, "or"), causes.join(", and "))
    }

    fn wait_for_messages(&self, process: ProcessId, awaited: &[Envelope]) -> String {
        let system = self.system();
        let describe = |message: &Envelope| {
            format!(
                "{} from {}",
                Printable(system.label(message.label)),
                Printable(system.process(message.sender).name())
            )
        };
        let mut heads: Vec<Envelope> =
            awaited.iter().filter_map(|&message| self.head_for(process, system.queue_of(message))).collect();
        heads.dedup();
        let others = || awaited.iter().flat_map(|&message| self.contents(system.queue_of(message)));
        let is_awaited = |offered: Envelope| awaited.iter().any(|&message| offered.is_like(message));
        let is_deferring = heads.iter().any(|&head| self.contents(system.queue_of(head)).next() != Some(head));
        let fits = if heads.is_empty() { others().any(is_awaited) } else { heads.iter().copied().any(is_awaited) };
        let queues = match heads[..] {
            [] if fits => "that has come".to_owned(),
            [] if others().next().is_some() => "only other messages have come".to_owned(),
            [] => "none has come".to_owned(),
            _ if is_deferring => "after what it defers comes ".to_owned(),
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
