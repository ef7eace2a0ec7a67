//! A group of processes, laid out for the searches, and what can be learnt from it without one.

mod bridges;
mod compile;
mod futures;
mod groups;
mod impossible;
mod internal;
mod moves;
mod outlook;
mod quotient;
mod upstream;

use std::ops::Range;

use ksync_automata::msc::id_type;

pub(crate) use self::bridges::cyclic_pairs;
pub(crate) use self::compile::Origin;
pub(crate) use self::groups::groups;
pub(crate) use self::internal::Internal;
pub(crate) use self::moves::{Move, OwnMove};
pub(crate) use self::outlook::Outlook;
use crate::search::{Lists, Packer, Unpacker};

id_type! {
    /// A process, numbered within its group.
    pub(crate) Actor
}

id_type! {
    /// A local state, numbered across the group. Those of one actor are consecutive, the initial one first.
    pub(crate) Node
}

id_type! {
    /// A sender and a receiver that some transition links. Pairs are numbered by receiver, then by sender.
    pub(crate) PairId
}

id_type! {
    /// A label on a pair. Letters are numbered pair by pair.
    pub(crate) Letter
}

/// A send or a receive, less its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) letter: Letter,
    pub(crate) pair: PairId,
    pub(crate) to: Node,
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) sender: Actor,
    pub(crate) receiver: Actor,
    pub(crate) letters: Range<Letter>,
    /// How many transitions send on it.
    pub(crate) send_count: usize,
}

pub(crate) struct Net {
    pub(crate) has_mailboxes: bool,
    /// The first node of each actor, and the number of nodes.
    first_nodes: Vec<usize>,
    /// How many bits each actor's state takes.
    widths: Vec<u32>,
    owners: Vec<Actor>,
    finals: Vec<bool>,
    sends: Lists<Edge>,
    receives: Lists<Edge>,
    internals: Lists<Node>,
    pairs: Vec<Pair>,
    /// The first pair into each actor, and the number of pairs.
    first_pairs: Vec<usize>,
    outbound: Lists<PairId>,
    letters: Vec<PairId>,
    /// For each pair, its letters that some transition sends.
    sent: Lists<Letter>,
    futures: Outlook,
    pub(crate) origin: Origin,
}

impl Net {
    pub(crate) fn actor_count(&self) -> usize {
        self.widths.len()
    }

