//! From a search's moves to a real execution.
//!
//! The moves fix each actor's line, and the order of each mailbox: its matched messages as they are received, then its
//! head, then the rest. Any order that respects those and the arrows will do. This one receives as early as it can.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ksync_automata::msc::Kind;
use ksync_automata::{Effect, Execution, StateId, Step, Transition};

use crate::net::{Actor, Move, Net, PairId};
use crate::search::HashMap;

/// What a search found in one group.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) net: &'a Net,
    pub(crate) moves: &'a [Move],
}

struct Schedule<'a> {
    run: Run<'a>,
    /// For each actor, the positions of the moves that it has yet to make.
    lines: Vec<VecDeque<usize>>,
    /// For each contested mailbox, the pairs that must send into it next.
    expected: Vec<VecDeque<PairId>>,
    in_flight: Vec<usize>,
    /// Whether the next move is not a receive, and its position.
    ready: BinaryHeap<Reverse<(bool, usize, Actor)>>,
    is_ready: Vec<bool>,
}

impl Run<'_> {
    /// Appends the run to an execution. Returns, for each new step, the position of the move that it serves.
    pub(super) fn realise(self, execution: &mut Execution) -> Option<Vec<usize>> {
        let (mut schedule, mut served, first) = (Schedule::new(self), Vec::new(), execution.steps().len());
        while let Some((actor, position)) = schedule.next() {
            self.lift(actor, self.moves[position], execution)?;
            served.resize(execution.steps().len() - first, position);
        }
        schedule.lines.iter().all(VecDeque::is_empty).then_some(served)
    }

    /// Makes a move with the process's own states and labels, after as few internal steps as it needs.
    fn lift(self, actor: Actor, wanted: Move, execution: &mut Execution) -> Option<()> {
        let (origin, end) = (&self.net.origin, execution.end());
        let process = origin.processes[actor.index()];
        let (action, target) = match wanted {
            Move::Send(edge) => (Some((Kind::Send, edge.letter)), edge.to),
            Move::Receive(edge) => (Some((Kind::Receive, edge.letter)), edge.to),
            Move::Internal(to) => (None, to),
            Move::Head(_) => return None,
        };
        let head_fits = |effect| match effect {
            Effect::Receive(sender, label) => end.head(sender, process).is_some_and(|head| head.label == label),
            Effect::Send(..) | Effect::Internal => true,
        };
        let fits = |transition: &&Transition| {
            origin.node(actor, transition.to) == Some(target)
                && origin.letter(process, transition) == action
                && head_fits(transition.effect)
        };
        let (automaton, start) = (end.system().process(process), end.state(process));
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
        path.into_iter().rev().try_for_each(|transition| execution.push(Step { process, transition }).ok())
    }
}

impl<'a> Schedule<'a> {
    fn new(run: Run<'a>) -> Self {
        let (net, actors) = (run.net, run.net.actor_count());
        let (mut lines, mut expected, mut heads) =
            (vec![VecDeque::new(); actors], vec![VecDeque::new(); actors], Vec::new());
        let mut expect = |pair: PairId| {
            let receiver = net.pair(pair).receiver;
            expected[receiver.index()].extend(net.is_contested(receiver).then_some(pair));
        };
        for (position, &next) in run.moves.iter().enumerate() {
            match next {
                Move::Send(edge) => lines[net.owner(edge.to).index()].push_back(position),
                Move::Internal(to) => lines[net.owner(to).index()].push_back(position),
                Move::Receive(edge) => {
                    lines[net.owner(edge.to).index()].push_back(position);
                    expect(edge.pair);
                }
                Move::Head(pair) => heads.push(pair),
            }
        }
        heads.into_iter().for_each(expect);
        let (in_flight, is_ready) = (vec![0; net.pairs().len()], vec![false; actors]);
        let mut schedule = Self { run, lines, expected, in_flight, ready: BinaryHeap::new(), is_ready };
        net.actors().for_each(|actor| schedule.wake(actor));
        schedule
    }

    fn wake(&mut self, actor: Actor) {
        let Some(&position) = self.lines[actor.index()].front() else { return };
        let next = self.run.moves[position];
        let can_move = match next {
            Move::Send(edge) => self.expected[self.run.net.pair(edge.pair).receiver.index()]
                .front()
                .is_none_or(|&pair| pair == edge.pair),
            Move::Receive(edge) => self.in_flight[edge.pair.index()] > 0,
            Move::Internal(_) | Move::Head(_) => true,
        };
        if can_move && !std::mem::replace(&mut self.is_ready[actor.index()], true) {
            self.ready.push(Reverse((!matches!(next, Move::Receive(_)), position, actor)));
        }
    }

    fn next(&mut self) -> Option<(Actor, usize)> {
        let (net, Reverse((_, position, actor))) = (self.run.net, self.ready.pop()?);
        self.lines[actor.index()].pop_front();
        self.is_ready[actor.index()] = false;
        match self.run.moves[position] {
            Move::Send(edge) => {
                let receiver = net.pair(edge.pair).receiver;
                self.in_flight[edge.pair.index()] += 1;
                if self.expected[receiver.index()].pop_front().is_some() {
                    match self.expected[receiver.index()].front() {
                        Some(&pair) => self.wake(net.pair(pair).sender),
                        None => net.inbound(receiver).for_each(|pair| self.wake(net.pair(pair).sender)),
                    }
                }
                self.wake(receiver);
            }
            Move::Receive(edge) => self.in_flight[edge.pair.index()] -= 1,
            Move::Internal(_) | Move::Head(_) => {}
        }
        self.wake(actor);
        Some((actor, position))
    }
}
