//! A lock with leases that run out, and a store that turns away writes with an old token.

use std::borrow::Cow;

use stateright::actor::{Actor, Id, Out, model_timeout};
use stateright::{Rewrite, RewritePlan};

use super::Case;
use super::symmetry::mentions_nobody;

const LOCK: usize = 0;
const STORE: usize = 1;

/// The clients follow the lock and the store.
#[derive(Clone, Copy)]
pub(super) struct Fencing {
    pub(super) clients: usize,
    pub(super) last_token: u8,
    /// The bug: the store accepts the token just before the last.
    pub(super) is_unchecked: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    Lock {
        token: u8,
        is_held: bool,
        waiting: Vec<Id>,
    },
    /// The token of each write that it has accepted.
    Store(Vec<u8>),
    Client(Option<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Message {
    Acquire,
    Grant(u8),
    Write(u8),
    Done,
    Release(u8),
}

impl Fencing {
    fn grant_next(&self, state: &mut State, out: &mut Out<Self>) {
        let State::Lock { token, is_held, waiting } = state else { return };
        if !*is_held && !waiting.is_empty() && *token < self.last_token {
            (*token, *is_held) = (*token + 1, true);
            out.send(waiting.remove(0), Message::Grant(*token));
            out.set_timer((), model_timeout());
        }
    }
}

impl Actor for Fencing {
    type Msg = Message;
    type Timer = ();
    type State = State;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> State {
        match usize::from(id) {
            LOCK => State::Lock { token: 0, is_held: false, waiting: Vec::new() },
            STORE => State::Store(Vec::new()),
            _ => {
                out.send(LOCK.into(), Message::Acquire);
                State::Client(None)
            }
        }
    }

    fn on_msg(&self, _: Id, state: &mut Cow<State>, from: Id, message: Message, out: &mut Out<Self>) {
        match (state.to_mut(), message) {
            (State::Lock { waiting, .. }, Message::Acquire) => waiting.push(from),
            (State::Lock { token, is_held, .. }, Message::Release(released)) if released == *token => {
                *is_held = false;
                out.cancel_timer(());
            }
            (State::Store(accepted), Message::Write(token)) => {
                if accepted.last().is_none_or(|&last| last <= token)
                    || self.is_unchecked && token + 1 == self.last_token
                {
                    accepted.push(token);
                }
                out.send(from, Message::Done);
            }
            (State::Client(held), Message::Grant(token)) => {
                *held = Some(token);
                out.send(STORE.into(), Message::Write(token));
            }
            (State::Client(held), Message::Done) => {
                held.take().into_iter().for_each(|token| out.send(LOCK.into(), Message::Release(token)));
                out.send(LOCK.into(), Message::Acquire);
            }
            _ => {}
        }
        self.grant_next(state.to_mut(), out);
    }

    fn on_timeout(&self, _: Id, state: &mut Cow<State>, (): &(), out: &mut Out<Self>) {
        if let State::Lock { is_held, .. } = state.to_mut() {
            *is_held = false;
        }
        self.grant_next(state.to_mut(), out);
    }
}

impl Case for Fencing {
    fn count(self) -> usize {
        2 + self.clients
    }

    /// The accepted tokens rise, and no two clients hold the same one.
    fn invariant(one: &State, other: &State) -> bool {
        match (one, other) {
            (State::Store(accepted), State::Lock { .. }) => accepted.is_sorted(),
            (State::Client(Some(one)), State::Client(Some(other))) => one != other,
            _ => true,
        }
    }

    fn is_interchangeable(state: &State) -> bool {
        matches!(state, State::Client(_))
    }
}

mentions_nobody!(Message);

impl Rewrite<Id> for State {
    fn rewrite<S>(&self, plan: &RewritePlan<Id, S>) -> Self {
        let &Self::Lock { token, is_held, ref waiting } = self else { return self.clone() };
        Self::Lock { token, is_held, waiting: waiting.rewrite(plan) }
    }
}
