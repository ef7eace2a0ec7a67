//! Checks the actor models of [stateright](https://docs.rs/stateright), unchanged, with [ksync].
//!
//! - [`verify`] takes an `ActorModel` as it is, with its properties, history and boundary. Write it in place of
//!   `model.checker().spawn_bfs().join()`. The result is a [`stateright::Checker`], so the rest of a test stays.
//! - [`Actors`] takes only the actors and the network, for [`claims`] about the actors' states. Those can be
//!   proved with reductions, and for queues of any length.

mod actor_state;
mod actors;
mod diagram;
mod network;
mod search;
mod symmetry;
mod verified;

pub use ksync;
use ksync::Checker;
use stateright::Rewrite;
use stateright::actor::{Actor, ActorModel, Id};

pub use self::actor_state::{ActorState, StateOf, Stimulus};
pub use self::actors::{Actors, Message, claims};
use self::symmetry::Symmetry;
pub use self::symmetry::{Renamable, interchangeable};
pub use self::verified::{Shortfall, Verified};

/// What a model's history must be able to do. Any that stateright can make assertions about can.
pub trait History: Clone + std::fmt::Debug + PartialEq + std::hash::Hash {}

impl<H: Clone + std::fmt::Debug + PartialEq + std::hash::Hash> History for H {}

/// Decides the properties of a model, as stateright's own breadth-first search would, in at most
/// [`Checker::DEFAULT_MAX_MEMORY`] bytes. A panic in an actor is a failure with a diagram.
///
/// A property of stateright sees the whole state, with the network. So every state is visited, and the model must have
/// finitely many.
pub fn verify<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(model: ActorModel<A, C, H>) -> Verified<A, C, H> {
    verify_with(model, &Checker::new())
}

/// As [`verify`], with the limits of a checker, its flag for cancelling and its observer of progress.
pub fn verify_with<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(
    model: ActorModel<A, C, H>,
    limits: &Checker,
) -> Verified<A, C, H> {
    let findings = search::run(&model, None, limits);
    Verified::new(model, findings)
}

/// As [`verify_with`], in place of stateright's `symmetry`: of the states that differ only in the names of these actors, one
/// is searched. A sample of the calls is tested for that, but the properties, the boundary and the history's recorders are
/// trusted to treat the actors alike.
///
/// # Panics
/// If the model has no such actor.
pub fn verify_symmetric<A: Renamable<Msg: Ord, Timer: Ord>, C, H: History + Rewrite<Id>>(
    model: ActorModel<A, C, H>,
    interchangeable: impl IntoIterator<Item = Id>,
    limits: &Checker,
) -> Verified<A, C, H> {
    let symmetry = Symmetry::new(interchangeable.into_iter().collect());
    let stranger = symmetry.members.iter().find(|&&id| usize::from(id) >= model.actors.len());
    assert!(stranger.is_none(), "the model has no actor {stranger:?}");
    let findings = search::run(&model, Some(&symmetry), limits);
    Verified::new(model, findings)
}

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/stateright.md")]
struct Manual;
