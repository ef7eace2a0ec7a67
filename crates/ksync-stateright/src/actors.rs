//! Actors as ksync's message handlers.

use std::fmt::{self, Debug};
use std::ops::Deref;

use ksync::handlers::{Claims, Context, Handlers};
use ksync::{Channel, Checker, Network, Property, Semantics};
use stateright::actor::{Actor, ActorModel, Envelope, Id, LossyNetwork};

use crate::actor_state::{self, Reaction, StateOf, Stimulus, StimulusOf};
use crate::{History, network};

/// The actors of a model on its network, as [`Handlers`]: with timers, random choices, storage, loss and crashes, but
/// without the model's properties, history and boundary, which see the whole state. They get into exactly the
/// combinations of states that stateright finds without that boundary.
///
/// A crash and its recovery are one step, which counts as a timer. Nothing that an actor sees tells that apart from being
/// down for a while.
pub struct Actors<A: Actor> {
    actors: Vec<A>,
    initial: Vec<Envelope<A::Msg>>,
    network: Network,
    can_crash: bool,
}

/// A message of the actors, which it dereferences to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Message<M> {
    pub(crate) content: M,
    /// Only if it is on the network from the start, and its source is no actor.
    pub(crate) outside_source: Option<Id>,
}

impl<M> Deref for Message<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.content
    }
}

impl<M: Debug> Debug for Message<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.content.fmt(f)?;
        self.outside_source.iter().try_for_each(|source| write!(f, " of {source:?}"))
    }
}

/// No claim yet, and none of the properties that ksync would also ask. Those suit few of stateright's models, where no
/// actor says when it may rest, and an ignored message stays on the network.
pub fn claims<A: Actor<Timer: Ord>>() -> Claims<Actors<A>>
where
    StateOf<A>: Send + Sync + 'static,
{
    Claims::new().checker(Checker::new().only([Property::BadStates]))
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> From<ActorModel<A, C, H>> for Actors<A> {
    fn from(model: ActorModel<A, C, H>) -> Self {
        let is_actor = |id: Id| usize::from(id) < model.actors.len();
        let mut initial = network::envelopes(&model.init_network);
        initial.retain(|envelope| is_actor(envelope.dst));

        let mut network = Network::new(Semantics::P2p);
        network.is_lossy = model.lossy_network == LossyNetwork::Yes;
        network.is_unordered = !network::is_ordered(&model.init_network);
        network.is_duplicating = network::is_duplicating(&model.init_network);
        let mut channels: Vec<String> =
            initial.iter().filter(|envelope| !is_actor(envelope.src)).map(channel_of).collect();
        channels.dedup();
        let network = channels.iter().fold(network, |network, name| network.with_channel(Channel::new(name)));
        Self { can_crash: model.max_crashes > 0, actors: model.actors, initial, network }
    }
}

/// What comes from no actor has a channel of its own, on which the receiver puts it at its start.
fn channel_of<M>(envelope: &Envelope<M>) -> String {
    format!("{:?} to {:?}", envelope.src, envelope.dst)
}

impl<A: Actor<Timer: Ord>> Actors<A>
where
    StateOf<A>: Send + Sync + 'static,
{
    fn actor(&self, context: &Context<'_, Self>) -> (&A, Id) {
        (&self.actors[usize::from(*context.me())], *context.me())
    }

    fn is_actor(&self, id: Id) -> bool {
        usize::from(id) < self.actors.len()
    }

    fn send(&self, (state, sends): Reaction<A>, context: &mut Context<'_, Self>) -> StateOf<A> {
        for (to, content) in sends.into_iter().filter(|&(to, _)| self.is_actor(to)) {
            context.send(to, Message { content, outside_source: None });
        }
        state
    }

    fn react(&self, state: &mut StateOf<A>, reaction: Option<Reaction<A>>, context: &mut Context<'_, Self>) {
        match reaction {
            Some(reaction) => *state = self.send(reaction, context),
            None => context.refuse(),
        }
    }
}

impl<A: Actor<Timer: Ord>> Handlers for Actors<A>
where
    StateOf<A>: Send + Sync + 'static,
{
    type Process = Id;
    type State = StateOf<A>;
    type Message = Message<A::Msg>;
    type Timer = StimulusOf<A>;

    fn processes(&self) -> Vec<Id> {
        (0..self.actors.len()).map(Id::from).collect()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> StateOf<A> {
        let (actor, me) = self.actor(context);
        for envelope in &self.initial {
            let message = |outside_source| Message { content: envelope.msg.clone(), outside_source };
            if envelope.src == me {
                context.send(envelope.dst, message(None));
            } else if envelope.dst == me && !self.is_actor(envelope.src) {
                context.send_on(&channel_of(envelope), message(Some(envelope.src)));
            }
        }
        self.send(actor_state::start(actor, me, None), context)
    }

    fn on_message(&self, state: &mut StateOf<A>, &from: &Id, message: &Self::Message, context: &mut Context<'_, Self>) {
        let ((actor, me), source) = (self.actor(context), message.outside_source.unwrap_or(from));
        let reaction = actor_state::deliver(actor, me, state, (source, &message.content), !self.network.is_unordered);
        self.react(state, reaction, context);
    }

    fn timers(&self, _: &Id, state: &StateOf<A>) -> Vec<StimulusOf<A>> {
        actor_state::stimuli::<A>(state).chain(self.can_crash.then_some(Stimulus::Recover)).collect()
    }

    fn on_timer(&self, state: &mut StateOf<A>, stimulus: &StimulusOf<A>, context: &mut Context<'_, Self>) {
        let (actor, me) = self.actor(context);
        let reaction = actor_state::stimulate(actor, me, state, stimulus);
        self.react(state, reaction, context);
    }

    fn may_rest(&self, _: &Id, _: &StateOf<A>) -> bool {
        true
    }

    fn network(&self) -> Network {
        self.network.clone()
    }

    fn reads(&self, &process: &Id, channel: &str) -> bool {
        self.initial.iter().any(|envelope| envelope.dst == process && channel_of(envelope) == channel)
    }
}

impl<A: Actor> Debug for Actors<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Actors")
            .field("count", &self.actors.len())
            .field("network", &self.network)
            .finish_non_exhaustive()
    }
}
