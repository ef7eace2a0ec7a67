//! An exchange under construction. Every change to it can be taken back.

use smallvec::{SmallVec, smallvec};

use super::fate::{Fate, Sent};
use super::lazy_sends::SendPrefixes;
use super::state::State;
use crate::model::compiled::{Edge, Group, LocalState, Message, Move, PairId, Process};

/// One decision about an exchange. Messages are named by their position in it.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    /// A process takes part, after this prefix.
    Join(Process, usize),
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

/// What one process has done so far.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) local: LocalState,
    pub(super) stage: Stage,
    /// The message of its last event.
    pub(super) last: Option<u32>,
}

impl Line {
    pub(super) fn has_received(self) -> bool {
        self.stage == Stage::Receiving
    }
}

/// A message of the exchange.
pub(super) struct Member {
    pub(super) sent: Sent,
    /// Whether it is matched and not received yet.
    is_pending: bool,
    /// The messages of the events just before its send and its receive.
    before: [Option<u32>; 2],
}

/// What a choice overwrote.
pub(super) struct Undo {
    choice: Choice,
    process: Process,
    line: Line,
    awaited: Option<PairId>,
    closed: usize,
}

#[derive(Default)]
pub(super) struct PartialExchange {
    pub(super) prefixes: SendPrefixes,
    lines: Vec<Line>,
    /// Who takes part, with which prefix, in order of joining.
    joined: Vec<(Process, usize)>,
    members: Vec<Member>,
    receives: Vec<(usize, Edge)>,
    /// The pairs that this exchange and its prefixs close.
    closed: Vec<PairId>,
    pub(super) awaited: Option<PairId>,
}

impl PartialExchange {
    pub(super) fn reset(&mut self, state: &State) {
        self.prefixes.reset(state.control.len());
        self.lines.clear();
        self.lines.extend(state.control.iter().map(|&local| Line { local, stage: Stage::Absent, last: None }));
        self.joined.clear();
        self.members.clear();
        self.receives.clear();
        self.closed.clear();
        self.awaited = None;
    }

    #[inline]
    pub(super) fn line(&self, process: Process) -> Line {
        self.lines[process.index()]
    }

