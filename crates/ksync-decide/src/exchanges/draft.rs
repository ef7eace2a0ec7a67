//! An exchange under construction. Every change to it can be taken back.

use smallvec::{SmallVec, smallvec};

use super::run_ups::RunUps;
use super::state::State;
use super::{Fate, Sent};
use crate::net::{Actor, Edge, Letter, Move, Net, Node, PairId};

/// One decision about an exchange. Messages are named by their position in it.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    /// An actor takes part, after this run-up.
    Join(Actor, usize),
    Send(Sent),
    /// The receiver of this pair will next receive from it, so its sender has to send.
    Await(PairId),
    Receive(usize, Edge),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Absent,
    Sending,
    Receiving,
}

/// What one actor has done so far.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) node: Node,
    pub(super) stage: Stage,
    /// The message of its last event.
    pub(super) last: Option<u32>,
}

impl Line {
    pub(super) fn has_received(self) -> bool {
        self.stage == Stage::Receiving
    }
}

pub(super) struct Message {
    pub(super) sent: Sent,
    /// Whether it is matched and not received yet.
    is_pending: bool,
    /// The messages of the events just before its send and its receive.
    before: [Option<u32>; 2],
}

/// What a choice overwrote.
pub(super) struct Undo {
    choice: Choice,
    actor: Actor,
    line: Line,
    awaited: Option<PairId>,
    closed: usize,
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) run_ups: RunUps,
    lines: Vec<Line>,
    /// Who takes part, with which run-up, in order of joining.
    joined: Vec<(Actor, usize)>,
    messages: Vec<Message>,
    receives: Vec<(usize, Edge)>,
    /// The pairs that this exchange and its run-ups close.
    closed: Vec<PairId>,
    pub(super) awaited: Option<PairId>,
}

impl Draft {
    pub(super) fn reset(&mut self, state: &State) {
        self.run_ups.reset(state.control.len());
        self.lines.clear();
        self.lines.extend(state.control.iter().map(|&node| Line { node, stage: Stage::Absent, last: None }));
        self.joined.clear();
        self.messages.clear();
        self.receives.clear();
        self.closed.clear();
        self.awaited = None;
    }

    #[inline]
    pub(super) fn line(&self, actor: Actor) -> Line {
        self.lines[actor.index()]
    }

