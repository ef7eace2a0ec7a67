//! The symmetry that a user declares for some handlers: its keys, and a test that it is one.

use std::hash::{BuildHasher, BuildHasherDefault};

use ksync_decide::embedding::Hasher;

use super::sorter::{Part, Renamer, Sorter};
use crate::handlers::context::{self, Reaction, RunOf, Trigger, TriggerOf};
use crate::handlers::error::ExploreError;
use crate::handlers::interner::Interner;
use crate::handlers::table::{Call, Cause, EnvelopeId, RowId, Table};
use crate::handlers::values::Values;
use crate::handlers::{Handlers, panics};
use crate::{ChannelId, Feature, ProcessId, Queue, Semantics};

type Rename<P, T> = Box<dyn Fn(&T, &dyn Fn(&P) -> P) -> T + Send + Sync>;

pub(in crate::handlers) struct Declaration<H: Handlers> {
    pub(in crate::handlers) members: Vec<H::Process>,
    pub(in crate::handlers) in_state: Rename<H::Process, H::State>,
    pub(in crate::handlers) in_message: Rename<H::Process, H::Message>,
}

/// The sender, and the receiver or the channel.
type Route = (u32, Result<u32, ChannelId>);

pub(in crate::handlers) struct Keys<'a, H: Handlers> {
    declaration: &'a Declaration<H>,
    sorter: Sorter,
    states: Interner<H::State>,
    envelopes: Interner<(Route, H::Message)>,
    /// Each envelope after what decides its place in a key.
    placed: Vec<(u64, u32)>,
}

/// The values of a table under renamings.
struct Renamed<'a, H: Handlers> {
    declaration: &'a Declaration<H>,
    table: &'a Table,
    values: &'a Values<H>,
}

struct Numbering<'a, H: Handlers> {
    renamed: Renamed<'a, H>,
    states: &'a mut Interner<H::State>,
    envelopes: &'a mut Interner<(Route, H::Message)>,
}

impl<H: Handlers> Renamed<'_, H> {
    fn process(&self, process: &H::Process, names: &[u32]) -> H::Process {
        let renamed = self.values.id(process).map(|id| self.values.process(ProcessId::new(names[id.index()] as usize)));
        renamed.unwrap_or(process).clone()
    }

    fn state(&self, state: &H::State, names: &[u32]) -> H::State {
        (self.declaration.in_state)(state, &|process| self.process(process, names))
    }

    fn message(&self, message: &H::Message, names: &[u32]) -> H::Message {
        (self.declaration.in_message)(message, &|process| self.process(process, names))
    }

    fn route(&self, envelope: EnvelopeId, names: &[u32]) -> Route {
        let envelope = &self.table[envelope];
        (names[envelope.sender.index()], envelope.channel().map_or(Ok(names[envelope.receiver.index()]), Err))
    }

    fn envelope(&self, envelope: EnvelopeId, names: &[u32]) -> (Route, H::Message) {
        (self.route(envelope, names), self.message(self.values.payload(self.table[envelope].payload), names))
    }
}

impl<H: Handlers> Renamer for Numbering<'_, H> {
    fn fingerprint(&self, part: Part, names: &[u32], contents: bool) -> u64 {
        let (renamed, hasher) = (&self.renamed, BuildHasherDefault::<Hasher>::default());
        match part {
            Part::Local(row) => {
                let &(owner, ref state) = &renamed.values.states[row as usize];
                hasher.hash_one((1, names[owner.index()], contents.then(|| renamed.state(state, names))))
            }
            Part::Envelope(id) if contents => {
                hasher.hash_one((2, renamed.envelope(EnvelopeId::new(id as usize), names)))
            }
            Part::Envelope(id) => hasher.hash_one((2, renamed.route(EnvelopeId::new(id as usize), names))),
            Part::Shared(_) => 0,
        }
    }

    fn number(&mut self, part: Part, names: &[u32]) -> u32 {
        let renamed = &self.renamed;
        (match part {
            Part::Local(row) => {
                self.states.number(renamed.state(renamed.values.state(RowId::new(row as usize)), names))
            }
            Part::Envelope(id) => self.envelopes.number(renamed.envelope(EnvelopeId::new(id as usize), names)),
            Part::Shared(_) => 0,
        }) as u32
    }
}

impl<'a, H: Handlers> Keys<'a, H> {
    pub(in crate::handlers) fn new(declaration: &'a Declaration<H>, sorter: Sorter) -> Self {
        Self { declaration, sorter, states: Interner::default(), envelopes: Interner::default(), placed: Vec::new() }
    }