    pub(crate) fn actors(&self) -> impl Iterator<Item = Actor> + Clone + use<> {
        (0..self.actor_count()).map(Actor::new)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.owners.len()
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.node_count()).map(Node::new)
    }

    pub(crate) fn nodes_of(&self, actor: Actor) -> impl Iterator<Item = Node> + use<> {
        (self.first_nodes[actor.index()]..self.first_nodes[actor.index() + 1]).map(Node::new)
    }

    pub(crate) fn initial(&self, actor: Actor) -> Node {
        Node::new(self.first_nodes[actor.index()])
    }

    pub(crate) fn owner(&self, node: Node) -> Actor {
        self.owners[node.index()]
    }

    /// Sorted by letter, and so by pair.
    #[inline]
    pub(crate) fn sends(&self, node: Node) -> &[Edge] {
        &self.sends[node.index()]
    }

    /// Sorted by letter, and so by pair.
    #[inline]
    pub(crate) fn receives(&self, node: Node) -> &[Edge] {
        &self.receives[node.index()]
    }

    #[inline]
    pub(crate) fn internals(&self, node: Node) -> &[Node] {
        &self.internals[node.index()]
    }

    /// The sends and internal steps of a node: what its actor can do by itself.
    pub(crate) fn own_moves(&self, node: Node) -> impl Iterator<Item = OwnMove> + '_ {
        let sends = self.sends(node).iter().copied().map(OwnMove::Send);
        sends.chain(self.internals(node).iter().copied().map(OwnMove::Internal))
    }

    #[inline]
    pub(crate) fn receives_of(&self, node: Node, letter: Letter) -> impl Iterator<Item = Edge> + '_ {
        let receives = self.receives(node);
        let first = receives.partition_point(|edge| edge.letter < letter);
        receives[first..].iter().copied().take_while(move |edge| edge.letter == letter)
    }

    #[inline]
    pub(crate) fn takes(&self, node: Node, letter: Letter) -> bool {
        self.receives_of(node, letter).next().is_some()
    }

    /// The pairs on which a node has a receive.
    #[inline]
    pub(crate) fn listened(&self, node: Node) -> impl Iterator<Item = PairId> + '_ {
        self.receives(node).chunk_by(|first, second| first.pair == second.pair).map(|edges| edges[0].pair)
    }

    /// Whether a node has neither a send nor an internal step.
    #[inline]
    pub(crate) fn is_quiet(&self, node: Node) -> bool {
        self.sends(node).is_empty() && self.internals(node).is_empty()
    }

    /// Whether a node has receives and nothing else.
    #[inline]
    pub(crate) fn only_receives(&self, node: Node) -> bool {
        self.is_quiet(node) && !self.receives(node).is_empty()
    }

    pub(crate) fn is_final(&self, node: Node) -> bool {
        self.finals[node.index()]
    }

    pub(crate) fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    #[inline]
    pub(crate) fn pair(&self, pair: PairId) -> &Pair {
        &self.pairs[pair.index()]
    }

    #[inline]
    pub(crate) fn pair_of(&self, letter: Letter) -> PairId {
        self.letters[letter.index()]
    }

    #[inline]
    pub(crate) fn receiver_of(&self, letter: Letter) -> Actor {
        self.pair(self.pair_of(letter)).receiver
    }

    pub(crate) fn letter_count(&self) -> usize {
        self.letters.len()
    }

    /// The letters of a pair that some transition sends.
    pub(crate) fn sent(&self, pair: PairId) -> &[Letter] {
        &self.sent[pair.index()]
    }

    #[inline]
    pub(crate) fn inbound(&self, actor: Actor) -> impl ExactSizeIterator<Item = PairId> + Clone + use<> {
        (self.first_pairs[actor.index()]..self.first_pairs[actor.index() + 1]).map(PairId::new)
    }

    #[inline]
    pub(crate) fn letters_into(&self, actor: Actor) -> Range<Letter> {
        let pairs = &self.pairs[self.first_pairs[actor.index()]..self.first_pairs[actor.index() + 1]];
        pairs
            .first()
            .zip(pairs.last())
            .map_or(Letter::new(0)..Letter::new(0), |(first, last)| first.letters.start..last.letters.end)
    }

    pub(crate) fn outbound(&self, actor: Actor) -> &[PairId] {
        &self.outbound[actor.index()]
    }

    /// Whether messages of different senders compete for the head of this actor's queue.
    #[inline]
    pub(crate) fn is_contested(&self, actor: Actor) -> bool {
        self.has_mailboxes && self.inbound(actor).len() > 1
    }

    pub(crate) fn has_contests(&self) -> bool {
        self.actors().any(|actor| self.is_contested(actor))
    }

    pub(crate) fn send_count(&self) -> usize {
        self.sends.items().len()
    }

    /// The number of nodes and transitions.
    pub(crate) fn size(&self) -> usize {
        self.node_count() + self.send_count() + self.receives.items().len() + self.internals.items().len()
    }

    #[inline]
    pub(crate) fn pack_control(&self, control: &[Node], packer: &mut Packer<'_>) {
        for ((node, first), &width) in control.iter().zip(&self.first_nodes).zip(&self.widths) {
            packer.put(node.index() - first, width);
        }
    }

    #[inline]
    pub(crate) fn unpack_control(&self, unpacker: &mut Unpacker<'_>, control: &mut Vec<Node>) {
        control.clear();
        control.extend(
            self.first_nodes.iter().zip(&self.widths).map(|(first, &width)| Node::new(first + unpacker.take(width))),
        );
    }
}
