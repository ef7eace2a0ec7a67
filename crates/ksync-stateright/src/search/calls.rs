//! The calls of the actors and of the history's recorders. Each is made once, and remembered by numbers.

use std::ops::Range;

use ksync::handlers::embedding::HashMap;
use ksync::handlers::embedding::{Interner, catch};
use ksync::msc::id_type;
use stateright::actor::{Actor, ActorModel, ActorModelAction, Envelope, Id};

use crate::actor_state::{self, Reaction, StateOf, Stimulus, StimulusOf};
use crate::{History, network};

id_type! {
    /// An actor in one of its states.
    pub(super) LocalId
}

id_type! {
    pub(super) EnvelopeId
}

id_type! {
    pub(super) HistoryId
}

id_type! {
    /// A call that has an effect.
    pub(super) CallId
}

pub(crate) type ActionOf<A> = ActorModelAction<<A as Actor>::Msg, <A as Actor>::Timer, <A as Actor>::Random>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Message(EnvelopeId),
    /// By its position among those of the state.
    Stimulus(u32),
    Crash,
}

pub(super) struct Call {
    pub(super) actor: u32,
    pub(super) from: LocalId,
    pub(super) cause: Cause,
    pub(super) to: LocalId,
    sends: Range<u32>,
}

/// A call that panics, with the message.
pub(super) struct Panic<A: Actor> {
    /// `None` if it is a first start.
    pub(super) action: Option<ActionOf<A>>,
    pub(super) actor: Id,
    pub(super) message: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    In,
    Out,
}

#[derive(Default)]
struct Spontaneous {
    stimuli: Option<Range<u32>>,
    crash: Option<CallId>,
}

pub(super) struct Calls<'m, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    model: &'m ActorModel<A, C, H>,
    locals: Interner<(Id, StateOf<A>)>,
    envelopes: Interner<Envelope<A::Msg>>,
    histories: Interner<H>,
    /// By envelope: its source and its destination.
    routes: Vec<(Id, Id)>,
    calls: Vec<Call>,
    sends: Vec<EnvelopeId>,
    deliveries: HashMap<(LocalId, EnvelopeId), Option<CallId>>,
    /// By local state.
    spontaneous: Vec<Spontaneous>,
    recordings: HashMap<(HistoryId, EnvelopeId, Direction), HistoryId>,
}

impl<'m, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Calls<'m, A, C, H> {
    pub(super) fn new(model: &'m ActorModel<A, C, H>) -> Self {
        let (locals, envelopes, histories, routes, calls, sends, deliveries, spontaneous, recordings) =
            Default::default();
        Self { model, locals, envelopes, histories, routes, calls, sends, deliveries, spontaneous, recordings }
    }

    pub(super) fn local(&self, local: LocalId) -> &StateOf<A> {
        &self.locals[local.index()].1
    }

    pub(super) fn owner(&self, local: LocalId) -> Id {
        self.locals[local.index()].0
    }

    pub(super) fn envelope(&self, envelope: EnvelopeId) -> &Envelope<A::Msg> {
        &self.envelopes[envelope.index()]
    }

    pub(super) fn route(&self, envelope: EnvelopeId) -> (Id, Id) {
        self.routes[envelope.index()]
    }

    pub(super) fn history(&self, history: HistoryId) -> &H {
        &self.histories[history.index()]
    }

    pub(super) fn call(&self, call: CallId) -> &Call {
        &self.calls[call.index()]
    }

    pub(super) fn count(&self) -> usize {
        self.calls.len()
    }

    /// Positions for [`Calls::sent`].
    pub(super) fn sends(&self, call: CallId) -> Range<u32> {
        self.call(call).sends.clone()
    }

    pub(super) fn sent(&self, position: u32) -> EnvelopeId {
        self.sends[position as usize]
    }

    pub(super) fn number_envelope(&mut self, envelope: Envelope<A::Msg>) -> EnvelopeId {
        let (route, number) = ((envelope.src, envelope.dst), self.envelopes.number(envelope));
        self.routes.resize(self.envelopes.count(), route);
        EnvelopeId::new(number)
    }

    pub(super) fn number_history(&mut self, history: H) -> HistoryId {
        HistoryId::new(self.histories.number(history))
    }

    fn number_local(&mut self, id: Id, state: StateOf<A>) -> LocalId {
        let number = self.locals.number((id, state));
        self.spontaneous.resize_with(self.locals.count(), Spontaneous::default);
        LocalId::new(number)
    }

    pub(super) fn start(&mut self, id: Id) -> Result<(LocalId, Vec<EnvelopeId>), Panic<A>> {
        let start = catch(|| actor_state::start(&self.model.actors[usize::from(id)], id, None));
        let (state, sends) = start.map_err(|message| Panic { action: None, actor: id, message })?;
        let sends = sends.into_iter().map(|(dst, msg)| self.number_envelope(Envelope { src: id, dst, msg })).collect();
        Ok((self.number_local(id, state), sends))
    }

    #[inline]
    pub(super) fn deliver(&mut self, local: LocalId, envelope: EnvelopeId) -> Result<Option<CallId>, Panic<A>> {
        if let Some(&known) = self.deliveries.get(&(local, envelope)) {
            return Ok(known);
        }
        let call = self.make(local, Cause::Message(envelope))?;
        self.deliveries.insert((local, envelope), call);
        Ok(call)
    }