    /// Appends the key of a configuration in which all have started.
    pub(in crate::handlers) fn append_key(
        &mut self,
        (table, values): (&Table, &Values<H>),
        rows: &[RowId],
        [unsent, queued]: [&[EnvelopeId]; 2],
        key: &mut Vec<u32>,
    ) {
        let renamed = Renamed { declaration: self.declaration, table, values };
        let mut numbering = Numbering { renamed, states: &mut self.states, envelopes: &mut self.envelopes };
        let (local, envelope) =
            (|row: &RowId| Part::Local(row.index() as u32), |id: &EnvelopeId| Part::Envelope(id.index() as u32));
        let renaming =
            self.sorter.sort(&numbering, rows.iter().map(local).chain(unsent.iter().chain(queued).map(envelope)));

        let start = key.len();
        key.resize(start + rows.len(), 0);
        for (at, row) in rows.iter().enumerate() {
            key[start + self.sorter.names(renaming)[at] as usize] =
                self.sorter.renamed(&mut numbering, local(row), renaming);
        }
        for (envelopes, are_sent) in [(unsent, false), (queued, true)] {
            self.placed.clear();
            for id in envelopes {
                let (number, own) = (self.sorter.renamed(&mut numbering, envelope(id), renaming), &table[*id]);
                let name = |process: ProcessId| self.sorter.names(renaming)[process.index()];
                let slot = match own.queue {
                    _ if !are_sent => name(own.sender),
                    Queue::Pair { receiver, sender } => name(receiver) * rows.len() as u32 + name(sender),
                    Queue::Mailbox(receiver) => name(receiver),
                    _ => own.slot,
                };
                let rank = if are_sent && own.kind.is_unordered { number } else { 0 };
                self.placed.push((u64::from(slot) << u32::BITS | u64::from(rank), number));
            }
            self.placed.sort_by_key(|&(place, _)| place);
            key.extend(self.placed.iter().map(|&(_, number)| number));
        }
    }

    /// Makes a call as it is and renamed, and compares. `turn` picks the renaming.
    pub(in crate::handlers) fn test(
        &self,
        handlers: &H,
        (table, values): (&Table, &Values<H>),
        call: Call,
        turn: usize,
    ) -> Result<(), ExploreError> {
        let (process, Some(row)) = table.subject(call) else { return Ok(()) };
        let (renamed, names) =
            (Renamed { declaration: self.declaration, table, values }, &self.sorter.generators()[turn % 2]);
        let (me, state) = (values.process(process), values.state(row));
        let trigger = match call {
            Call::Message(_, envelope) => Some(values.trigger(table, Cause::Message(envelope))),
            Call::Restart(_) => Some(Trigger::Restart),
            Call::Start(_) | Call::Timers(_) => None,
        };
        let other_trigger = trigger.clone().map(|trigger| match trigger {
            Trigger::Message(from, message) => {
                Trigger::Message(renamed.process(&from, names), renamed.message(&message, names))
            }
            other => other,
        });
        let rename = |run: RunOf<H>| {
            run.map(|Reaction { state, sends, channels }| {
                // The receiver of a message on a channel means nothing.
                let sends = sends.iter().zip(&channels).map(|((to, message), channel)| {
                    (
                        if channel.is_some() { to.clone() } else { renamed.process(to, names) },
                        renamed.message(message, names),
                    )
                });
                Reaction { state: renamed.state(&state, names), sends: sends.collect(), channels }
            })
        };

        let (other, other_state) = (renamed.process(me, names), renamed.state(state, names));
        let in_order = |run| in_order_of_receivers(handlers, (table, values), &other, run);
        let expected: Vec<RunOf<H>> =
            behaviour(handlers, me, state, trigger.as_ref()).into_iter().map(rename).map(in_order).collect();
        let found: Vec<RunOf<H>> =
            behaviour(handlers, &other, &other_state, other_trigger.as_ref()).into_iter().map(in_order).collect();
        let reads_alike = table
            .network
            .channels
            .iter()
            .all(|channel| handlers.reads(me, &channel.name) == handlers.reads(&other, &channel.name));
        if expected.iter().all(|run| found.contains(run))
            && found.iter().all(|run| expected.contains(run))
            && handlers.may_crash(me, state) == handlers.may_crash(&other, &other_state)
            && reads_alike
        {
            return Ok(());
        }
        let describe = |process: &H::Process, state: &H::State, trigger: Option<TriggerOf<H>>| {
            format!(
                "{process:?} in state {state:?} {}",
                trigger.map_or("has its timers fire".to_owned(), |trigger| trigger.to_string())
            )
        };
        Err(ExploreError::NotSymmetric([describe(me, state, trigger), describe(&other, &other_state, other_trigger)]))
    }

    pub(in crate::handlers) fn bytes(&self) -> usize {
        self.sorter.bytes() + self.states.bytes() + self.envelopes.bytes()
    }
}

/// Without a trigger, that of all its timers.
fn behaviour<H: Handlers>(
    handlers: &H,
    me: &H::Process,
    state: &H::State,
    trigger: Option<&TriggerOf<H>>,
) -> Vec<RunOf<H>> {
    let timers = || handlers.timers(me, state).into_iter().map(Trigger::Timer).collect();
    let triggers: Vec<TriggerOf<H>> = trigger.map_or_else(timers, |trigger| vec![trigger.clone()]);
    let runs = |trigger| panics::catch(|| context::runs(handlers, me, Some(state), trigger)).ok().flatten();
    triggers.iter().filter_map(runs).flatten().collect()
}

/// A broadcast goes out in another order once the receivers are renamed. Where that order cannot matter, it is undone.
fn in_order_of_receivers<H: Handlers>(
    handlers: &H,
    (table, values): (&Table, &Values<H>),
    me: &H::Process,
    mut run: RunOf<H>,
) -> RunOf<H> {
    let network = &table.network;
    let do_sends_commute = (network.semantics == Semantics::P2p || network.is_unordered)
        && !network.has(Feature::Capacity)
        && !network.has(Feature::Rendezvous);
    if let Ok(reaction) = &mut run
        && do_sends_commute
        && reaction.channels.iter().all(Option::is_none)
        && (network.is_lossy || !handlers.may_crash(me, &reaction.state))
    {
        reaction.sends.sort_by_key(|(to, _)| values.id(to));
    }
    run
}
