//! The [handlers](crate::handlers) as actors. ksync's claims get the handlers themselves.

use std::borrow::Cow;

use ksync::handlers::{Claims, Handlers, Reaction, Trigger, reactions};
use stateright::actor::{Actor, Id, Out, model_timeout};
use stateright::{Rewrite, RewritePlan};

use super::symmetry::{mentions_nobody, renamed};
use super::{Answer, Case, INVARIANT, by_claims};
use crate::handlers::directory::State as DirectoryState;
use crate::handlers::paxos::State as PaxosState;
use crate::handlers::{Directory, Election, Paxos, directory, election, paxos};

/// Handlers that make no choice, and refuse nothing, as an actor.
#[derive(Clone, Copy)]
pub(super) struct Adapter<H>(pub(super) H);

impl<H: Handlers<Process = usize>> Adapter<H> {
    fn react(
        &self,
        id: Id,
        before: Option<&H::State>,
        trigger: &Trigger<usize, H::Message, H::Timer>,
        out: &mut Out<Self>,
    ) -> H::State {
        let me = usize::from(id);
        let Reaction { state, sends, .. } =
            reactions(&self.0, &me, before, trigger).and_then(|mut all| all.pop()).expect("one reaction");
        sends.into_iter().for_each(|(to, message)| out.send(Id::from(to), message));

        let mut running = before.map(|before| self.0.timers(&me, before)).unwrap_or_default();
        running.retain(|timer| !matches!(trigger, Trigger::Timer(fired) if fired == timer));
        let wanted = self.0.timers(&me, &state);
        running.iter().filter(|timer| !wanted.contains(timer)).for_each(|timer| out.cancel_timer(timer.clone()));
        wanted
            .iter()
            .filter(|timer| !running.contains(timer))
            .for_each(|timer| out.set_timer(timer.clone(), model_timeout()));
        state
    }
}

impl<H: Handlers<Process = usize, State: Rewrite<Id>, Message: Rewrite<Id>> + 'static> Adapter<H> {
    fn check_handlers(&self, interchangeable: Vec<Id>, invariant: fn(&H::State, &H::State) -> bool) -> Answer {
        let claims = Claims::<H>::new().always_pairwise(INVARIANT, invariant).interchangeable(
            interchangeable.into_iter().map(usize::from),
            |state, rename| renamed(state, &|id| rename(&id.into()).into()),
            |message, rename| renamed(message, &|id| rename(&id.into()).into()),
        );
        by_claims(claims, &self.0)
    }
}

impl<H: Handlers<Process = usize>> Actor for Adapter<H> {
    type Msg = H::Message;
    type Timer = H::Timer;
    type State = H::State;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> H::State {
        self.react(id, None, &Trigger::Start, out)
    }

    fn on_msg(&self, id: Id, state: &mut Cow<H::State>, from: Id, message: H::Message, out: &mut Out<Self>) {
        let next = self.react(id, Some(state), &Trigger::Message(from.into(), message), out);
        if next != **state {
            *state = Cow::Owned(next);
        }
    }

    fn on_timeout(&self, id: Id, state: &mut Cow<H::State>, timer: &H::Timer, out: &mut Out<Self>) {
        *state = Cow::Owned(self.react(id, Some(state), &Trigger::Timer(timer.clone()), out));
    }
}

impl Case for Adapter<Election> {
    fn count(self) -> usize {
        self.0.nodes
    }

    fn invariant(one: &Self::State, other: &Self::State) -> bool {
        Election::are_not_rivals(one, other)
    }

    fn is_interchangeable(_: &Self::State) -> bool {
        true
    }

    fn check_claims(self, interchangeable: Vec<Id>) -> Answer {
        self.check_handlers(interchangeable, Self::invariant)
    }
}

impl Case for Adapter<Paxos> {
    fn count(self) -> usize {
        self.0.processes().len()
    }

    fn invariant(one: &PaxosState, other: &PaxosState) -> bool {
        Paxos::agree(one, other)
    }

    fn is_interchangeable(state: &PaxosState) -> bool {
        matches!(state, PaxosState::Acceptor { .. })
    }

    fn check_claims(self, interchangeable: Vec<Id>) -> Answer {
        self.check_handlers(interchangeable, Self::invariant)
    }
}

impl Case for Adapter<Directory> {
    fn count(self) -> usize {
        self.0.caches + 1
    }

    fn invariant(one: &DirectoryState, other: &DirectoryState) -> bool {
        Directory::are_coherent(one, other)
    }

    fn is_interchangeable(state: &DirectoryState) -> bool {
        !matches!(state, DirectoryState::Directory { .. })
    }

    fn check_claims(self, interchangeable: Vec<Id>) -> Answer {
        self.check_handlers(interchangeable, Self::invariant)
    }
}

mentions_nobody!(election::Node, election::Message, PaxosState, paxos::Message, directory::Message);

impl Rewrite<Id> for DirectoryState {
    fn rewrite<S>(&self, plan: &RewritePlan<Id, S>) -> Self {
        let Self::Directory { holders, access, serving } = *self else { return *self };
        let rename = |cache: usize| usize::from(plan.rewrite(&cache.into()));
        let caches = (0..(u32::BITS - holders.leading_zeros()) as usize).filter(|cache| holders >> cache & 1 == 1);
        let holders = caches.fold(0, |holders, cache| holders | 1 << rename(cache));
        Self::Directory { holders, access, serving: serving.map(|(cache, wanted)| (rename(cache), wanted)) }
    }
}
