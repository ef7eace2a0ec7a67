//! The moves of the direct search: actions, joined where the order between them cannot matter.
//!
//! Each move is a real execution, so whatever is found is real. These are the reasons why nothing is missed.
//!
//! - **Starts come first.** A start depends on nothing, and disables nothing.
//! - **A send into a queue that is its own comes next**: one with no capacity that only its sender writes, or that has no
//!   order. It commutes with all steps of others, disables none, and changes no state that a claim sees. So an execution
//!   can make it at once, or add it if it never does. If the sender may lose the message or crash instead, those are
//!   tried beside it. A monitor sees when a crash happens, so with both there is no such haste.
//! - **A call is joined to its first send into a mailbox.** Without capacities and named channels, nothing that others
//!   do depends on the call, so it can wait until that send. Monitors and a crash in between rule this out.
//!
//! Every configuration can thus be continued to one that the moves reach, by sends alone. That keeps the states, the
//! offered messages, and what can never happen again. For the states and the calls alone, more holds. A further message in
//! a queue without capacity takes nothing away if it can be passed, so:
//!
//! - **An unordered queue loses nothing**, and if it also duplicates, it is a set from which only copies are taken.
//! - **A lossy FIFO queue with one reader loses a message only when a later one is taken.**

use super::configuration::{Action, Configuration, Taking};
use crate::handlers::table::{Answer, Call, Cause, Envelope, EnvelopeId, Next, OutcomeId, Table};
use crate::{Feature, ProcessId, Queue, Semantics};

/// What a search must keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::handlers) enum Aim {
    /// The calls, in every order that monitors can tell apart, and the combinations of states.
    States,
    /// Those, and where the system or a part of it can get stuck.
    Endings,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Call(OutcomeId, Source),
    Send { process: ProcessId, is_lost: bool },
}

/// Where the message of a call comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    None,
    /// The front of its queue, or anywhere in one without order.
    Due(Taking),
    /// Behind messages that are deferred.
    Behind(Taking),
    /// Behind messages that are lost, and perhaps some that are deferred.
    AfterLoss,
    /// Straight from its sender, with capacity 0.
    Handed,
}

impl Move {
    pub(super) fn outcome(self) -> Option<OutcomeId> {
        if let Self::Call(outcome, _) = self { Some(outcome) } else { None }
    }

    pub(super) fn is_crash(self, table: &Table) -> bool {
        self.outcome().is_some_and(|outcome| table[outcome].cause == Cause::Restart)
    }

    pub(super) fn loses(self) -> bool {
        matches!(self, Self::Send { is_lost: true, .. } | Self::Call(_, Source::AfterLoss))
    }

    /// Whether it leads to a configuration, and not to a panic or out of the boundary.
    pub(super) fn has_successor(self, table: &Table) -> bool {
        self.outcome().is_none_or(|outcome| matches!(table[outcome].next, Next::In(_)))
    }
}

#[derive(PartialEq, Eq)]
enum Loss {
    Never,
    AtSend,
    WhenPassed,
}

/// The moves of one configuration, as far as the table knows them.
#[derive(Default)]
pub(super) struct Listing {
    pub(super) moves: Vec<Move>,
    /// The calls that must be made before the moves are complete.
    pub(super) missing: Vec<Call>,
}

impl Listing {
    /// The answer to a call, whose outcomes become moves.
    fn add(&mut self, table: &Table, call: Call, source: Source) -> Option<Answer> {
        let answer = table.answer(call);
        match answer {
            Some(answer) => {
                let outcomes = answer.outcomes().into_iter().filter(|&outcome| !table[outcome].is_idle);
                self.moves.extend(outcomes.map(|outcome| Move::Call(outcome, source)));
            }
            None => self.missing.push(call),
        }
        answer
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    aim: Aim,
    is_monitored: bool,
    joins_first_send: bool,
    has_sets: bool,
}

impl Rules {
    pub(super) fn new(table: &Table, aim: Aim, is_monitored: bool) -> Self {
        let network = &table.network;
        let is_unlimited = network.kind_of(None).capacity.is_none() && network.channels.is_empty();
        let has_sets = aim == Aim::States && network.has(Feature::Duplicates);
        Self { aim, is_monitored, joins_first_send: is_unlimited && !is_monitored, has_sets }
    }