    /// The processes that take part, in order of joining.
    #[inline]
    pub(super) fn lines(&self) -> impl Iterator<Item = (Process, Line)> + '_ {
        self.joined.iter().map(|&(process, _)| (process, self.line(process)))
    }

    #[inline]
    pub(super) fn members(&self) -> &[Member] {
        &self.members
    }

    #[inline]
    pub(super) fn pending(&self) -> impl Iterator<Item = (usize, Edge)> + '_ {
        self.members
            .iter()
            .enumerate()
            .filter(|(_, member)| member.is_pending)
            .map(|(at, member)| (at, member.sent.edge))
    }

    #[inline]
    pub(super) fn pinned(&self) -> Option<Message> {
        self.members.iter().find(|member| member.sent.fate == Fate::Pin).map(|member| member.sent.edge.message)
    }

    #[inline]
    pub(super) fn is_open(&self, state: &State, pair: PairId) -> bool {
        state.is_open(pair) && !self.closed.contains(&pair)
    }

    #[inline]
    pub(super) fn apply(&mut self, group: &Group, choice: Choice) -> Undo {
        let process = match choice {
            Choice::Join(process, _) => process,
            Choice::Send(sent) => group.pair(sent.edge.pair).sender,
            Choice::Await(pair) | Choice::Receive(_, Edge { pair, .. }) => group.pair(pair).receiver,
        };
        let line = self.line(process);
        let undo = Undo { choice, process, line, awaited: self.awaited, closed: self.closed.len() };
        self.lines[process.index()] = match choice {
            Choice::Join(_, prefix) => {
                self.joined.push((process, prefix));
                self.closed.extend(self.prefixes.closing_sends(prefix).map(|sent| sent.edge.pair));
                Line { local: self.prefixes.end(prefix), stage: Stage::Sending, last: None }
            }
            Choice::Send(sent) => {
                let is_pending = sent.fate == Fate::Matched;
                self.closed.extend((!is_pending).then_some(sent.edge.pair));
                self.members.push(Member { sent, is_pending, before: [line.last, None] });
                Line { local: sent.edge.to, last: Some(self.members.len() as u32 - 1), ..line }
            }
            Choice::Await(pair) => {
                self.awaited = Some(pair);
                Line { stage: Stage::Receiving, ..line }
            }
            Choice::Receive(member, edge) => {
                self.awaited = None;
                self.receives.push((member, edge));
                self.members[member].is_pending = false;
                self.members[member].before[1] = line.last;
                Line { local: edge.to, stage: Stage::Receiving, last: Some(member as u32) }
            }
        };
        undo
    }

    #[inline]
    pub(super) fn revert(&mut self, Undo { choice, process, line, awaited, closed }: Undo) {
        self.lines[process.index()] = line;
        self.awaited = awaited;
        self.closed.truncate(closed);
        match choice {
            Choice::Join(..) => drop(self.joined.pop()),
            Choice::Send(_) => drop(self.members.pop()),
            Choice::Await(_) => {}
            Choice::Receive(member, _) => {
                self.receives.pop();
                self.members[member].is_pending = true;
                self.members[member].before[1] = None;
            }
        }
    }

    /// Whether the messages that reach this one, in the conflict graph, are a finished exchange that is not the whole.
    pub(super) fn splits_at(&self, member: usize) -> bool {
        if self.members.len() == 1 {
            return false;
        }
        let mut is_reached: SmallVec<[bool; 64]> = smallvec![false; self.members.len()];
        let mut unvisited: SmallVec<[usize; 16]> = smallvec![member];
        while let Some(at) = unvisited.pop() {
            if self.members[at].is_pending {
                return false;
            } else if !std::mem::replace(&mut is_reached[at], true) {
                unvisited.extend(self.members[at].before.into_iter().flatten().map(|earlier| earlier as usize));
            }
        }
        is_reached.contains(&false)
    }

    #[inline]
    pub(super) fn prefix_sends(&self) -> impl Iterator<Item = Sent> + '_ {
        self.joined.iter().flat_map(|&(_, prefix)| self.prefixes.closing_sends(prefix))
    }

    /// Offers the messages in an order that agrees with their senders' lines and with every mailbox. Returns false if
    /// there is none, or as soon as `visit` does.
    #[inline]
    pub(super) fn each_in_order(&self, group: &Group, mut visit: impl FnMut(Sent) -> bool) -> bool {
        if self.members.len() == 1 || !group.layout.has_shared_queue() {
            return self.members.iter().all(|member| visit(member.sent));
        }

        // A mailbox has its matched messages in the order of their receives, then its head, then the rest.
        let mut ranks: SmallVec<[usize; 16]> =
            self.members.iter().map(|member| usize::MAX - usize::from(member.sent.fate != Fate::Unmatched)).collect();
        for (rank, &(member, _)) in self.receives.iter().enumerate() {
            ranks[member] = rank;
        }

        let receiver = |member: usize| group.pair(self.members[member].sent.edge.pair).receiver;
        let mut left: SmallVec<[usize; 16]> = (0..self.members.len()).collect();
        while !left.is_empty() {
            let must_wait = |member: usize, other: usize| {
                self.members[member].before[0] == Some(other as u32)
                    || receiver(other) == receiver(member) && ranks[other] < ranks[member]
            };
            let ready = left.iter().position(|&member| !left.iter().any(|&other| must_wait(member, other)));
            if !ready.is_some_and(|at| visit(self.members[left.remove(at)].sent)) {
                return false;
            }
        }
        true
    }

    pub(super) fn moves(&self) -> Vec<Move> {
        let prefixes = self.joined.iter().flat_map(|&(_, prefix)| self.prefixes.moves(prefix));
        let sends = self.members.iter().flat_map(|member| member.sent.moves());
        prefixes.chain(sends).chain(self.receives.iter().map(|&(_, edge)| Move::Receive(edge))).collect()
    }
}
