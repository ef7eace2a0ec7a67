//! Making a group from some processes of a system, or from the parts of another group.

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, System, Transition};

use super::future_peers::FuturePeers;
use super::group::{Group, Pair};
use super::ids::{Action, Edge, LocalState, Message, PairId, Process};
use super::layout::Layout;
use super::origin::{self, Origin};
use crate::collections::{Lists, bits_for};

/// The bare contents of a group.
pub(crate) struct Parts {
    /// The process of each local state, in increasing order, and whether the state is final.
    pub(crate) locals: Vec<(Process, bool)>,
    /// The receiver and the sender of each message, in increasing order.
    pub(crate) messages: Vec<(Process, Process)>,
    pub(crate) transitions: Vec<(LocalState, Action, LocalState)>,
    pub(crate) layout: Layout,
    pub(crate) origin: Origin,
}

impl Group {
    /// The group of some processes, in increasing order, that talk only among themselves.
    pub(crate) fn compile(system: &System, ids: Vec<ProcessId>) -> Self {
        let mut origin = Origin::default();
        let mut locals = Vec::new();
        let mut reached = Vec::new();
        for (process, &id) in ids.iter().enumerate() {
            number_local_states(system, id, &mut origin, &mut reached);
            let added = &origin.states[locals.len()..];
            locals.extend(added.iter().map(|&state| (Process::new(process), system.process(id).is_final(state))));
        }

        let mut envelopes: Vec<Envelope> =
            reached.iter().filter_map(|&(_, id, transition, _)| Some(origin::envelope(id, transition)?.1)).collect();
        envelopes.sort_unstable_by_key(origin::sort_key);
        envelopes.dedup();

        let process = |id: ProcessId| Process::new(ids.partition_point(|&other| other < id));
        let messages =
            envelopes.iter().map(|envelope| (process(envelope.receiver), process(envelope.sender))).collect();
        let queues: Vec<_> = envelopes
            .chunk_by(|first, second| (first.sender, first.receiver) == (second.sender, second.receiver))
            .map(|pair| (process(pair[0].receiver), system.semantics().queue(pair[0].sender, pair[0].receiver)))
            .collect();
        let layout = Layout::new(ids.len(), &queues);

        origin.messages = envelopes.into_iter().zip((0..).map(Message::new)).collect();
        origin.ids = ids;
        let transitions =
            reached.into_iter().map(|(from, id, transition, to)| (from, origin.action(id, transition), to)).collect();
        Self::assemble(Parts { locals, messages, transitions, layout, origin })
    }

    pub(crate) fn to_parts(&self) -> Parts {
        let ends = |message| {
            let pair = self.pair(self.pair_of(Message::new(message)));
            (pair.receiver, pair.sender)
        };
        Parts {
            locals: self.local_states().map(|local| (self.owner(local), self.is_final(local))).collect(),
            messages: (0..self.message_count()).map(ends).collect(),
            transitions: self.all_transitions().collect(),
            layout: self.layout.clone(),
            origin: self.origin.clone(),
        }
    }

    pub(crate) fn assemble(Parts { locals, messages, transitions, layout, origin }: Parts) -> Self {
        let (mut pairs, pairs_by_message) = number_pairs(&messages);
        let edges = |wanted: Kind| {
            let edges = transitions.iter().filter_map(|&(from, action, to)| {
                let (_, message) = action.filter(|&(kind, _)| kind == wanted)?;
                Some((from.index(), Edge { message, pair: pairs_by_message[message.index()], to }))
            });
            Lists::grouped(locals.len(), edges.collect())
        };
        let sends = edges(Kind::Send);
        let receives = edges(Kind::Receive);
        let internals = transitions.iter().filter(|(_, action, _)| action.is_none());
        let internals = Lists::grouped(locals.len(), internals.map(|&(from, _, to)| (from.index(), to)).collect());
        for edge in sends.items() {
            pairs[edge.pair.index()].send_count += 1;
        }

        let process_count = origin.ids.len();
        let first_locals: Vec<usize> =
            (0..=process_count).map(|process| locals.partition_point(|(owner, _)| owner.index() < process)).collect();
        let first_pairs =
            (0..=process_count).map(|process| pairs.partition_point(|pair| pair.receiver.index() < process)).collect();
        let outbound = pairs.iter().enumerate().map(|(id, pair)| (pair.sender.index(), PairId::new(id)));
        let sent = sends.items().iter().map(|edge| (edge.pair.index(), edge.message));
        let ends = |pair: PairId| (pairs[pair.index()].sender, pairs[pair.index()].receiver);

        Self {
            widths: first_locals.windows(2).map(|range| bits_for(range[1] - range[0])).collect(),
            first_locals,
            owners: locals.iter().map(|&(owner, _)| owner).collect(),
            finals: locals.iter().map(|&(_, is_final)| is_final).collect(),
            first_pairs,
            outbound: Lists::grouped(process_count, outbound.collect()),
            sent: Lists::grouped(pairs.len(), sent.collect()),
            future_peers: FuturePeers::new(locals.len(), process_count, &sends, &receives, &internals, ends),
            sends,
            receives,
            internals,
            pairs,
            pairs_by_message,
            layout,
            origin,
        }
    }
}

/// Numbers the states of a process that its transitions lead to, breadth first, and lists those transitions.
fn number_local_states<'a>(
    system: &'a System,
    id: ProcessId,
    origin: &mut Origin,
    reached: &mut Vec<(LocalState, ProcessId, &'a Transition, LocalState)>,
) {
    let automaton = system.process(id);
    let mut locals = vec![None; automaton.states().len()];
    let mut visited = origin.states.len();
    locals[automaton.initial().index()] = Some(LocalState::new(visited));
    origin.states.push(automaton.initial());

    while let Some(&state) = origin.states.get(visited) {
        for transition in automaton.outgoing(state) {
            let to = locals[transition.to.index()].get_or_insert_with(|| {
                origin.states.push(transition.to);
                LocalState::new(origin.states.len() - 1)
            });
            reached.push((LocalState::new(visited), id, transition, *to));
        }
        visited += 1;
    }
    origin.locals.push(locals);
}

/// The pairs of these receivers and senders, and the pair of each message.
fn number_pairs(messages: &[(Process, Process)]) -> (Vec<Pair>, Vec<PairId>) {
    let mut pairs = Vec::new();
    let mut pairs_by_message = Vec::with_capacity(messages.len());
    for run in messages.chunk_by(|first, second| first == second) {
        let (receiver, sender) = run[0];
        let first = pairs_by_message.len();
        pairs_by_message.resize(first + run.len(), PairId::new(pairs.len()));
        pairs.push(Pair {
            receiver,
            sender,
            messages: Message::new(first)..Message::new(first + run.len()),
            send_count: 0,
        });
    }
    (pairs, pairs_by_message)
}
