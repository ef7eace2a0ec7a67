//! Putting the moves of a search into an order that real mailboxes allow.
//!
//! Most searches never decide in which order two senders reach one mailbox, so their moves are in order only for each
//! process. That is enough to work the order out. A mailbox must get its messages in the order in which they are
//! received. After those comes the message that the search wants at its head, if there is one, and then the rest. Any
//! order of the moves will do that respects this, keeps the order of each process, and puts each send before its
//! receive. The order made here receives as early as it can.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::group::Group;
use super::ids::{Edge, PairId, Process};
use super::moves::Move;

/// Gives each move's process and position, for as long as real queues allow one.
pub(crate) struct Schedule<'a> {
    group: &'a Group,
    moves: &'a [Move],
    /// For each process, the positions of the moves that it has yet to make.
    lines: Vec<VecDeque<usize>>,
    /// For each shared mailbox, the pairs that must send into it next, with the position of the move that says so.
    expected: Vec<VecDeque<(PairId, usize)>>,
    queued: Vec<usize>,
    /// Whether the next move is not a receive, and its position.
    ready: BinaryHeap<Reverse<(bool, usize, Process)>>,
    is_ready: Vec<bool>,
}

impl<'a> Schedule<'a> {
    pub(crate) fn new(group: &'a Group, moves: &'a [Move]) -> Self {
        let mut schedule = Self {
            group,
            moves,
            lines: vec![VecDeque::new(); group.process_count()],
            expected: vec![VecDeque::new(); group.process_count()],
            queued: vec![0; group.pairs().len()],
            ready: BinaryHeap::new(),
            is_ready: vec![false; group.process_count()],
        };

        let mut received = Vec::new();
        let mut heads = Vec::new();
        for (position, &next) in moves.iter().enumerate() {
            match next {
                Move::Send(Edge { to, .. }) | Move::Internal(to) => {
                    schedule.lines[group.owner(to).index()].push_back(position)
                }
                Move::Receive(edge) => {
                    schedule.lines[group.owner(edge.to).index()].push_back(position);
                    received.push((edge.pair, position));
                }
                Move::Head(pair) => heads.push((pair, position)),
                Move::Never(_) | Move::Repeat => {}
                Move::Copy(_) | Move::Crash(_) | Move::Rendezvous { .. } => {
                    unreachable!("such a search gives its moves in order")
                }
            }
        }
        for (pair, position) in received.into_iter().chain(heads) {
            let receiver = group.pair(pair).receiver;
            if group.has_shared_mailbox(receiver) {
                schedule.expected[receiver.index()].push_back((pair, position));
            }
        }

        for process in group.processes() {
            schedule.offer(process);
        }
        schedule
    }

    /// Makes the process ready, if it can make its next move.
    fn offer(&mut self, process: Process) {
        let Some(&position) = self.lines[process.index()].front() else { return };
        let next = self.moves[position];
        let can_move = match next {
            Move::Send(edge) => self.expected[self.group.pair(edge.pair).receiver.index()]
                .front()
                .is_none_or(|&(pair, _)| pair == edge.pair),
            Move::Receive(edge) => self.queued[edge.pair.index()] > 0,
            _ => true,
        };
        if can_move && !std::mem::replace(&mut self.is_ready[process.index()], true) {
            self.ready.push(Reverse((!matches!(next, Move::Receive(_)), position, process)));
        }
    }

    /// Once no move is left to give: the positions of some moves that cannot all be made. Empty if all were.
    ///
    /// Each blocked process waits for another, so they form a cycle. The moves are its sends, each with the receive
    /// whose message would have to be sent first.
    pub(crate) fn conflicting_moves(&self) -> Vec<usize> {
        let wait = |process: Process| {
            let &position = self.lines[process.index()].front()?;
            let pair = self.group.pair(self.moves[position].edge()?.pair);
            if self.moves[position].sent().is_none() {
                return Some((pair.sender, None));
            }
            let &(first, receive) = self.expected[pair.receiver.index()].front()?;
            Some((self.group.pair(first).sender, Some([position, receive])))
        };

        let mut places = vec![None; self.lines.len()];
        let mut conflicts = Vec::new();
        let mut next = self.group.processes().find(|process| !self.lines[process.index()].is_empty());
        while let Some(process) = next {
            if let Some(place) = places[process.index()].replace(conflicts.len()) {
                return conflicts.split_off(place);
            }
            let (awaited, moves) = wait(process).unzip();
            conflicts.extend(moves.flatten().into_iter().flatten());
            next = awaited;
        }
        conflicts
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.lines.iter().all(VecDeque::is_empty)
    }
}

impl Iterator for Schedule<'_> {
    type Item = (Process, usize);

    fn next(&mut self) -> Option<(Process, usize)> {
        let group = self.group;
        let Reverse((_, position, process)) = self.ready.pop()?;
        self.lines[process.index()].pop_front();
        self.is_ready[process.index()] = false;
        match self.moves[position] {
            Move::Send(edge) => {
                let receiver = group.pair(edge.pair).receiver;
                self.queued[edge.pair.index()] += 1;
                if self.expected[receiver.index()].pop_front().is_some() {
                    match self.expected[receiver.index()].front() {
                        Some(&(pair, _)) => self.offer(group.pair(pair).sender),
                        None => group.inbound(receiver).for_each(|pair| self.offer(group.pair(pair).sender)),
                    }
                }
                self.offer(receiver);
            }
            Move::Receive(edge) => self.queued[edge.pair.index()] -= 1,
            _ => {}
        }
        self.offer(process);
        Some((process, position))
    }
}

impl Group {
    /// Whether moves that a queue for each pair allows are also possible with this group's own queues.
    pub(crate) fn allows(&self, moves: &[Move]) -> bool {
        let mut schedule = Schedule::new(self, moves);
        schedule.by_ref().for_each(drop);
        schedule.is_complete()
    }
}
