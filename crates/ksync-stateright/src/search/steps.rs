//! The steps of a model, as stateright defines them.

use stateright::actor::{Actor, ActorModel, ActorModelAction, Id, LossyNetwork, Network};

use super::calls::{ActionOf, CallId, Calls, Cause, Direction, EnvelopeId, Panic};
use super::configuration::Configuration;
use crate::{History, network};

#[derive(Clone, Copy)]
pub(super) enum Step {
    Drop(EnvelopeId),
    Call(CallId),
}

pub(super) struct Steps<'m, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    model: &'m ActorModel<A, C, H>,
    pub(super) calls: Calls<'m, A, C, H>,
    is_ordered: bool,
    is_duplicating: bool,
}

impl<'m, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Steps<'m, A, C, H> {
    pub(super) fn new(model: &'m ActorModel<A, C, H>) -> Self {
        let (is_ordered, is_duplicating) =
            (network::is_ordered(&model.init_network), network::is_duplicating(&model.init_network));
        Self { model, calls: Calls::new(model), is_ordered, is_duplicating }
    }

    pub(super) fn initial(&mut self, promises: usize) -> Result<Configuration, Panic<A>> {
        let last_delivered = match &self.model.init_network {
            Network::UnorderedDuplicating(_, Some(last)) => Some(self.calls.number_envelope(last.clone())),
            _ => None,
        };
        let history = self.calls.number_history(self.model.init_history.clone());
        let mut first = Configuration {
            locals: Vec::new(),
            history,
            last_delivered,
            were_met: vec![false; promises],
            in_flight: Vec::new(),
        };
        for envelope in network::envelopes(&self.model.init_network) {
            let envelope = self.calls.number_envelope(envelope);
            self.put(&mut first, envelope);
        }
        for id in (0..self.model.actors.len()).map(Id::from) {
            let (local, sends) = self.calls.start(id)?;
            first.locals.push(local);
            sends.into_iter().for_each(|envelope| self.send(&mut first, envelope));
        }
        Ok(first)
    }

    pub(super) fn list(&mut self, configuration: &Configuration, steps: &mut Vec<Step>) -> Result<(), Panic<A>> {
        steps.clear();
        let mut previous = None;
        for &envelope in &configuration.in_flight {
            let route = self.calls.route(envelope);
            let is_hidden =
                |before| if self.is_ordered { self.calls.route(before) == route } else { before == envelope };
            if previous.replace(envelope).is_some_and(is_hidden) {
                continue;
            }
            steps.extend((self.model.lossy_network == LossyNetwork::Yes).then_some(Step::Drop(envelope)));
            if let Some(&local) = configuration.locals.get(usize::from(route.1)) {
                steps.extend(self.calls.deliver(local, envelope)?.map(Step::Call));
            }
        }
        let down = || configuration.locals.iter().filter(|&&local| self.calls.local(local).is_down).count();
        let may_crash = self.model.max_crashes > 0 && down() < self.model.max_crashes;
        for &local in &configuration.locals {
            steps.extend(self.calls.stimulate(local)?.map(Step::Call));
            if may_crash {
                steps.extend(self.calls.crash(local)?.map(Step::Call));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn take(&mut self, configuration: &mut Configuration, step: Step) {
        let id = match step {
            Step::Drop(envelope) => return remove(configuration, envelope),
            Step::Call(id) => id,
        };
        let call = self.calls.call(id);
        configuration.locals[call.actor as usize] = call.to;
        if let Cause::Message(envelope) = call.cause {
            if self.is_duplicating {
                configuration.last_delivered = Some(envelope);
            } else {
                remove(configuration, envelope);
            }
            configuration.history = self.calls.record(configuration.history, envelope, Direction::In);
        }
        for position in self.calls.sends(id) {
            self.send(configuration, self.calls.sent(position));
        }
    }

    fn send(&mut self, configuration: &mut Configuration, envelope: EnvelopeId) {
        configuration.history = self.calls.record(configuration.history, envelope, Direction::Out);
        self.put(configuration, envelope);
    }

    fn put(&self, Configuration { in_flight, .. }: &mut Configuration, envelope: EnvelopeId) {
        let at = match self.is_ordered {
            true => in_flight.partition_point(|&other| self.calls.route(other) <= self.calls.route(envelope)),
            false => in_flight.partition_point(|&other| other < envelope),
        };
        if !(self.is_duplicating && in_flight.get(at) == Some(&envelope)) {
            in_flight.insert(at, envelope);
        }
    }

    pub(super) fn action(&self, step: Step) -> ActionOf<A> {
        match step {
            Step::Drop(envelope) => ActorModelAction::Drop(self.calls.envelope(envelope).clone()),
            Step::Call(call) => self.calls.action(call),
        }
    }
}

fn remove(Configuration { in_flight, .. }: &mut Configuration, envelope: EnvelopeId) {
    if let Some(at) = in_flight.iter().position(|&other| other == envelope) {
        in_flight.remove(at);
    }
}