    /// Whether calls of different processes commute, if each makes all its sends at once.
    pub(super) fn do_calls_commute(self, table: &Table) -> bool {
        self.joins_first_send && (table.network.semantics == Semantics::P2p || table.network.is_unordered)
    }

    fn loss(self, envelope: &Envelope) -> Loss {
        let kind = envelope.kind;
        let can_wait = self.aim == Aim::States && kind.capacity.is_none();
        if !kind.is_lossy || can_wait && kind.is_unordered {
            Loss::Never
        } else if can_wait && !kind.is_duplicating && envelope.channel().is_none() {
            Loss::WhenPassed
        } else {
            Loss::AtSend
        }
    }

    fn is_in_set(self, envelope: &Envelope) -> bool {
        let kind = envelope.kind;
        self.aim == Aim::States && kind.is_unordered && kind.is_duplicating && kind.capacity.is_none()
    }

    fn commutes(envelope: &Envelope) -> bool {
        envelope.kind.capacity.is_none() && (envelope.kind.is_unordered || matches!(envelope.queue, Queue::Pair { .. }))
    }

    pub(super) fn list(self, table: &Table, configuration: &Configuration, listing: &mut Listing) {
        listing.moves.clear();
        if let Some(next) = table.ids().nth(configuration.rows.len()) {
            listing.add(table, Call::Start(next), Source::None);
            return;
        }
        let comes_next = |&&id: &&EnvelopeId| {
            let sender = table[id].sender;
            Self::commutes(&table[id])
                && configuration.next_send(table, sender) == Some(id)
                && !(self.is_monitored && configuration.can_crash(table, sender))
        };
        match configuration.unsent.iter().find(comes_next) {
            Some(&envelope) => self.list_own(table, configuration, table[envelope].sender, listing),
            None => self.list_all(table, configuration, listing),
        }
    }

    /// The moves of every process, once all have started.
    pub(super) fn list_all(self, table: &Table, configuration: &Configuration, listing: &mut Listing) {
        listing.moves.clear();
        // Sends come first, so that a witness interrupts a call only where it must.
        let is_sending = |process: &ProcessId| configuration.next_send(table, *process).is_some();
        table.ids().filter(is_sending).for_each(|process| self.list_own(table, configuration, process, listing));
        for queue in configuration.queues(table) {
            for reader in 0..table[queue[0]].deliveries().count() {
                self.list_receives(table, configuration, queue, reader, listing);
            }
        }
        table
            .ids()
            .filter(|process| !is_sending(process))
            .for_each(|process| self.list_own(table, configuration, process, listing));
    }

    /// What a process can do besides taking a queued message.
    fn list_own(self, table: &Table, configuration: &Configuration, process: ProcessId, listing: &mut Listing) {
        let row = configuration.rows[process.index()];
        match configuration.next_send(table, process) {
            None => drop(listing.add(table, Call::Timers(row), Source::None)),
            Some(sent) if table[sent].kind.is_rendezvous() => {
                for envelope in table[sent].deliveries() {
                    let reader = table[envelope].receiver;
                    if configuration.next_send(table, reader).is_none() {
                        listing.add(table, Call::Message(configuration.rows[reader.index()], envelope), Source::Handed);
                    }
                }
            }
            Some(sent) if configuration.has_room_for(table, sent) => {
                listing.moves.push(Move::Send { process, is_lost: false });
                listing
                    .moves
                    .extend((self.loss(&table[sent]) == Loss::AtSend).then_some(Move::Send { process, is_lost: true }));
            }
            Some(_) => {}
        }
        if configuration.can_crash(table, process) {
            listing.add(table, Call::Restart(row), Source::None);
        }
    }

