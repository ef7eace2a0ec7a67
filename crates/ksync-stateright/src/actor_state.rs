//! All that stateright keeps for one actor, and how one call changes it.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Debug};
use std::ops::Deref;
use std::sync::Arc;

use stateright::actor::{Actor, Command, Id, Out, is_no_op, is_no_op_with_timer};

/// An actor's own state, which it dereferences to, with its timers, its open random choices and its storage.
#[derive(Clone, PartialEq, Hash)]
pub struct ActorState<S, T, R, D> {
    pub(crate) own: Arc<S>,
    pub(crate) timers: BTreeSet<T>,
    pub(crate) choices: BTreeMap<String, Vec<R>>,
    pub(crate) storage: Option<D>,
    pub(crate) is_down: bool,
}

/// That of an actor of this type.
pub type StateOf<A> = ActorState<<A as Actor>::State, <A as Actor>::Timer, <A as Actor>::Random, <A as Actor>::Storage>;

/// stateright asks only for `PartialEq`. A state that differs from itself is never met again, so no search ends.
impl<S: PartialEq, T: PartialEq, R: PartialEq, D: PartialEq> Eq for ActorState<S, T, R, D> {}

impl<S, T, R, D> ActorState<S, T, R, D> {
    /// The timers that are set.
    pub fn timers(&self) -> impl Iterator<Item = &T> {
        self.timers.iter()
    }

    /// What it has saved last.
    pub fn storage(&self) -> Option<&D> {
        self.storage.as_ref()
    }
}

impl<S, T, R, D> Deref for ActorState<S, T, R, D> {
    type Target = S;

    fn deref(&self) -> &S {
        &self.own
    }
}

/// As the actor's own state, with what it has saved.
impl<S: Debug, T, R, D: Debug> Debug for ActorState<S, T, R, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.own.fmt(f)?;
        self.storage.iter().try_for_each(|storage| write!(f, ", saved {storage:?}"))
    }
}

/// What can happen to an actor besides a message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stimulus<T, R> {
    /// This timer fires.
    Timeout(T),
    /// The random choice with this key falls on this value.
    Random(String, R),
    /// It starts again from its storage, after a crash.
    Recover,
}

pub(crate) type StimulusOf<A> = Stimulus<<A as Actor>::Timer, <A as Actor>::Random>;

/// The state after a call, and what the call sends.
pub(crate) type Reaction<A> = (StateOf<A>, Vec<(Id, <A as Actor>::Msg)>);

/// The timeouts and the random choices that are open.
pub(crate) fn stimuli<A: Actor>(state: &StateOf<A>) -> impl Iterator<Item = StimulusOf<A>> {
    let choices = state
        .choices
        .iter()
        .flat_map(|(key, values)| values.iter().map(|value| Stimulus::Random(key.clone(), value.clone())));
    state.timers.iter().cloned().map(Stimulus::Timeout).chain(choices)
}

pub(crate) fn start<A: Actor<Timer: Ord>>(actor: &A, id: Id, storage: Option<A::Storage>) -> Reaction<A> {
    let mut out = Out::new();
    let own = Arc::new(actor.on_start(id, &storage, &mut out));
    obey(ActorState { own, timers: BTreeSet::new(), choices: BTreeMap::new(), storage, is_down: false }, out)
}

pub(crate) fn crash<A: Actor>(state: &StateOf<A>) -> StateOf<A> {
    let (own, storage) = (Arc::clone(&state.own), state.storage.clone());
    ActorState { own, timers: BTreeSet::new(), choices: BTreeMap::new(), storage, is_down: true }
}

/// `None` if the actor ignores the message, and the network lets it stay. An ordered one does not.
pub(crate) fn deliver<A: Actor<Timer: Ord>>(
    actor: &A,
    id: Id,
    state: &StateOf<A>,
    (source, message): (Id, &A::Msg),
    is_ordered: bool,
) -> Option<Reaction<A>> {
    let (mut own, mut out) = (Cow::Borrowed(&*state.own), Out::new());
    actor.on_msg(id, &mut own, source, message.clone(), &mut out);
    (is_ordered || !is_no_op(&own, &out)).then(|| obey(changed::<A>(state, own), out))
}

/// `None` for a timer that only sets itself again.
pub(crate) fn stimulate<A: Actor<Timer: Ord>>(
    actor: &A,
    id: Id,
    state: &StateOf<A>,
    stimulus: &StimulusOf<A>,
) -> Option<Reaction<A>> {
    let (mut own, mut out) = (Cow::Borrowed(&*state.own), Out::new());
    match stimulus {
        Stimulus::Timeout(timer) => {
            actor.on_timeout(id, &mut own, timer, &mut out);
            let mut next = (!is_no_op_with_timer(&own, &out, timer)).then(|| changed::<A>(state, own))?;
            next.timers.remove(timer);
            Some(obey(next, out))
        }
        Stimulus::Random(key, value) => {
            actor.on_random(id, &mut own, value, &mut out);
            let mut next = changed::<A>(state, own);
            next.choices.remove(key);
            Some(obey(next, out))
        }
        Stimulus::Recover => Some(start(actor, id, state.storage.clone())),
    }
}

fn changed<A: Actor>(state: &StateOf<A>, own: Cow<'_, A::State>) -> StateOf<A> {
    match own {
        Cow::Borrowed(_) => state.clone(),
        Cow::Owned(own) => ActorState { own: Arc::new(own), ..state.clone() },
    }
}

fn obey<A: Actor<Timer: Ord>>(mut state: StateOf<A>, out: Out<A>) -> Reaction<A> {
    let mut sends = Vec::new();
    for command in out {
        match command {
            Command::Send(to, message) => sends.push((to, message)),
            Command::SetTimer(timer, _) => _ = state.timers.insert(timer),
            Command::CancelTimer(timer) => _ = state.timers.remove(&timer),
            Command::ChooseRandom(key, values) if values.is_empty() => _ = state.choices.remove(&key),
            Command::ChooseRandom(key, values) => _ = state.choices.insert(key, values),
            Command::Save(storage) => state.storage = Some(storage),
        }
    }
    (state, sends)
}
