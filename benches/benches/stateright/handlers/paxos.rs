//! One decree of Paxos.

use ksync::handlers::{Context, Handlers};

const PROPOSERS: usize = 2;

/// Two proposers, which each try once with a ballot and a value of their own, and then the acceptors.
#[derive(Clone, Copy, Debug)]
pub struct Paxos {
    /// How many there are.
    pub acceptors: usize,
    /// The bug: a proposer keeps its own value, whatever was accepted before.
    pub ignores_promises: bool,
}

/// A ballot and its value.
type Proposal = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    New,
    Preparing { promises: usize, latest: Option<Proposal> },
    Proposing { accepts: usize, value: usize },
    Chose(usize),
    Acceptor { promised: Option<usize>, accepted: Option<Proposal> },
}

/// A ballot is the number of its proposer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Message {
    Prepare,
    Promise(Option<Proposal>),
    Accept(usize),
    Accepted,
}

impl Paxos {
    /// The invariant, for any two processes.
    pub fn agree(one: &State, other: &State) -> bool {
        !matches!((one, other), (State::Chose(one), State::Chose(other)) if one != other)
    }

    fn tell_acceptors(&self, message: Message, context: &mut Context<'_, Self>) {
        context.broadcast(PROPOSERS..PROPOSERS + self.acceptors, &message);
    }
}

impl Handlers for Paxos {
    type Process = usize;
    type State = State;
    type Message = Message;
    type Timer = ();

    fn processes(&self) -> Vec<usize> {
        (0..PROPOSERS + self.acceptors).collect()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> State {
        if *context.me() < PROPOSERS { State::New } else { State::Acceptor { promised: None, accepted: None } }
    }

    fn on_message(&self, state: &mut State, &from: &usize, &message: &Message, context: &mut Context<'_, Self>) {
        let is_quorum = |count: usize| 2 * count > self.acceptors;
        *state = match (*state, message) {
            (State::Acceptor { promised, accepted }, Message::Prepare) if promised < Some(from) => {
                context.send(from, Message::Promise(accepted));
                State::Acceptor { promised: Some(from), accepted }
            }
            (State::Acceptor { promised, .. }, Message::Accept(value)) if promised <= Some(from) => {
                context.send(from, Message::Accepted);
                State::Acceptor { promised: Some(from), accepted: Some((from, value)) }
            }
            (State::Preparing { promises, latest }, Message::Promise(accepted)) if is_quorum(promises + 1) => {
                let earlier = latest.max(accepted).filter(|_| !self.ignores_promises);
                let value = earlier.map_or(*context.me(), |(_, value)| value);
                self.tell_acceptors(Message::Accept(value), context);
                State::Proposing { accepts: 0, value }
            }
            (State::Preparing { promises, latest }, Message::Promise(accepted)) => {
                State::Preparing { promises: promises + 1, latest: latest.max(accepted) }
            }
            (State::Proposing { accepts, value }, Message::Accepted) if is_quorum(accepts + 1) => State::Chose(value),
            (State::Proposing { accepts, value }, Message::Accepted) => {
                State::Proposing { accepts: accepts + 1, value }
            }
            (unchanged, _) => unchanged,
        };
    }

    fn timers(&self, _: &usize, state: &State) -> Vec<()> {
        if *state == State::New { vec![()] } else { vec![] }
    }

    fn on_timer(&self, state: &mut State, (): &(), context: &mut Context<'_, Self>) {
        *state = State::Preparing { promises: 0, latest: None };
        self.tell_acceptors(Message::Prepare, context);
    }

    fn may_rest(&self, _: &usize, _: &State) -> bool {
        true
    }
}
