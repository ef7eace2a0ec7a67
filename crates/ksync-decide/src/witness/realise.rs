//! From a search's moves to a real execution.
//!
//! The moves fix each process's line, and the order of each mailbox: its matched messages as they are received, then its
//! head, then the rest. Any order that respects those and the arrows will do. This one receives as early as it can.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ksync_automata::msc::Kind;
use ksync_automata::{Effect, Execution, StateId, Step, Transition};

use crate::collections::HashMap;
use crate::compiled::{Group, Move, PairId, Process};

/// What a search found in one group.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) group: &'a Group,
    pub(crate) moves: &'a [Move],
}

struct Schedule<'a> {
    run: Run<'a>,
    /// For each process, the positions of the moves that it has yet to make.
    lines: Vec<VecDeque<usize>>,
    /// For each contested mailbox, the pairs that must send into it next.
    expected: Vec<VecDeque<PairId>>,
    in_flight: Vec<usize>,
    /// Whether the next move is not a receive, and its position.
    ready: BinaryHeap<Reverse<(bool, usize, Process)>>,
    is_ready: Vec<bool>,
}

impl Run<'_> {
    /// Appends the run to an execution. Returns, for each new step, the position of the move that it serves.
    pub(super) fn realise(self, execution: &mut Execution) -> Option<Vec<usize>> {
        let (mut schedule, mut served, first) = (Schedule::new(self), Vec::new(), execution.steps().len());
        while let Some((process, position)) = schedule.next() {
            self.lift(process, self.moves[position], execution)?;
            served.resize(execution.steps().len() - first, position);
        }
        schedule.lines.iter().all(VecDeque::is_empty).then_some(served)
    }

    /// Makes a move with the process's own states and labels, after as few internal steps as it needs.
    fn lift(self, process: Process, wanted: Move, execution: &mut Execution) -> Option<()> {
        let (origin, end) = (&self.group.origin, execution.end());
        let process_id = origin.processes[process.index()];
        let (action, target) = match wanted {
            Move::Send(edge) => (Some((Kind::Send, edge.message)), edge.to),
            Move::Receive(edge) => (Some((Kind::Receive, edge.message)), edge.to),
            Move::Internal(to) => (None, to),
            Move::Head(_) => return None,
        };
        let head_fits = |effect| match effect {
            Effect::Receive(sender, label) => end.head(sender, process_id).is_some_and(|head| head.label == label),
            Effect::Send(..) | Effect::Internal => true,
        };
        let fits = |transition: &&Transition| {
            origin.local(process, transition.to) == Some(target)
                && origin.message(process_id, transition) == action
                && head_fits(transition.effect)
        };
        let (automaton, start) = (end.system().process(process_id), end.state(process_id));
        let (mut entered_by, mut frontier, mut state) =
            (HashMap::<StateId, Transition>::default(), VecDeque::new(), start);
        let last = loop {
            if let Some(&transition) = automaton.outgoing(state).iter().find(fits) {
                break transition;
            }
            for &transition in
                automaton.outgoing(state).iter().filter(|transition| transition.effect == Effect::Internal)
            {
                if transition.to != start && !entered_by.contains_key(&transition.to) {
                    entered_by.insert(transition.to, transition);
                    frontier.push_back(transition.to);
                }
            }
            state = frontier.pop_front()?;
        };
        let path: Vec<Transition> =
            std::iter::successors(Some(last), |later| entered_by.get(&later.from).copied()).collect();
        path.into_iter().rev().try_for_each(|transition| execution.push(Step { process: process_id, transition }).ok())
    }
}

impl<'a> Schedule<'a> {
    fn new(run: Run<'a>) -> Self {
        let (group, processes) = (run.group, run.group.process_count());
        let (mut lines, mut expected, mut heads) =
            (vec![VecDeque::new(); processes], vec![VecDeque::new(); processes], Vec::new());
        let mut expect = |pair: PairId| {
            let receiver = group.pair(pair).receiver;
            expected[receiver.index()].extend(group.is_contested(receiver).then_some(pair));
        };
        for (position, &next) in run.moves.iter().enumerate() {
            match next {
                Move::Send(edge) => lines[group.owner(edge.to).index()].push_back(position),
                Move::Internal(to) => lines[group.owner(to).index()].push_back(position),
                Move::Receive(edge) => {
                    lines[group.owner(edge.to).index()].push_back(position);
                    expect(edge.pair);
                }
                Move::Head(pair) => heads.push(pair),
            }
        }
        heads.into_iter().for_each(expect);
        let (in_flight, is_ready) = (vec![0; group.pairs().len()], vec![false; processes]);
        let mut schedule = Self { run, lines, expected, in_flight, ready: BinaryHeap::new(), is_ready };
        group.processes().for_each(|process| schedule.wake(process));
        schedule
    }

    fn wake(&mut self, process: Process) {
        let Some(&position) = self.lines[process.index()].front() else { return };
        let next = self.run.moves[position];
        let can_move = match next {
            Move::Send(edge) => self.expected[self.run.group.pair(edge.pair).receiver.index()]
                .front()
                .is_none_or(|&pair| pair == edge.pair),
            Move::Receive(edge) => self.in_flight[edge.pair.index()] > 0,
            Move::Internal(_) | Move::Head(_) => true,
        };
        if can_move && !std::mem::replace(&mut self.is_ready[process.index()], true) {
            self.ready.push(Reverse((!matches!(next, Move::Receive(_)), position, process)));
        }
    }

    fn next(&mut self) -> Option<(Process, usize)> {
        let (group, Reverse((_, position, process))) = (self.run.group, self.ready.pop()?);
        self.lines[process.index()].pop_front();
        self.is_ready[process.index()] = false;
        match self.run.moves[position] {
            Move::Send(edge) => {
                let receiver = group.pair(edge.pair).receiver;
                self.in_flight[edge.pair.index()] += 1;
                if self.expected[receiver.index()].pop_front().is_some() {
                    match self.expected[receiver.index()].front() {
                        Some(&pair) => self.wake(group.pair(pair).sender),
                        None => group.inbound(receiver).for_each(|pair| self.wake(group.pair(pair).sender)),
                    }
                }
                self.wake(receiver);
            }
            Move::Receive(edge) => self.in_flight[edge.pair.index()] -= 1,
            Move::Internal(_) | Move::Head(_) => {}
        }
        self.wake(process);
        Some((process, position))
    }
}
