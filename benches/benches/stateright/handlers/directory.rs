//! A directory that keeps caches coherent.

use ksync::handlers::{Context, Handlers};

const DIRECTORY: usize = 0;

/// Process 0 serves one request at a time, and turns the others away. The rest are caches.
#[derive(Clone, Copy, Debug)]
pub struct Directory {
    /// How many there are.
    pub caches: usize,
    /// The bug: the directory grants a request at the first acknowledgement.
    pub is_hasty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Access {
    Read,
    Write,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// `holders` has a bit for each cache.
    Directory {
        holders: u32,
        access: Access,
        serving: Option<(usize, Access)>,
    },
    Invalid,
    Waiting,
    Holding(Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Message {
    Get(Access),
    Grant(Access),
    Busy,
    Invalidate,
    Invalidated,
}

impl Directory {
    /// The invariant, for any two processes.
    pub fn are_coherent(one: &State, other: &State) -> bool {
        !matches!((one, other), (State::Holding(Access::Write), State::Holding(_)))
    }

    fn grant(cache: usize, access: Access, holders: u32, context: &mut Context<'_, Self>) -> State {
        context.send(cache, Message::Grant(access));
        State::Directory { holders: holders | 1 << cache, access, serving: None }
    }
}

impl Handlers for Directory {
    type Process = usize;
    type State = State;
    type Message = Message;
    type Timer = Access;

    fn processes(&self) -> Vec<usize> {
        (0..=self.caches).collect()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> State {
        match *context.me() {
            DIRECTORY => State::Directory { holders: 0, access: Access::Read, serving: None },
            _ => State::Invalid,
        }
    }

    fn on_message(&self, state: &mut State, &from: &usize, &message: &Message, context: &mut Context<'_, Self>) {
        *state = match (*state, message) {
            (State::Directory { serving: Some(_), .. }, Message::Get(_)) => return context.send(from, Message::Busy),
            (State::Directory { holders, access, .. }, Message::Get(wanted)) => {
                let others = holders & !(1 << from);
                if others == 0 || (access, wanted) == (Access::Read, Access::Read) {
                    Self::grant(from, wanted, others, context)
                } else {
                    context.broadcast((1..=self.caches).filter(|cache| others >> cache & 1 == 1), &Message::Invalidate);
                    State::Directory { holders: others, access, serving: Some((from, wanted)) }
                }
            }
            (State::Directory { holders, access, serving: Some((cache, wanted)) }, Message::Invalidated) => {
                match holders & !(1 << from) {
                    holders if holders == 0 || self.is_hasty => Self::grant(cache, wanted, 0, context),
                    holders => State::Directory { holders, access, serving: Some((cache, wanted)) },
                }
            }
            (cache, Message::Invalidate) => {
                context.send(DIRECTORY, Message::Invalidated);
                if cache == State::Waiting { cache } else { State::Invalid }
            }
            (_, Message::Grant(access)) => State::Holding(access),
            (_, Message::Busy) => State::Invalid,
            (unchanged, _) => unchanged,
        };
    }

    fn timers(&self, _: &usize, state: &State) -> Vec<Access> {
        match state {
            State::Invalid => vec![Access::Read, Access::Write],
            State::Holding(Access::Read) => vec![Access::Write],
            _ => vec![],
        }
    }

    fn on_timer(&self, state: &mut State, &access: &Access, context: &mut Context<'_, Self>) {
        *state = State::Waiting;
        context.send(DIRECTORY, Message::Get(access));
    }

    fn may_rest(&self, _: &usize, state: &State) -> bool {
        !matches!(state, State::Waiting | State::Directory { serving: Some(_), .. })
    }
}
