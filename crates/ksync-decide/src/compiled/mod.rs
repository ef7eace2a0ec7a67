//! A group of processes, laid out for the searches, and what can be learnt from it without one.

mod bridges;
mod compile;
mod future_peers;
mod groups;
mod impossible_faults;
mod internal_closure;
mod moves;
mod path_marks;
mod quotient;
mod upstream;

use std::ops::Range;

use ksync_automata::msc::id_type;

pub(crate) use self::bridges::cyclic_pairs;
pub(crate) use self::compile::Origin;
pub(crate) use self::groups::groups;
pub(crate) use self::internal_closure::InternalClosure;
pub(crate) use self::moves::{Move, OwnMove};
pub(crate) use self::path_marks::PathMarks;
use crate::collections::{Lists, Packer, Unpacker};

id_type! {
    /// A process, numbered within its group.
    pub(crate) Process
}

id_type! {
    /// A local state, numbered across the group. Those of one process are consecutive, the initial one first.
    pub(crate) LocalState
}

id_type! {
    /// A sender and a receiver that some transition links. Pairs are numbered by receiver, then by sender.
    pub(crate) PairId
}

id_type! {
    /// A label on a pair. Messages are numbered pair by pair.
    pub(crate) Message
}

/// A send or a receive, less its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) message: Message,
    pub(crate) pair: PairId,
    pub(crate) to: LocalState,
}

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) sender: Process,
    pub(crate) receiver: Process,
    pub(crate) messages: Range<Message>,
    /// How many transitions send on it.
    pub(crate) send_count: usize,
}

pub(crate) struct Group {
    pub(crate) has_mailboxes: bool,
    /// The first local state of each process, and the number of local states.
    first_locals: Vec<usize>,
    /// How many bits each process's state takes.
    widths: Vec<u32>,
    owners: Vec<Process>,
    finals: Vec<bool>,
    sends: Lists<Edge>,
    receives: Lists<Edge>,
    internals: Lists<LocalState>,
    pairs: Vec<Pair>,
    /// The first pair into each process, and the number of pairs.
    first_pairs: Vec<usize>,
    outbound: Lists<PairId>,
    messages: Vec<PairId>,
    /// For each pair, its messages that some transition sends.
    sent: Lists<Message>,
    future_peers: PathMarks,
    pub(crate) origin: Origin,
}

impl Group {
    pub(crate) fn process_count(&self) -> usize {
        self.widths.len()
    }

    pub(crate) fn processes(&self) -> impl Iterator<Item = Process> + Clone + use<> {
        (0..self.process_count()).map(Process::new)
    }

    pub(crate) fn local_state_count(&self) -> usize {
        self.owners.len()
    }

    pub(crate) fn local_states(&self) -> impl Iterator<Item = LocalState> + use<> {
        (0..self.local_state_count()).map(LocalState::new)
    }

    pub(crate) fn local_states_of(&self, process: Process) -> impl Iterator<Item = LocalState> + use<> {
        (self.first_locals[process.index()]..self.first_locals[process.index() + 1]).map(LocalState::new)
    }

    pub(crate) fn initial(&self, process: Process) -> LocalState {
        LocalState::new(self.first_locals[process.index()])
    }

    pub(crate) fn owner(&self, local: LocalState) -> Process {
        self.owners[local.index()]
    }

    /// Sorted by message, and so by pair.
    #[inline]
    pub(crate) fn sends(&self, local: LocalState) -> &[Edge] {
        &self.sends[local.index()]
    }

    /// Sorted by message, and so by pair.
    #[inline]
    pub(crate) fn receives(&self, local: LocalState) -> &[Edge] {
        &self.receives[local.index()]
    }

    #[inline]
    pub(crate) fn internals(&self, local: LocalState) -> &[LocalState] {
        &self.internals[local.index()]
    }

