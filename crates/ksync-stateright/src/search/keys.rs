//! One key for the states that differ only in the names of interchangeable actors.

use std::hash::{BuildHasher, BuildHasherDefault};

use ksync::handlers::embedding::{Hasher, Interner, Part, Renamer, Sorter, catch};
use stateright::actor::{Actor, ActorModel, Envelope, Id};

use super::calls::{CallId, Calls, Cause, EnvelopeId, HistoryId, LocalId};
use super::configuration::Configuration;
use crate::actor_state::{self, Reaction, StateOf, Stimulus};
use crate::symmetry::Symmetry;
use crate::{History, network};

pub(super) struct Keys<'a, A: Actor, H> {
    symmetry: &'a Symmetry<A, H>,
    sorter: Sorter,
    numbers: Numbers<A, H>,
    is_ordered: bool,
    /// Each envelope after what decides its place in a key.
    placed: Vec<((Id, Id), u32)>,
    key: Vec<u32>,
}

/// The renamed values.
struct Numbers<A: Actor, H> {
    states: Interner<StateOf<A>>,
    envelopes: Interner<Envelope<A::Msg>>,
    histories: Interner<H>,
}

struct Numbering<'a, 'm, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    symmetry: &'a Symmetry<A, H>,
    calls: &'a Calls<'m, A, C, H>,
    numbers: &'a mut Numbers<A, H>,
}

fn new_name(names: &[u32], id: Id) -> Id {
    names.get(usize::from(id)).map_or(id, |&name| Id::from(name as usize))
}

impl<A: Actor, H> Symmetry<A, H> {
    fn state(&self, state: &StateOf<A>, names: &[u32]) -> StateOf<A> {
        (self.in_state)(state, &|id| new_name(names, id))
    }

    fn envelope(&self, Envelope { src, dst, msg }: &Envelope<A::Msg>, names: &[u32]) -> Envelope<A::Msg> {
        Envelope {
            src: new_name(names, *src),
            dst: new_name(names, *dst),
            msg: (self.in_message)(msg, &|id| new_name(names, id)),
        }
    }

    fn history(&self, history: &H, names: &[u32]) -> H {
        (self.in_history)(history, &|id| new_name(names, id))
    }
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Renamer for Numbering<'_, '_, A, C, H> {
    fn fingerprint(&self, part: Part, names: &[u32], contents: bool) -> u64 {
        let (symmetry, calls, hasher) = (self.symmetry, self.calls, BuildHasherDefault::<Hasher>::default());
        match part {
            Part::Local(number) => {
                let local = LocalId::new(number as usize);
                hasher.hash_one((
                    1,
                    new_name(names, calls.owner(local)),
                    contents.then(|| symmetry.state(calls.local(local), names)),
                ))
            }
            Part::Envelope(number) => {
                let envelope = calls.envelope(EnvelopeId::new(number as usize));
                let route = [envelope.src, envelope.dst].map(|id| new_name(names, id));
                hasher.hash_one((2, route, contents.then(|| symmetry.envelope(envelope, names))))
            }
            Part::Shared(number) => hasher
                .hash_one(contents.then(|| symmetry.history(calls.history(HistoryId::new(number as usize)), names))),
        }
    }

    fn number(&mut self, part: Part, names: &[u32]) -> u32 {
        let (symmetry, calls, Numbers { states, envelopes, histories }) =
            (self.symmetry, self.calls, &mut *self.numbers);
        (match part {
            Part::Local(number) => states.number(symmetry.state(calls.local(LocalId::new(number as usize)), names)),
            Part::Envelope(number) => {
                envelopes.number(symmetry.envelope(calls.envelope(EnvelopeId::new(number as usize)), names))
            }
            Part::Shared(number) => {
                histories.number(symmetry.history(calls.history(HistoryId::new(number as usize)), names))
            }
        }) as u32
    }
}

impl<'a, A: Actor<Msg: Ord, Timer: Ord>, H: History> Keys<'a, A, H> {
    /// `None` unless two actors or more are interchangeable.
    pub(super) fn new<C>(model: &ActorModel<A, C, H>, symmetry: &'a Symmetry<A, H>) -> Option<Self> {
        let sorter = Sorter::new(model.actors.len(), symmetry.members.iter().map(|&id| id.into()))?;
        let numbers =
            Numbers { states: Interner::default(), envelopes: Interner::default(), histories: Interner::default() };
        Some(Self {
            symmetry,
            sorter,
            numbers,
            is_ordered: network::is_ordered(&model.init_network),
            placed: Vec::new(),
            key: Vec::new(),
        })
    }

