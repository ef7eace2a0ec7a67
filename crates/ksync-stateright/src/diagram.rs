//! A path of a model in words, and as a sequence diagram.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Debug, Write};

use ksync::msc::Printable;
use ksync::{Effect, Execution, Network, ProcessId, Protocol, Semantics, Step, TypedTransition};
use stateright::actor::{Actor, ActorModel, ActorModelAction, Envelope, Id};

use crate::actor_state::{self, Reaction, StateOf, Stimulus};
use crate::search::ActionOf;
use crate::{History, network};

/// Text that `Debug` prints as it is.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Text(String);

impl Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

struct Arrow {
    actor: Id,
    effect: Effect<Id, Text>,
    /// A send that is lost, or a receive that leaves its message on the network.
    is_mishap: bool,
}

/// The sends and receives of a path. Each actor is an automaton that can do only its own, whose state is the position of the
/// next.
struct Arrows(Vec<Arrow>, BTreeSet<Id>);

impl Protocol for Arrows {
    type Process = Id;
    type State = usize;
    type Message = Text;

    fn processes(&self) -> Vec<(Id, usize)> {
        self.1.iter().map(|&id| (id, 0)).collect()
    }

    fn transitions(&self, &id: &Id, &from: &usize) -> Vec<TypedTransition<Self>> {
        let next = self.0.iter().enumerate().skip(from).find(|(_, arrow)| arrow.actor == id);
        next.map(|(at, arrow)| (arrow.effect.clone(), at + 1)).into_iter().collect()
    }

    fn network(&self) -> Network {
        Network::new(Semantics::P2p).with_loss().with_disorder().with_duplicates()
    }
}

impl Arrows {
    fn execution(&self) -> Option<Execution> {
        let unfolded = self.unfold(usize::MAX).ok()?;
        let (system, mut execution) = (unfolded.system(), Execution::new(unfolded.system()));
        for arrow in &self.0 {
            let process = ProcessId::new(self.1.iter().position(|&id| id == arrow.actor)?);
            let outgoing = system.process(process).outgoing(execution.end().state(process)).iter();
            let fits = |effect| !matches!(effect, Effect::Send(_, label) if system.is_lost(label) != arrow.is_mishap);
            let step = Step { process, transition: *{ outgoing }.find(|transition| fits(transition.effect))? };
            execution.push(system.copying(step).filter(|_| arrow.is_mishap).unwrap_or(step)).ok()?;
        }
        Some(execution)
    }
}

/// Goes through a path, calling the actors again.
struct Narrator<'m, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    model: &'m ActorModel<A, C, H>,
    states: Vec<StateOf<A>>,
    arrows: Arrows,
    /// The positions of the sends of the messages that nobody has received yet.
    unreceived: BTreeMap<Envelope<A::Msg>, Vec<usize>>,
}

/// Each step with the state after it, and then the diagram. If `panics`, the last action is not carried out.
pub(crate) fn tell<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(
    model: &ActorModel<A, C, H>,
    actions: &[ActionOf<A>],
    panics: bool,
) -> String {
    let ids = (0..model.actors.len()).map(Id::from);
    let mut narrator = Narrator {
        model,
        states: Vec::new(),
        arrows: Arrows(Vec::new(), ids.clone().collect()),
        unreceived: BTreeMap::new(),
    };
    network::envelopes(&model.init_network).into_iter().for_each(|envelope| narrator.send(envelope));
    for (id, actor) in ids.zip(&model.actors) {
        let (state, sends) = actor_state::start(actor, id, None);
        narrator.states.push(state);
        sends.into_iter().for_each(|(dst, msg)| narrator.send(Envelope { src: id, dst, msg }));
    }
    let mut text = String::new();
    for (action, number) in actions.iter().zip(1..) {
        let sentence = narrator.take(action, panics && number == actions.len());
        _ = writeln!(text, "{number:4}. {}", Printable(&sentence));
    }
    match narrator.arrows.execution().filter(|execution| !execution.steps().is_empty()) {
        Some(execution) => format!("{text}\n{}", execution.diagram().without_exchanges()),
        None => text,
    }
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Narrator<'_, A, C, H> {
    fn send(&mut self, envelope: Envelope<A::Msg>) {
        let Arrows(arrows, ids) = &mut self.arrows;
        ids.extend([envelope.src, envelope.dst]);
        let effect = Effect::Send(envelope.dst, Text(format!("{:?}", envelope.msg)));
        arrows.push(Arrow { actor: envelope.src, effect, is_mishap: false });
        self.unreceived.entry(envelope).or_default().push(arrows.len() - 1);
    }

    fn oldest_unreceived(&mut self, envelope: &Envelope<A::Msg>) -> Option<usize> {
        self.unreceived.get_mut(envelope).filter(|sends| !sends.is_empty()).map(|sends| sends.remove(0))
    }

    fn take(&mut self, action: &ActionOf<A>, panics: bool) -> String {
        let (id, what, stimulus) = match action.clone() {
            ActorModelAction::Drop(envelope) => {
                self.oldest_unreceived(&envelope).into_iter().for_each(|send| self.arrows.0[send].is_mishap = true);
                return format!("the network drops {:?} from {:?} to {:?}", envelope.msg, envelope.src, envelope.dst);
            }
            ActorModelAction::Crash(id) => return format!("{id:?} crashes"),
            ActorModelAction::Deliver { src, dst, msg } => {
                let what = format!("receives {msg:?} from {src:?}");
                let (effect, is_mishap) =
                    (Effect::Receive(src, Text(format!("{msg:?}"))), network::is_duplicating(&self.model.init_network));
                self.arrows.0.push(Arrow { actor: dst, effect, is_mishap });
                self.oldest_unreceived(&Envelope { src, dst, msg });
                (dst, what, None)
            }
            ActorModelAction::Timeout(id, timer) => {
                (id, format!("has the timer {timer:?} fire"), Some(Stimulus::Timeout(timer)))
            }
            ActorModelAction::Recover(id) => (id, "recovers".to_owned(), Some(Stimulus::Recover)),
            ActorModelAction::SelectRandom { actor, key, random } => {
                (actor, format!("draws {random:?} for {key:?}"), Some(Stimulus::Random(key, random)))
            }
        };
        let (actor, before) = (&self.model.actors[usize::from(id)], &self.states[usize::from(id)]);
        let reaction: Option<Reaction<A>> = match (action, stimulus) {
            _ if panics => return format!("{id:?} {what} in {before:?}, and panics"),
            (ActorModelAction::Deliver { src, msg, .. }, _) => {
                actor_state::deliver(actor, id, before, (*src, msg), true)
            }
            (_, stimulus) => stimulus.and_then(|stimulus| actor_state::stimulate(actor, id, before, &stimulus)),
        };
        if let Some((state, sends)) = reaction {
            self.states[usize::from(id)] = state;
            sends.into_iter().for_each(|(dst, msg)| self.send(Envelope { src: id, dst, msg }));
        }
        format!("{id:?} {what}, and is then in {:?}", self.states[usize::from(id)])
    }
}