    /// The sends and internal steps of a local state: what its process can do by itself.
    pub(crate) fn own_moves(&self, local: LocalState) -> impl Iterator<Item = OwnMove> + '_ {
        let sends = self.sends(local).iter().copied().map(OwnMove::Send);
        sends.chain(self.internals(local).iter().copied().map(OwnMove::Internal))
    }

    #[inline]
    pub(crate) fn receives_of(&self, local: LocalState, message: Message) -> impl Iterator<Item = Edge> + '_ {
        let receives = self.receives(local);
        let first = receives.partition_point(|edge| edge.message < message);
        receives[first..].iter().copied().take_while(move |edge| edge.message == message)
    }

    #[inline]
    pub(crate) fn takes(&self, local: LocalState, message: Message) -> bool {
        self.receives_of(local, message).next().is_some()
    }

    /// The pairs on which a local state has a receive.
    #[inline]
    pub(crate) fn listened(&self, local: LocalState) -> impl Iterator<Item = PairId> + '_ {
        self.receives(local).chunk_by(|first, second| first.pair == second.pair).map(|edges| edges[0].pair)
    }

    /// Whether a local state has neither a send nor an internal step.
    #[inline]
    pub(crate) fn is_quiet(&self, local: LocalState) -> bool {
        self.sends(local).is_empty() && self.internals(local).is_empty()
    }

    /// Whether a local state has receives and nothing else.
    #[inline]
    pub(crate) fn only_receives(&self, local: LocalState) -> bool {
        self.is_quiet(local) && !self.receives(local).is_empty()
    }

    pub(crate) fn is_final(&self, local: LocalState) -> bool {
        self.finals[local.index()]
    }

    pub(crate) fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    #[inline]
    pub(crate) fn pair(&self, pair: PairId) -> &Pair {
        &self.pairs[pair.index()]
    }

    #[inline]
    pub(crate) fn pair_of(&self, message: Message) -> PairId {
        self.messages[message.index()]
    }

    #[inline]
    pub(crate) fn receiver_of(&self, message: Message) -> Process {
        self.pair(self.pair_of(message)).receiver
    }

    pub(crate) fn message_count(&self) -> usize {
        self.messages.len()
    }

    /// The messages of a pair that some transition sends.
    pub(crate) fn sent(&self, pair: PairId) -> &[Message] {
        &self.sent[pair.index()]
    }

    #[inline]
    pub(crate) fn inbound(&self, process: Process) -> impl ExactSizeIterator<Item = PairId> + Clone + use<> {
        (self.first_pairs[process.index()]..self.first_pairs[process.index() + 1]).map(PairId::new)
    }

    #[inline]
    pub(crate) fn messages_into(&self, process: Process) -> Range<Message> {
        let pairs = &self.pairs[self.first_pairs[process.index()]..self.first_pairs[process.index() + 1]];
        pairs
            .first()
            .zip(pairs.last())
            .map_or(Message::new(0)..Message::new(0), |(first, last)| first.messages.start..last.messages.end)
    }

    pub(crate) fn outbound(&self, process: Process) -> &[PairId] {
        &self.outbound[process.index()]
    }

    /// Whether messages of different senders compete for the head of this process's queue.
    #[inline]
    pub(crate) fn is_contested(&self, process: Process) -> bool {
        self.has_mailboxes && self.inbound(process).len() > 1
    }

    pub(crate) fn has_contests(&self) -> bool {
        self.processes().any(|process| self.is_contested(process))
    }

    pub(crate) fn send_count(&self) -> usize {
        self.sends.items().len()
    }

    /// The number of local states and transitions.
    pub(crate) fn size(&self) -> usize {
        self.local_state_count() + self.send_count() + self.receives.items().len() + self.internals.items().len()
    }

    #[inline]
    pub(crate) fn pack_control(&self, control: &[LocalState], packer: &mut Packer<'_>) {
        for ((local, first), &width) in control.iter().zip(&self.first_locals).zip(&self.widths) {
            packer.put(local.index() - first, width);
        }
    }

    #[inline]
    pub(crate) fn unpack_control(&self, unpacker: &mut Unpacker<'_>, control: &mut Vec<LocalState>) {
        control.clear();
        control.extend(
            self.first_locals
                .iter()
                .zip(&self.widths)
                .map(|(first, &width)| LocalState::new(first + unpacker.take(width))),
        );
    }
}