    pub(super) fn key<C>(&mut self, calls: &Calls<'_, A, C, H>, configuration: &Configuration) -> &[u32] {
        let Configuration { locals, history, last_delivered, were_met, in_flight } = configuration;
        let numbering = &mut Numbering { symmetry: self.symmetry, calls, numbers: &mut self.numbers };
        let (local, envelope) =
            (|id: &LocalId| Part::Local(id.index() as u32), |id: &EnvelopeId| Part::Envelope(id.index() as u32));
        let history = Part::Shared(history.index() as u32);
        let parts =
            locals.iter().map(local).chain(in_flight.iter().chain(last_delivered).map(envelope)).chain([history]);
        let (renaming, sorter, key) = (self.sorter.sort(numbering, parts), &mut self.sorter, &mut self.key);

        key.clear();
        key.resize(locals.len(), 0);
        for (at, id) in locals.iter().enumerate() {
            key[sorter.names(renaming)[at] as usize] = sorter.renamed(numbering, local(id), renaming);
        }
        key.push(sorter.renamed(numbering, history, renaming));
        key.push(last_delivered.map_or(0, |last| 1 + sorter.renamed(numbering, envelope(&last), renaming)));
        key.extend(were_met.iter().map(|&was_met| u32::from(was_met)));
        self.placed.clear();
        for id in in_flight {
            let (number, (src, dst)) = (sorter.renamed(numbering, envelope(id), renaming), calls.route(*id));
            self.placed.push(((new_name(sorter.names(renaming), src), new_name(sorter.names(renaming), dst)), number));
        }
        self.placed.sort_by_key(|&(route, number)| (route, if self.is_ordered { 0 } else { number }));
        key.extend(self.placed.iter().map(|&(_, number)| number));
        key
    }

    /// Whether a call, once it is renamed, does what its renaming says. `turn` picks the renaming.
    pub(super) fn is_symmetric<C>(
        &self,
        model: &ActorModel<A, C, H>,
        calls: &Calls<'_, A, C, H>,
        id: CallId,
        turn: usize,
    ) -> bool {
        let (call, symmetry, names) = (calls.call(id), self.symmetry, &self.sorter.generators()[turn % 2]);
        let (me, state) = (new_name(names, calls.owner(call.from)), symmetry.state(calls.local(call.from), names));
        let actor = &model.actors[usize::from(me)];
        let reactions = catch(|| -> Vec<Reaction<A>> {
            match call.cause {
                Cause::Message(envelope) => {
                    let Envelope { src, msg, .. } = symmetry.envelope(calls.envelope(envelope), names);
                    actor_state::deliver(actor, me, &state, (src, &msg), self.is_ordered).into_iter().collect()
                }
                Cause::Stimulus(_) => {
                    let stimuli = actor_state::stimuli::<A>(&state).chain(state.is_down.then_some(Stimulus::Recover));
                    stimuli.filter_map(|stimulus| actor_state::stimulate(actor, me, &state, &stimulus)).collect()
                }
                Cause::Crash => vec![(actor_state::crash::<A>(&state), Vec::new())],
            }
        });
        // A broadcast goes out in another order once the receivers are renamed.
        let in_order = |mut sends: Vec<(Id, A::Msg)>| {
            sends.sort_by_key(|&(to, _)| to);
            sends
        };
        let sends = calls.sends(id).map(|at| symmetry.envelope(calls.envelope(calls.sent(at)), names));
        let expected =
            (symmetry.state(calls.local(call.to), names), in_order(sends.map(|sent| (sent.dst, sent.msg)).collect()));
        reactions.unwrap_or_default().into_iter().any(|(state, sends)| (state, in_order(sends)) == expected)
    }

    pub(super) fn bytes(&self) -> usize {
        self.sorter.bytes()
            + self.numbers.states.bytes()
            + self.numbers.envelopes.bytes()
            + self.numbers.histories.bytes()
    }
}