    /// The actors that take part, in order of joining.
    #[inline]
    pub(super) fn lines(&self) -> impl Iterator<Item = (Actor, Line)> + '_ {
        self.joined.iter().map(|&(actor, _)| (actor, self.line(actor)))
    }

    #[inline]
    pub(super) fn messages(&self) -> &[Message] {
        &self.messages
    }

    #[inline]
    pub(super) fn pending(&self) -> impl Iterator<Item = (usize, Edge)> + '_ {
        self.messages
            .iter()
            .enumerate()
            .filter(|(_, message)| message.is_pending)
            .map(|(at, message)| (at, message.sent.edge))
    }

    #[inline]
    pub(super) fn pinned(&self) -> Option<Letter> {
        self.messages.iter().find(|message| message.sent.fate == Fate::Pin).map(|message| message.sent.edge.letter)
    }

    #[inline]
    pub(super) fn is_open(&self, state: &State, pair: PairId) -> bool {
        state.is_open(pair) && !self.closed.contains(&pair)
    }

    #[inline]
    pub(super) fn apply(&mut self, net: &Net, choice: Choice) -> Undo {
        let actor = match choice {
            Choice::Join(actor, _) => actor,
            Choice::Send(sent) => net.pair(sent.edge.pair).sender,
            Choice::Await(pair) | Choice::Receive(_, Edge { pair, .. }) => net.pair(pair).receiver,
        };
        let line = self.line(actor);
        let undo = Undo { choice, actor, line, awaited: self.awaited, closed: self.closed.len() };
        self.lines[actor.index()] = match choice {
            Choice::Join(_, run_up) => {
                self.joined.push((actor, run_up));
                self.closed.extend(self.run_ups.closing_sends(run_up).map(|sent| sent.edge.pair));
                Line { node: self.run_ups.end(run_up), stage: Stage::Sending, last: None }
            }
            Choice::Send(sent) => {
                let is_pending = sent.fate == Fate::Matched;
                self.closed.extend((!is_pending).then_some(sent.edge.pair));
                self.messages.push(Message { sent, is_pending, before: [line.last, None] });
                Line { node: sent.edge.to, last: Some(self.messages.len() as u32 - 1), ..line }
            }
            Choice::Await(pair) => {
                self.awaited = Some(pair);
                Line { stage: Stage::Receiving, ..line }
            }
            Choice::Receive(message, edge) => {
                self.awaited = None;
                self.receives.push((message, edge));
                self.messages[message].is_pending = false;
                self.messages[message].before[1] = line.last;
                Line { node: edge.to, stage: Stage::Receiving, last: Some(message as u32) }
            }
        };
        undo
    }

    #[inline]
    pub(super) fn revert(&mut self, Undo { choice, actor, line, awaited, closed }: Undo) {
        (self.lines[actor.index()], self.awaited) = (line, awaited);
        self.closed.truncate(closed);
        match choice {
            Choice::Join(..) => drop(self.joined.pop()),
            Choice::Send(_) => drop(self.messages.pop()),
            Choice::Await(_) => {}
            Choice::Receive(message, _) => {
                self.receives.pop();
                self.messages[message].is_pending = true;
                self.messages[message].before[1] = None;
            }
        }
    }

    /// Whether the messages that reach this one, in the conflict graph, are a finished exchange that is not the whole.
    pub(super) fn splits_at(&self, message: usize) -> bool {
        if self.messages.len() == 1 {
            return false;
        }
        let mut is_reached: SmallVec<[bool; 64]> = smallvec![false; self.messages.len()];
        let mut unvisited: SmallVec<[usize; 16]> = smallvec![message];
        while let Some(at) = unvisited.pop() {
            if self.messages[at].is_pending {
                return false;
            } else if !std::mem::replace(&mut is_reached[at], true) {
                unvisited.extend(self.messages[at].before.into_iter().flatten().map(|earlier| earlier as usize));
            }
        }
        is_reached.contains(&false)
    }

    #[inline]
    pub(super) fn run_up_sends(&self) -> impl Iterator<Item = Sent> + '_ {
        self.joined.iter().flat_map(|&(_, run_up)| self.run_ups.closing_sends(run_up))
    }

    /// Offers the messages in an order that agrees with their senders' lines and with every mailbox. Returns false if
    /// there is none, or as soon as `visit` does.
    #[inline]
    pub(super) fn each_in_order(&self, net: &Net, mut visit: impl FnMut(Sent) -> bool) -> bool {
        if self.messages.len() == 1 || !net.has_mailboxes {
            return self.messages.iter().all(|message| visit(message.sent));
        }
        // A mailbox has its matched messages in the order of their receives, then its head, then the rest.
        let mut ranks: SmallVec<[usize; 16]> = self
            .messages
            .iter()
            .map(|message| usize::MAX - usize::from(message.sent.fate != Fate::Unmatched))
            .collect();
        self.receives.iter().enumerate().for_each(|(rank, &(message, _))| ranks[message] = rank);
        let receiver = |message: usize| net.pair(self.messages[message].sent.edge.pair).receiver;
        let mut left: SmallVec<[usize; 16]> = (0..self.messages.len()).collect();
        while !left.is_empty() {
            let must_wait = |message: usize, other: usize| {
                self.messages[message].before[0] == Some(other as u32)
                    || receiver(other) == receiver(message) && ranks[other] < ranks[message]
            };
            let ready = left.iter().position(|&message| !left.iter().any(|&other| must_wait(message, other)));
            if !ready.is_some_and(|at| visit(self.messages[left.remove(at)].sent)) {
                return false;
            }
        }
        true
    }

    pub(super) fn moves(&self) -> Vec<Move> {
        let run_ups = self.joined.iter().flat_map(|&(_, run_up)| self.run_ups.moves(run_up));
        let sends = self.messages.iter().flat_map(|message| message.sent.moves());
        run_ups.chain(sends).chain(self.receives.iter().map(|&(_, edge)| Move::Receive(edge))).collect()
    }
}