    /// What one of the readers of a queue can take from it.
    fn list_receives(
        self,
        table: &Table,
        configuration: &Configuration,
        queue: &[EnvelopeId],
        reader: usize,
        listing: &mut Listing,
    ) {
        let delivered = |sent: EnvelopeId| EnvelopeId::new(sent.index() + reader);
        let first = &table[delivered(queue[0])];
        if configuration.next_send(table, first.receiver).is_some() {
            return;
        }
        let (row, kind) = (configuration.rows[first.receiver.index()], first.kind);
        let mut has_passed_a_message = false;
        for (at, &sent) in queue.iter().enumerate().filter(|&(at, sent)| !queue[..at].contains(sent)) {
            let source = |taking| match (has_passed_a_message, at == 0 || kind.is_unordered) {
                (true, _) => Source::AfterLoss,
                (false, true) => Source::Due(taking),
                (false, false) => Source::Behind(taking),
            };
            let call = Call::Message(row, delivered(sent));
            let answer =
                listing.add(table, call, source(if self.is_in_set(first) { Taking::Copy } else { Taking::Message }));
            if answer.is_some() && kind.is_duplicating && !self.is_in_set(first) {
                listing.add(table, call, source(Taking::Copy));
            }
            if !kind.is_unordered && answer != Some(Answer::Defers) {
                if self.loss(first) != Loss::WhenPassed {
                    break;
                }
                has_passed_a_message = true;
            }
        }
    }

    /// Makes a move, and tells `note` of each of its actions.
    #[inline]
    pub(super) fn apply(
        self,
        table: &Table,
        configuration: &mut Configuration,
        step: Move,
        mut note: impl FnMut(Action),
    ) {
        let mut perform = |configuration: &mut Configuration, action| {
            configuration.perform(table, action);
            note(action);
        };
        let (process, may_join, handing) = match step {
            Move::Send { process, is_lost } => {
                perform(configuration, Action::Send { process, is_lost });
                (process, false, None)
            }
            Move::Call(id, source) => {
                let (outcome, mut handing) = (&table[id], None);
                match (source, outcome.cause, outcome.from) {
                    (Source::Handed, Cause::Message(envelope), _) => {
                        handing = Some(table[envelope].sender);
                        perform(configuration, Action::Send { process: table[envelope].sender, is_lost: false });
                    }
                    (Source::AfterLoss, Cause::Message(envelope), Some(row)) => {
                        let is_in_the_way = |&other: &EnvelopeId| {
                            table[other].slot == table[envelope].slot
                                && table.on_message(row, other) != Some(Answer::Defers)
                        };
                        while let Some(lost) =
                            configuration.queued.iter().copied().find(is_in_the_way).filter(|&lost| lost != envelope)
                        {
                            perform(configuration, Action::Lose(lost));
                        }
                    }
                    _ => {}
                }
                let taking =
                    if let Source::Due(taking) | Source::Behind(taking) = source { taking } else { Taking::Message };
                perform(configuration, Action::Call(id, taking));
                if !step.has_successor(table) {
                    return;
                }
                (
                    outcome.process,
                    self.joins_first_send && matches!(outcome.cause, Cause::Message(_) | Cause::Timer(_)),
                    handing,
                )
            }
        };
        self.send_what_cannot_wait(table, configuration, process, may_join, &mut perform);
        if let Some(sender) = handing {
            self.send_what_cannot_wait(table, configuration, sender, false, &mut perform);
        }
    }

    #[inline]
    fn send_what_cannot_wait(
        self,
        table: &Table,
        configuration: &mut Configuration,
        process: ProcessId,
        mut may_join: bool,
        perform: &mut impl FnMut(&mut Configuration, Action),
    ) {
        while let Some(id) = configuration.next_send(table, process)
            && (std::mem::take(&mut may_join) || Self::commutes(&table[id]))
            && self.loss(&table[id]) != Loss::AtSend
            && !configuration.can_crash(table, process)
        {
            perform(configuration, Action::Send { process, is_lost: false });
        }
        self.merge_copies(table, configuration);
    }

    /// The real queue keeps the further copies, where they harm nothing.
    fn merge_copies(self, table: &Table, configuration: &mut Configuration) {
        if self.has_sets {
            configuration.queued.dedup_by(|one, other| one == other && self.is_in_set(&table[*one]));
        }
    }
}
