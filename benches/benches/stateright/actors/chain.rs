//! Chain replication: each replica appends a write to its log and passes it on, and the last one answers.

use std::borrow::Cow;

use stateright::actor::{Actor, Id, Out};
use stateright::{Rewrite, RewritePlan};

use super::Case;

/// The replicas come first. Each client waits for the answer to one write before it makes the next.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub(super) replicas: usize,
    pub(super) clients: usize,
    pub(super) writes: u8,
    /// The bug: once its log is nearly full, the head sends straight to the tail.
    pub(super) skips_a_replica: bool,
}

type Write = (Id, u8);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    Replica(Vec<Write>),
    Client { written: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Message {
    Write(Write),
    Written,
}

impl Actor for Chain {
    type Msg = Message;
    type Timer = ();
    type State = State;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> State {
        if usize::from(id) < self.replicas {
            return State::Replica(Vec::new());
        }
        out.send(Id::from(0), Message::Write((id, 0)));
        State::Client { written: 0 }
    }

    fn on_msg(&self, id: Id, state: &mut Cow<State>, _: Id, message: Message, out: &mut Out<Self>) {
        match (state.to_mut(), message) {
            (State::Replica(log), Message::Write(write)) => {
                log.push(write);
                let skips = self.skips_a_replica
                    && id == Id::from(0)
                    && log.len() + 1 >= self.clients * usize::from(self.writes);
                match usize::from(id) + 1 + usize::from(skips && write.1.is_multiple_of(2)) {
                    next if next < self.replicas => out.send(Id::from(next), message),
                    _ => out.send(write.0, Message::Written),
                }
            }
            (State::Client { written }, Message::Written) => {
                *written += 1;
                if *written < self.writes {
                    out.send(Id::from(0), Message::Write((id, *written)));
                }
            }
            _ => {}
        }
    }
}

impl Case for Chain {
    fn count(self) -> usize {
        self.replicas + self.clients
    }

    /// Of two logs, one is a prefix of the other.
    fn invariant(one: &State, other: &State) -> bool {
        let (State::Replica(one), State::Replica(other)) = (one, other) else { return true };
        one.iter().zip(other).all(|(one, other)| one == other)
    }

    fn is_interchangeable(state: &State) -> bool {
        matches!(state, State::Client { .. })
    }
}

impl Rewrite<Id> for State {
    fn rewrite<S>(&self, plan: &RewritePlan<Id, S>) -> Self {
        if let Self::Replica(log) = self { Self::Replica(log.rewrite(plan)) } else { self.clone() }
    }
}

impl Rewrite<Id> for Message {
    fn rewrite<S>(&self, plan: &RewritePlan<Id, S>) -> Self {
        if let Self::Write(write) = self { Self::Write(write.rewrite(plan)) } else { *self }
    }
}