    /// Its timeouts and its random choices or, if it is down, its recovery.
    #[inline]
    pub(super) fn stimulate(
        &mut self,
        local: LocalId,
    ) -> Result<impl Iterator<Item = CallId> + use<A, C, H>, Panic<A>> {
        let calls = match self.spontaneous[local.index()].stimuli.clone() {
            Some(known) => known,
            None => {
                let first = self.calls.len() as u32;
                for at in 0..self.stimuli(local).count() {
                    self.make(local, Cause::Stimulus(at as u32))?;
                }
                self.spontaneous[local.index()].stimuli.insert(first..self.calls.len() as u32).clone()
            }
        };
        Ok(calls.map(|at| CallId::new(at as usize)))
    }

    pub(super) fn crash(&mut self, local: LocalId) -> Result<Option<CallId>, Panic<A>> {
        if self.spontaneous[local.index()].crash.is_none() {
            self.spontaneous[local.index()].crash = self.make(local, Cause::Crash)?;
        }
        Ok(self.spontaneous[local.index()].crash)
    }

    fn stimuli(&self, local: LocalId) -> impl Iterator<Item = StimulusOf<A>> {
        actor_state::stimuli::<A>(self.local(local)).chain(self.local(local).is_down.then_some(Stimulus::Recover))
    }

    fn run(&self, local: LocalId, cause: Cause) -> Result<Option<Reaction<A>>, Panic<A>> {
        let &(id, ref state) = &self.locals[local.index()];
        let actor = &self.model.actors[usize::from(id)];
        let run = || match cause {
            Cause::Message(_) if state.is_down => None,
            Cause::Message(envelope) => {
                let Envelope { src, msg, .. } = self.envelope(envelope);
                actor_state::deliver(actor, id, state, (*src, msg), network::is_ordered(&self.model.init_network))
            }
            Cause::Stimulus(at) => actor_state::stimulate(actor, id, state, &self.stimuli(local).nth(at as usize)?),
            Cause::Crash => (!state.is_down).then(|| (actor_state::crash::<A>(state), Vec::new())),
        };
        catch(run).map_err(|message| Panic { action: Some(self.action_for(local, cause)), actor: id, message })
    }

    fn make(&mut self, from: LocalId, cause: Cause) -> Result<Option<CallId>, Panic<A>> {
        let Some((state, sends)) = self.run(from, cause)? else { return Ok(None) };
        let (id, first) = (self.locals[from.index()].0, self.sends.len() as u32);
        for (dst, msg) in sends {
            let envelope = self.number_envelope(Envelope { src: id, dst, msg });
            self.sends.push(envelope);
        }
        let to = self.number_local(id, state);
        self.calls.push(Call { actor: usize::from(id) as u32, from, cause, to, sends: first..self.sends.len() as u32 });
        Ok(Some(CallId::new(self.calls.len() - 1)))
    }

    /// Whether a second run of a call gives the same.
    pub(super) fn is_confirmed(&self, id: CallId) -> bool {
        let call = self.call(id);
        let Ok(Some((state, sends))) = self.run(call.from, call.cause) else { return false };
        let earlier =
            self.sends(id).map(|at| self.envelope(self.sent(at))).map(|envelope| (&envelope.dst, &envelope.msg));
        state == *self.local(call.to) && earlier.eq(sends.iter().map(|(dst, msg)| (dst, msg)))
    }

    /// The deliveries that had no effect.
    pub(super) fn ignored(&self) -> impl Iterator<Item = (LocalId, Cause)> {
        self.deliveries
            .iter()
            .filter(|(_, call)| call.is_none())
            .map(|(&(local, envelope), _)| (local, Cause::Message(envelope)))
    }

    pub(super) fn is_still_ignored(&self, local: LocalId, cause: Cause) -> bool {
        matches!(self.run(local, cause), Ok(None))
    }

    pub(super) fn action(&self, call: CallId) -> ActionOf<A> {
        self.action_for(self.call(call).from, self.call(call).cause)
    }

    pub(super) fn action_for(&self, local: LocalId, cause: Cause) -> ActionOf<A> {
        let actor = self.locals[local.index()].0;
        match cause {
            Cause::Message(envelope) => {
                let Envelope { src, dst, msg } = self.envelope(envelope).clone();
                ActorModelAction::Deliver { src, dst, msg }
            }
            Cause::Crash => ActorModelAction::Crash(actor),
            Cause::Stimulus(at) => match self.stimuli(local).nth(at as usize) {
                Some(Stimulus::Timeout(timer)) => ActorModelAction::Timeout(actor, timer),
                Some(Stimulus::Random(key, random)) => ActorModelAction::SelectRandom { actor, key, random },
                Some(Stimulus::Recover) | None => ActorModelAction::Recover(actor),
            },
        }
    }

    #[inline]
    pub(super) fn record(&mut self, history: HistoryId, envelope: EnvelopeId, direction: Direction) -> HistoryId {
        if size_of::<H>() == 0 {
            return history;
        } else if let Some(&known) = self.recordings.get(&(history, envelope, direction)) {
            return known;
        }
        let recorder = if direction == Direction::In { self.model.record_msg_in } else { self.model.record_msg_out };
        let &Envelope { src, dst, ref msg } = self.envelope(envelope);
        let next = recorder(&self.model.cfg, self.history(history), Envelope { src, dst, msg });
        let next = next.map_or(history, |next| self.number_history(next));
        self.recordings.insert((history, envelope, direction), next);
        next
    }

    pub(super) fn bytes(&self) -> usize {
        let values = self.locals.bytes()
            + self.locals.count() * size_of::<A::State>()
            + self.envelopes.bytes()
            + self.histories.bytes();
        let lists = size_of_val(&self.calls[..]) + size_of_val(&self.sends[..]) + size_of_val(&self.spontaneous[..]);
        values + lists + (self.deliveries.capacity() + self.recordings.capacity()) * size_of::<[u32; 5]>()
    }
}
