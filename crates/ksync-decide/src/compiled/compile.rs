//! Making a group from some processes of a system, and remembering the way back.

use ksync_automata::msc::{Kind, ProcessId, Semantics};
use ksync_automata::{Envelope, StateId, System, Transition};

use super::{Edge, Group, LocalState, Message, Pair, PairId, PathMarks, Process};
use crate::collections::{Lists, bits_for};

/// How a group's processes, local states and messages stand to the system's processes, states and messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// The process of each process, in increasing order.
    pub(crate) processes: Vec<ProcessId>,
    /// For each process, the local state of each state that its own transitions lead to.
    pub(super) locals: Vec<Vec<Option<LocalState>>>,
    /// Receiver, sender and label, sorted, with their messages.
    pub(super) messages: Vec<(Key, Message)>,
    /// For each local state, a state that it stands for.
    pub(super) states: Vec<StateId>,
}

/// A send or a receive of a message, or else an internal step.
pub(super) type Action = Option<(Kind, Message)>;

type Key = (ProcessId, Envelope);

fn key(process_id: ProcessId, transition: &Transition) -> Option<(Kind, Key)> {
    let (kind, &peer, &label) = transition.effect.parts()?;
    let (sender, receiver) = if kind == Kind::Send { (process_id, peer) } else { (peer, process_id) };
    Some((kind, (receiver, Envelope { sender, receiver, label })))
}

impl Origin {
    pub(crate) fn local(&self, process: Process, state: StateId) -> Option<LocalState> {
        *self.locals[process.index()].get(state.index())?
    }

    pub(crate) fn state(&self, local: LocalState) -> StateId {
        self.states[local.index()]
    }

    /// The direction and the message of a transition that is not internal.
    pub(crate) fn message(&self, process_id: ProcessId, transition: &Transition) -> Option<(Kind, Message)> {
        let (kind, key) = key(process_id, transition)?;
        Some((kind, self.messages[self.messages.binary_search_by_key(&key, |entry| entry.0).ok()?].1))
    }
}

/// The bare contents of a group.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) has_mailboxes: bool,
    /// The process of each local state, in increasing order, and whether the local state is final.
    pub(super) locals: Vec<(Process, bool)>,
    /// The receiver and the sender of each message, in increasing order.
    pub(super) messages: Vec<(Process, Process)>,
    pub(super) transitions: Vec<(LocalState, Action, LocalState)>,
    pub(super) origin: Origin,
}

impl Group {
    /// The group of some processes, in increasing order, that talk only among themselves.
    pub(crate) fn compile(system: &System, processes: Vec<ProcessId>) -> Self {
        Self::assemble(Parts::of(system, processes))
    }

    pub(super) fn transitions(&self, local: LocalState) -> impl Iterator<Item = (Action, LocalState)> + '_ {
        let sends = self.sends(local).iter().map(|edge| (Some((Kind::Send, edge.message)), edge.to));
        let receives = self.receives(local).iter().map(|edge| (Some((Kind::Receive, edge.message)), edge.to));
        sends.chain(receives).chain(self.internals(local).iter().map(|&to| (None, to)))
    }

    pub(super) fn assemble(Parts { has_mailboxes, locals, messages: ends, transitions, origin }: Parts) -> Self {
        let processes = origin.processes.len();
        let (mut pairs, mut messages) = (Vec::new(), Vec::with_capacity(ends.len()));
        for run in ends.chunk_by(|first, second| first == second) {
            let range = Message::new(messages.len())..Message::new(messages.len() + run.len());
            messages.resize(range.end.index(), PairId::new(pairs.len()));
            pairs.push(Pair { receiver: run[0].0, sender: run[0].1, messages: range, send_count: 0 });
        }
        let edges = |wanted: Kind| {
            let edges = transitions.iter().filter_map(|&(from, action, to)| {
                let (_, message) = action.filter(|&(kind, _)| kind == wanted)?;
                Some((from.index(), Edge { message, pair: messages[message.index()], to }))
            });
            Lists::grouped(locals.len(), edges.collect())
        };
        let (sends, receives) = (edges(Kind::Send), edges(Kind::Receive));
        let internals =
            transitions.iter().filter(|transition| transition.1.is_none()).map(|&(from, _, to)| (from.index(), to));
        sends.items().iter().for_each(|edge| pairs[edge.pair.index()].send_count += 1);
        let first_locals: Vec<usize> =
            (0..=processes).map(|process| locals.partition_point(|local| local.0.index() < process)).collect();
        let mut group = Self {
            has_mailboxes,
            widths: first_locals.windows(2).map(|range| bits_for(range[1] - range[0])).collect(),
            first_locals,
            owners: locals.iter().map(|local| local.0).collect(),
            finals: locals.iter().map(|local| local.1).collect(),
            internals: Lists::grouped(locals.len(), internals.collect()),
            first_pairs: (0..=processes)
                .map(|process| pairs.partition_point(|pair| pair.receiver.index() < process))
                .collect(),
            outbound: Lists::grouped(
                processes,
                pairs.iter().enumerate().map(|(id, pair)| (pair.sender.index(), PairId::new(id))).collect(),
            ),
            sent: Lists::grouped(
                pairs.len(),
                sends.items().iter().map(|edge| (edge.pair.index(), edge.message)).collect(),
            ),
            sends,
            receives,
            pairs,
            messages,
            future_peers: PathMarks::default(),
            origin,
        };
        group.future_peers = group.find_future_peers();
        group
    }
}

impl Parts {
    fn of(system: &System, processes: Vec<ProcessId>) -> Self {
        let mut parts = Self { has_mailboxes: system.semantics() == Semantics::Mailbox, ..Self::default() };
        let mut reached: Vec<(LocalState, ProcessId, &Transition, LocalState)> = Vec::new();
        for (process, &id) in processes.iter().enumerate() {
            let (process_id, states) = (system.process(id), &mut parts.origin.states);
            let mut locals = vec![None; process_id.states().len()];
            let mut visited = states.len();
            locals[process_id.initial().index()] = Some(LocalState::new(visited));
            states.push(process_id.initial());
            while let Some(&state) = states.get(visited) {
                parts.locals.push((Process::new(process), process_id.is_final(state)));
                for transition in process_id.outgoing(state) {
                    let to = locals[transition.to.index()].get_or_insert_with(|| {
                        states.push(transition.to);
                        LocalState::new(states.len() - 1)
                    });
                    reached.push((LocalState::new(visited), id, transition, *to));
                }
                visited += 1;
            }
            parts.origin.locals.push(locals);
        }
        let mut keys: Vec<Key> =
            reached.iter().filter_map(|&(_, process_id, transition, _)| Some(key(process_id, transition)?.1)).collect();
        keys.sort_unstable();
        keys.dedup();
        let process = |process_id: ProcessId| Process::new(processes.partition_point(|&other| other < process_id));
        parts.messages =
            keys.iter().map(|(_, envelope)| (process(envelope.receiver), process(envelope.sender))).collect();
        parts.origin.messages = keys.into_iter().zip((0..).map(Message::new)).collect();
        parts.origin.processes = processes;
        let transitions = reached
            .into_iter()
            .map(|(from, process_id, transition, to)| (from, parts.origin.message(process_id, transition), to));
        parts.transitions = transitions.collect();
        parts
    }
}
