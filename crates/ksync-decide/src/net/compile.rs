//! Making a net from some processes of a system, and remembering the way back.

use ksync_automata::msc::{Kind, ProcessId, Semantics};
use ksync_automata::{Envelope, StateId, System, Transition};

use super::{Actor, Edge, Letter, Net, Node, Outlook, Pair, PairId};
use crate::search::{Lists, bits_for};

/// How a net's actors, nodes and letters stand to the system's processes, states and messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// The process of each actor, in increasing order.
    pub(crate) processes: Vec<ProcessId>,
    /// For each actor, the node of each state that its own transitions lead to.
    pub(super) nodes: Vec<Vec<Option<Node>>>,
    /// Receiver, sender and label, sorted, with their letters.
    pub(super) letters: Vec<(Key, Letter)>,
    /// For each node, a state that it stands for.
    pub(super) states: Vec<StateId>,
}

/// A send or a receive of a letter, or else an internal step.
pub(super) type Action = Option<(Kind, Letter)>;

type Key = (ProcessId, Envelope);

fn key(process: ProcessId, transition: &Transition) -> Option<(Kind, Key)> {
    let (kind, &peer, &label) = transition.effect.parts()?;
    let (sender, receiver) = if kind == Kind::Send { (process, peer) } else { (peer, process) };
    Some((kind, (receiver, Envelope { sender, receiver, label })))
}

impl Origin {
    pub(crate) fn node(&self, actor: Actor, state: StateId) -> Option<Node> {
        *self.nodes[actor.index()].get(state.index())?
    }

    pub(crate) fn state(&self, node: Node) -> StateId {
        self.states[node.index()]
    }

    /// The direction and the letter of a transition that is not internal.
    pub(crate) fn letter(&self, process: ProcessId, transition: &Transition) -> Option<(Kind, Letter)> {
        let (kind, key) = key(process, transition)?;
        Some((kind, self.letters[self.letters.binary_search_by_key(&key, |entry| entry.0).ok()?].1))
    }
}

/// The bare contents of a net.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) has_mailboxes: bool,
    /// The actor of each node, in increasing order, and whether the node is final.
    pub(super) nodes: Vec<(Actor, bool)>,
    /// The receiver and the sender of each letter, in increasing order.
    pub(super) letters: Vec<(Actor, Actor)>,
    pub(super) transitions: Vec<(Node, Action, Node)>,
    pub(super) origin: Origin,
}

impl Net {
    /// The net of some processes, in increasing order, that talk only among themselves.
    pub(crate) fn compile(system: &System, processes: Vec<ProcessId>) -> Self {
        Self::assemble(Parts::of(system, processes))
    }

    pub(super) fn transitions(&self, node: Node) -> impl Iterator<Item = (Action, Node)> + '_ {
        let sends = self.sends(node).iter().map(|edge| (Some((Kind::Send, edge.letter)), edge.to));
        let receives = self.receives(node).iter().map(|edge| (Some((Kind::Receive, edge.letter)), edge.to));
        sends.chain(receives).chain(self.internals(node).iter().map(|&to| (None, to)))
    }

    pub(super) fn assemble(Parts { has_mailboxes, nodes, letters: ends, transitions, origin }: Parts) -> Self {
        let actors = origin.processes.len();
        let (mut pairs, mut letters) = (Vec::new(), Vec::with_capacity(ends.len()));
        for run in ends.chunk_by(|first, second| first == second) {
            let range = Letter::new(letters.len())..Letter::new(letters.len() + run.len());
            letters.resize(range.end.index(), PairId::new(pairs.len()));
            pairs.push(Pair { receiver: run[0].0, sender: run[0].1, letters: range, send_count: 0 });
        }
        let edges = |wanted: Kind| {
            let edges = transitions.iter().filter_map(|&(from, action, to)| {
                let (_, letter) = action.filter(|&(kind, _)| kind == wanted)?;
                Some((from.index(), Edge { letter, pair: letters[letter.index()], to }))
            });
            Lists::grouped(nodes.len(), edges.collect())
        };
        let (sends, receives) = (edges(Kind::Send), edges(Kind::Receive));
        let internals =
            transitions.iter().filter(|transition| transition.1.is_none()).map(|&(from, _, to)| (from.index(), to));
        sends.items().iter().for_each(|edge| pairs[edge.pair.index()].send_count += 1);
        let first_nodes: Vec<usize> =
            (0..=actors).map(|actor| nodes.partition_point(|node| node.0.index() < actor)).collect();
        let mut net = Self {
            has_mailboxes,
            widths: first_nodes.windows(2).map(|range| bits_for(range[1] - range[0])).collect(),
            first_nodes,
            owners: nodes.iter().map(|node| node.0).collect(),
            finals: nodes.iter().map(|node| node.1).collect(),
            internals: Lists::grouped(nodes.len(), internals.collect()),
            first_pairs: (0..=actors)
                .map(|actor| pairs.partition_point(|pair| pair.receiver.index() < actor))
                .collect(),
            outbound: Lists::grouped(
                actors,
                pairs.iter().enumerate().map(|(id, pair)| (pair.sender.index(), PairId::new(id))).collect(),
            ),
            sent: Lists::grouped(
                pairs.len(),
                sends.items().iter().map(|edge| (edge.pair.index(), edge.letter)).collect(),
            ),
            sends,
            receives,
            pairs,
            letters,
            futures: Outlook::default(),
            origin,
        };
        net.futures = net.find_futures();
        net
    }
}

impl Parts {
    fn of(system: &System, processes: Vec<ProcessId>) -> Self {
        let mut parts = Self { has_mailboxes: system.semantics() == Semantics::Mailbox, ..Self::default() };
        let mut reached: Vec<(Node, ProcessId, &Transition, Node)> = Vec::new();
        for (actor, &id) in processes.iter().enumerate() {
            let (process, states) = (system.process(id), &mut parts.origin.states);
            let mut nodes = vec![None; process.states().len()];
            let mut visited = states.len();
            nodes[process.initial().index()] = Some(Node::new(visited));
            states.push(process.initial());
            while let Some(&state) = states.get(visited) {
                parts.nodes.push((Actor::new(actor), process.is_final(state)));
                for transition in process.outgoing(state) {
                    let to = nodes[transition.to.index()].get_or_insert_with(|| {
                        states.push(transition.to);
                        Node::new(states.len() - 1)
                    });
                    reached.push((Node::new(visited), id, transition, *to));
                }
                visited += 1;
            }
            parts.origin.nodes.push(nodes);
        }
        let mut keys: Vec<Key> =
            reached.iter().filter_map(|&(_, process, transition, _)| Some(key(process, transition)?.1)).collect();
        keys.sort_unstable();
        keys.dedup();
        let actor = |process: ProcessId| Actor::new(processes.partition_point(|&other| other < process));
        parts.letters = keys.iter().map(|(_, envelope)| (actor(envelope.receiver), actor(envelope.sender))).collect();
        parts.origin.letters = keys.into_iter().zip((0..).map(Letter::new)).collect();
        parts.origin.processes = processes;
        let transitions = reached
            .into_iter()
            .map(|(from, process, transition, to)| (from, parts.origin.letter(process, transition), to));
        parts.transitions = transitions.collect();
        parts
    }
}
