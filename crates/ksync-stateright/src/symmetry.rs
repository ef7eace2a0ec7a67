//! Renaming actors in the user's values, with stateright's `Rewrite`.

use std::sync::Arc;

use ksync::handlers::Claims;
use stateright::actor::{Actor, Id};
use stateright::{Rewrite, RewritePlan};

use crate::actor_state::{ActorState, StateOf};
use crate::actors::{Actors, Message};

pub(crate) type NewName<'a> = &'a dyn Fn(Id) -> Id;

/// Actors whose values say where they mention other actors, as for stateright's own symmetry reduction. As there, timers
/// must mention none.
pub trait Renamable: Actor<State: Rewrite<Id>, Msg: Rewrite<Id>, Random: Rewrite<Id>, Storage: Rewrite<Id>> {}

impl<A: Actor<State: Rewrite<Id>, Msg: Rewrite<Id>, Random: Rewrite<Id>, Storage: Rewrite<Id>>> Renamable for A {}

/// What a search needs of that, without the bounds.
pub(crate) struct Symmetry<A: Actor, H> {
    pub(crate) members: Vec<Id>,
    pub(crate) in_state: fn(&StateOf<A>, NewName<'_>) -> StateOf<A>,
    pub(crate) in_message: fn(&A::Msg, NewName<'_>) -> A::Msg,
    pub(crate) in_history: fn(&H, NewName<'_>) -> H,
}

impl<A: Renamable, H: Rewrite<Id>> Symmetry<A, H> {
    pub(crate) fn new(members: Vec<Id>) -> Self {
        Self { members, in_state: in_state::<A>, in_message: in_value, in_history: in_value }
    }
}

fn in_value<T: Rewrite<Id>>(value: &T, new_name: NewName<'_>) -> T {
    value.rewrite(&RewritePlan::new(new_name, |&id, new_name| new_name(id)))
}

fn in_state<A: Renamable>(state: &StateOf<A>, new_name: NewName<'_>) -> StateOf<A> {
    ActorState {
        own: Arc::new(in_value(&*state.own, new_name)),
        timers: state.timers.clone(),
        choices: state.choices.iter().map(|(key, values)| (key.clone(), in_value(values, new_name))).collect(),
        storage: in_value(&state.storage, new_name),
        is_down: state.is_down,
    }
}

/// [`Claims::interchangeable`], with the actors' own `Rewrite`.
pub fn interchangeable<A: Renamable<Timer: Ord> + 'static>(
    claims: Claims<Actors<A>>,
    actors: impl IntoIterator<Item = Id>,
) -> Claims<Actors<A>>
where
    StateOf<A>: Send + Sync + 'static,
{
    claims.interchangeable(
        actors,
        |state, new_name| in_state::<A>(state, &|id| new_name(&id)),
        |message, new_name| Message { content: in_value(&message.content, &|id| new_name(&id)), ..*message },
    )
}
