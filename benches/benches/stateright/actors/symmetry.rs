//! Renaming actors, for the symmetry reductions of both tools.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use stateright::actor::{ActorModelState, Envelope, Id, Network};

use stateright::{Rewrite, RewritePlan};

use super::Case;

pub(super) fn renamed<T: Rewrite<Id>>(value: &T, rename: &dyn Fn(Id) -> Id) -> T {
    value.rewrite(&RewritePlan::new(rename, |&id, rename| rename(id)))
}

/// Implements `Rewrite` for types that mention no actor.
macro_rules! mentions_nobody {
    ($($name:ty),*) => {$(
        impl<R> stateright::Rewrite<R> for $name {
            fn rewrite<S>(&self, _: &stateright::RewritePlan<R, S>) -> Self {
                self.clone()
            }
        }
    )*};
}
pub(super) use mentions_nobody;

/// As stateright's own, it sorts the actors by their states. But it moves only those that are interchangeable.
pub(super) fn representative<A: Case>(state: &ActorModelState<A>) -> ActorModelState<A> {
    let count = state.actor_states.len();
    let places: Vec<usize> = (0..count).filter(|&at| A::is_interchangeable(&state.actor_states[at])).collect();
    let mut sorted = places.clone();
    sorted.sort_by_cached_key(|&at| {
        // Which others an actor knows of must not decide its place.
        let mut hasher = DefaultHasher::new();
        renamed(&*state.actor_states[at], &|_| Id::from(0)).hash(&mut hasher);
        hasher.finish()
    });
    let (mut new_of, mut old_of): (Vec<usize>, Vec<usize>) = ((0..count).collect(), (0..count).collect());
    for (&new, &old) in places.iter().zip(&sorted) {
        (new_of[old], old_of[new]) = (new, old);
    }

    let rename = |id: Id| Id::from(new_of[usize::from(id)]);
    let envelope = |src, dst, msg| Envelope { src: rename(src), dst: rename(dst), msg: renamed(msg, &rename) };
    let network = match &state.network {
        Network::Ordered(queues) => Network::new_ordered(
            queues.iter().flat_map(|(&(src, dst), queue)| queue.iter().map(move |msg| envelope(src, dst, msg))),
        ),
        _ => unreachable!("the models with interchangeable actors have ordered queues"),
    };
    ActorModelState {
        actor_states: old_of.iter().map(|&old| Arc::new(renamed(&*state.actor_states[old], &rename))).collect(),
        network,
        timers_set: old_of.iter().map(|&old| state.timers_set[old].clone()).collect(),
        random_choices: state.random_choices.clone(),
        crashed: state.crashed.clone(),
        history: (),
        actor_storages: state.actor_storages.clone(),
    }
}
