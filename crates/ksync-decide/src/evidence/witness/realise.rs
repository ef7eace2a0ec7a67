//! From a search's moves to a real execution, with the system's own states and labels.

use std::collections::VecDeque;

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Effect, Envelope, Execution, Queue, StateId, Step, System, Transition};

use crate::model::compiled::{Edge, Group, Move, Process, Schedule, Storage, Victim};
use crate::support::collections::HashMap;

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
    /// With its kind of message, if the queue is unordered.
    Queue(Queue, Option<Envelope>),
}

impl Run<'_> {
    pub(crate) fn proved_victim(self) -> Option<ProvedVictim> {
        let Self { group, moves: [.., Move::Never(victim)] } = self else { return None };
        Some(match *victim {
            Victim::Process(process) => ProvedVictim::Process(group.origin.id(process)),
            Victim::Queue(queue) => {
                ProvedVictim::Queue(group.layout.queue(queue).name, group.layout.queue(queue).sole_message)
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
        let mut served = Vec::new();
        for (process, position) in self.order()? {
            self.lift(process, self.moves[position], execution)?;
            served.resize(execution.steps().len() - first, position);
        }
        Some(served)
    }

    /// The runs of several groups, each in its very order, with all stems before all loops. Also returns where the
    /// loops start.
    pub(crate) fn realise_with_loops(system: &System, runs: &[Self]) -> Option<(Execution, usize)> {
        let (mut execution, mut start) = (Execution::new(system), 0);
        for part in 0..2 {
            start = execution.steps().len();
            for run in runs {
                for &step in run.moves.split(|&step| step == Move::Repeat).nth(part).unwrap_or_default() {
                    step.target().map_or(Some(()), |to| run.lift(run.group.owner(to), step, &mut execution))?;
                }
            }
        }
        Some((execution, start))
    }

    /// The process and the position of each move. Only the searches that keep pairs apart give theirs out of order.
    fn order(self) -> Option<Vec<(Process, usize)>> {
        if !self.group.layout.is_separable() {
            let mover = |(position, step): (usize, &Move)| Some((self.group.owner(step.target()?), position));
            return Some(self.moves.iter().enumerate().filter_map(mover).collect());
        }
        let mut schedule = Schedule::new(self.group, self.moves);
        let order = schedule.by_ref().collect();
        schedule.is_complete().then_some(order)
    }

    /// Makes a move with the process's own states and labels, after as few internal steps as it needs.
    fn lift(self, process: Process, wanted: Move, execution: &mut Execution) -> Option<()> {
        let (origin, system) = (&self.group.origin, execution.system().clone());
        let id = origin.id(process);
        let carrier = |edge: Edge| self.group.layout.carrier(edge.pair);
        let is_there = |edge| {
            execution
                .end()
                .contents(carrier(edge).name)
                .any(|queued| carrier(edge).sole_message.is_some_and(|sole| sole.is_like(queued)))
        };
        let (action, target) = match wanted {
            // The search has one of its kind, so this one is lost.
            Move::Send(edge) if carrier(edge).storage == Storage::Set && is_there(edge) => (None, edge.to),
            Move::Send(edge) => (Some((Kind::Send, edge.message)), edge.to),
            Move::Receive(edge) | Move::Copy(edge) => (Some((Kind::Receive, edge.message)), edge.to),
            Move::Internal(to) => (None, to),
            Move::Crash(to) => {
                let crashes = system.process(id).crashes_from(execution.end().state(id));
                let &transition = crashes.iter().find(|crash| origin.local_state(process, crash.to) == Some(to))?;
                return execution.push(Step { process: id, transition }).ok();
            }
            Move::Rendezvous { message, sender, receiver } => {
                let edge = |to| Edge { message, pair: self.group.pair_of(message), to };
                self.lift(process, Move::Send(edge(sender)), execution)?;
                return self.lift(self.group.owner(receiver), Move::Receive(edge(receiver)), execution);
            }
            Move::Head(_) | Move::Never(_) | Move::Repeat => return None,
        };
        let takes_copy = matches!(wanted, Move::Copy(_))
            || matches!(wanted, Move::Receive(edge) if carrier(edge).storage == Storage::GrowingSet);

        let end = execution.end();
        let is_internal = |transition: &Transition| origin.action(id, transition).is_none();
        let fits = |&transition: &Transition| {
            origin.local_state(process, transition.to) == Some(target)
                && origin.action(id, &transition) == action
                && (!matches!(transition.effect, Effect::Receive(..))
                    || end.is_possible(Step { process: id, transition }))
        };
        for transition in path_to(system.process(id), end.state(id), is_internal, fits)? {
            let step = Step { process: id, transition };
            execution.push(system.copying(step).filter(|_| takes_copy).unwrap_or(step)).ok()?;
        }
        Some(())
    }
}

/// As few internal steps as lead to a transition that fits, and that transition.
fn path_to(
    automaton: &ksync_automata::Process,
    start: StateId,
    is_internal: impl Fn(&Transition) -> bool,
    fits: impl Fn(&Transition) -> bool,
) -> Option<Vec<Transition>> {
    let mut entered_by = HashMap::<StateId, Transition>::default();
    let mut frontier = VecDeque::new();
    let mut state = start;
    let last = loop {
        if let Some(&transition) = automaton.outgoing(state).iter().find(|transition| fits(transition)) {
            break transition;
        }
        for &transition in automaton.outgoing(state).iter().filter(|transition| is_internal(transition)) {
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
