//! From a search's moves to a real execution.
//!
//! The moves fix each process's line, and the order of each mailbox: its matched messages as they are received, then
//! its head, then the rest. Any order that respects those and the arrows will do. This one receives as early as it can.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Effect, Execution, StateId, Step, System, Transition};

use crate::collections::HashMap;
use crate::compiled::{Edge, Group, Move, PairId, Process, Victim};

/// What a search found in one group.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) group: &'a Group,
    pub(crate) moves: &'a [Move],
}

/// What a search has proved never to move, or never to be read, after its run.
#[derive(Clone, Copy)]
pub(crate) enum ProvedVictim {
    Process(ProcessId),
    /// The queue that carries this pair.
    Queue {
        sender: ProcessId,
        receiver: ProcessId,
    },
}

struct Schedule<'a> {
    run: Run<'a>,
    /// For each process, the positions of the moves that it has yet to make.
    lines: Vec<VecDeque<usize>>,
    /// For each shared mailbox, the pairs that must send into it next.
    expected: Vec<VecDeque<PairId>>,
    queued: Vec<usize>,
    /// Whether the next move is not a receive, and its position.
    ready: BinaryHeap<Reverse<(bool, usize, Process)>>,
    is_ready: Vec<bool>,
}

impl Run<'_> {
    pub(crate) fn proved_victim(self) -> Option<ProvedVictim> {
        let Self { group, moves: [.., Move::Never(victim)] } = self else { return None };
        Some(match *victim {
            Victim::Process(process) => ProvedVictim::Process(group.origin.id(process)),
            Victim::Queue(queue) => {
                let pair = group.pair(group.layout.queue(queue).pairs[0]);
                ProvedVictim::Queue { sender: group.origin.id(pair.sender), receiver: group.origin.id(pair.receiver) }
            }
        })
    }

    /// The runs of several groups, one after the other. `None` if real queues do not allow one.
    pub(crate) fn realise_all(system: &System, runs: &[Self]) -> Option<Execution> {
        let mut execution = Execution::new(system);
        for run in runs {
            run.realise(&mut execution)?;
        }
        Some(execution)
    }

    /// Appends the run to an execution. Returns, for each new step, the position of the move that it serves.
    pub(crate) fn realise(self, execution: &mut Execution) -> Option<Vec<usize>> {
        let first = execution.steps().len();
        let mut schedule = Schedule::new(self);
        let mut served = Vec::new();
        while let Some((process, position)) = schedule.next() {
            self.lift(process, self.moves[position], execution)?;
            served.resize(execution.steps().len() - first, position);
        }
        schedule.lines.iter().all(VecDeque::is_empty).then_some(served)
    }

    /// Makes a move with the process's own states and labels, after as few internal steps as it needs.
    fn lift(self, process: Process, wanted: Move, execution: &mut Execution) -> Option<()> {
        let origin = &self.group.origin;
        let id = origin.id(process);
        let (action, target) = match wanted {
            Move::Send(edge) => (Some((Kind::Send, edge.message)), edge.to),
            Move::Receive(edge) => (Some((Kind::Receive, edge.message)), edge.to),
            Move::Internal(to) => (None, to),
            Move::Head(_) | Move::Never(_) => return None,
        };

        let end = execution.end();
        let head_fits = |effect| match effect {
            Effect::Receive(sender, label) => end.head(sender, id).is_some_and(|head| head.label == label),
            Effect::Send(..) | Effect::Internal => true,
        };
        let fits = |transition: &Transition| {
            origin.local_state(process, transition.to) == Some(target)
                && origin.action(id, transition) == action
                && head_fits(transition.effect)
        };

        for transition in path_to(end.system().process(id), end.state(id), fits)? {
            execution.push(Step { process: id, transition }).ok()?;
        }
        Some(())
    }
}

/// As few internal steps as lead to a transition that fits, and that transition.
fn path_to(
    automaton: &ksync_automata::Process,
    start: StateId,
    fits: impl Fn(&Transition) -> bool,
) -> Option<Vec<Transition>> {
    let mut entered_by = HashMap::<StateId, Transition>::default();
    let mut frontier = VecDeque::new();
    let mut state = start;
    let last = loop {
        if let Some(&transition) = automaton.outgoing(state).iter().find(|transition| fits(transition)) {
            break transition;
        }
        for &transition in automaton.outgoing(state).iter().filter(|transition| transition.effect == Effect::Internal) {
            if transition.to != start && !entered_by.contains_key(&transition.to) {
                entered_by.insert(transition.to, transition);
                frontier.push_back(transition.to);
            }
        }
        state = frontier.pop_front()?;
    };

    let mut path: Vec<Transition> =
        std::iter::successors(Some(last), |later| entered_by.get(&later.from).copied()).collect();
    path.reverse();
    Some(path)
}

impl<'a> Schedule<'a> {
    fn new(run: Run<'a>) -> Self {
        let group = run.group;
        let mut schedule = Self {
            run,
            lines: vec![VecDeque::new(); group.process_count()],
            expected: vec![VecDeque::new(); group.process_count()],
            queued: vec![0; group.pairs().len()],
            ready: BinaryHeap::new(),
            is_ready: vec![false; group.process_count()],
        };

        let mut received = Vec::new();
        let mut heads = Vec::new();
        for (position, &next) in run.moves.iter().enumerate() {
            match next {
                Move::Send(Edge { to, .. }) | Move::Internal(to) => {
                    schedule.lines[group.owner(to).index()].push_back(position)
                }
                Move::Receive(edge) => {
                    schedule.lines[group.owner(edge.to).index()].push_back(position);
                    received.push(edge.pair);
                }
                Move::Head(pair) => heads.push(pair),
                Move::Never(_) => {}
            }
        }
        for pair in received.into_iter().chain(heads) {
            let receiver = group.pair(pair).receiver;
            if group.has_shared_mailbox(receiver) {
                schedule.expected[receiver.index()].push_back(pair);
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
        let next = self.run.moves[position];
        let can_move = match next {
            Move::Send(edge) => self.expected[self.run.group.pair(edge.pair).receiver.index()]
                .front()
                .is_none_or(|&pair| pair == edge.pair),
            Move::Receive(edge) => self.queued[edge.pair.index()] > 0,
            Move::Internal(_) | Move::Head(_) | Move::Never(_) => true,
        };
        if can_move && !std::mem::replace(&mut self.is_ready[process.index()], true) {
            self.ready.push(Reverse((!matches!(next, Move::Receive(_)), position, process)));
        }
    }

    fn next(&mut self) -> Option<(Process, usize)> {
        let group = self.run.group;
        let Reverse((_, position, process)) = self.ready.pop()?;
        self.lines[process.index()].pop_front();
        self.is_ready[process.index()] = false;
        match self.run.moves[position] {
            Move::Send(edge) => {
                let receiver = group.pair(edge.pair).receiver;
                self.queued[edge.pair.index()] += 1;
                if self.expected[receiver.index()].pop_front().is_some() {
                    match self.expected[receiver.index()].front() {
                        Some(&pair) => self.offer(group.pair(pair).sender),
                        None => group.inbound(receiver).for_each(|pair| self.offer(group.pair(pair).sender)),
                    }
                }
                self.offer(receiver);
            }
            Move::Receive(edge) => self.queued[edge.pair.index()] -= 1,
            Move::Internal(_) | Move::Head(_) | Move::Never(_) => {}
        }
        self.offer(process);
        Some((process, position))
    }
}
