//! The tables of a group, and the questions that they answer at once.

use std::ops::Range;

use ksync_automata::msc::Kind;

use super::compile::MessageKind;
use super::future_peers::{Future, FuturePeers};
use super::ids::{Action, Edge, LocalState, Message, PairId, Process, QueueId};
use super::layout::Layout;
use super::moves::{Move, OwnMove};
use super::origin::Origin;
use crate::support::collections::{Lists, Packer, Unpacker};
use crate::support::tuning::LONGEST_WAY_TO_A_RECEIVE;

#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) sender: Process,
    pub(crate) receiver: Process,
    pub(crate) messages: Range<Message>,
    /// How many transitions send on it.
    pub(crate) send_count: usize,
}

pub(crate) struct Group {
    /// The first local state of each process, and the number of local states.
    pub(super) first_locals: Vec<usize>,
    /// How many bits each process's state takes.
    pub(super) widths: Vec<u32>,
    pub(super) owners: Vec<Process>,
    pub(super) finals: Vec<bool>,
    pub(super) sends: Lists<Edge>,
    pub(super) receives: Lists<Edge>,
    pub(super) internals: Lists<LocalState>,
    /// By local state: its receives that take a copy, and its crashes.
    pub(super) mishaps: Lists<Move>,
    /// By local state, in order: the messages of FIFO queues that it passes over.
    pub(super) skipped: Lists<Message>,
    /// `None` also if no process of the group can crash.
    pub(crate) max_crashes: Option<usize>,
    /// Those that have a crash, if the crashes are limited.
    pub(crate) rivals_for_crashes: Vec<Process>,
    pub(super) pairs: Vec<Pair>,
    /// The first pair into each process, and the number of pairs.
    pub(super) first_pairs: Vec<usize>,
    pub(super) outbound: Lists<PairId>,
    pub(super) pairs_by_message: Vec<PairId>,
    pub(super) messages: Vec<MessageKind>,
    /// For each pair, its messages that some transition sends.
    pub(super) sent: Lists<Message>,
    pub(super) future_peers: FuturePeers,
    pub(crate) layout: Layout,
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

    /// All that a local state may do by itself or with its queues, receives first.
    #[inline]
    pub(crate) fn moves(&self, local: LocalState) -> impl Iterator<Item = Move> + '_ {
        self.receives(local)
            .iter()
            .copied()
            .map(Move::Receive)
            .chain(self.own_moves(local).map(Move::from))
            .chain(self.mishaps[local.index()].iter().copied())
    }

    pub(crate) fn crashes(&self, local: LocalState) -> impl Iterator<Item = LocalState> + '_ {
        self.mishaps[local.index()].iter().filter(|step| step.is_crash()).filter_map(|step| step.target())
    }

    #[inline]
    pub(crate) fn skipped(&self, local: LocalState) -> &[Message] {
        &self.skipped[local.index()]
    }

    /// The first of these messages that the local state does not skip.
    #[inline]
    pub(crate) fn head_for(&self, local: LocalState, mut messages: impl Iterator<Item = Message>) -> Option<Message> {
        messages.find(|message| self.skipped(local).binary_search(message).is_err())
    }

    /// Whether some local state skips a message of the queue.
    pub(crate) fn has_skipped_message(&self, queue: QueueId) -> bool {
        self.skipped.items().iter().any(|&message| self.layout.queue_of(self.pair_of(message)) == queue)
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

    /// Whether the step is possible whatever the queues hold, and is no crash.
    #[inline]
    pub(crate) fn never_waits(&self, step: Move) -> bool {
        match step {
            Move::Send(edge) => self.layout.carrier(edge.pair).capacity.is_none(),
            other => matches!(other, Move::Internal(_)),
        }
    }

    /// Whether the queues could leave the local state without a step.
    pub(crate) fn may_wait(&self, local: LocalState) -> bool {
        !self.own_moves(local).any(|own| self.never_waits(own.into()))
    }

    /// Whether steps that never wait lead from each of these local states to one that takes the message. No such step
    /// may lead to a state that is not among them.
    pub(crate) fn can_get_to_take(&self, locals: impl Iterator<Item = LocalState>, message: Message) -> bool {
        let mut unable: Vec<LocalState> = locals.filter(|&local| !self.takes(local, message)).collect();
        unable.sort_unstable();
        while !unable.is_empty() {
            let leads_on = |own: OwnMove| self.never_waits(own.into()) && unable.binary_search(&own.target()).is_err();
            let left: Vec<_> = unable.iter().copied().filter(|&local| !self.own_moves(local).any(leads_on)).collect();
            // Giving up on a long way keeps this from being quadratic.
            if (unable.len() - left.len()) * LONGEST_WAY_TO_A_RECEIVE < unable.len() {
                return false;
            }
            unable = left;
        }
        true
    }

    /// The receives of a local state, queue by queue.
    #[inline]
    pub(crate) fn receives_by_queue(&self, local: LocalState) -> impl Iterator<Item = (QueueId, &[Edge])> {
        let queue = |edge: &Edge| self.layout.queue_of(edge.pair);
        self.receives(local)
            .chunk_by(move |first, second| queue(first) == queue(second))
            .map(move |edges| (queue(&edges[0]), edges))
    }

    /// Whether a head stays for as long as the process is in this local state, since no other reader could take it
    /// either.
    #[inline]
    pub(crate) fn is_blocked_by(&self, local: LocalState, head: Message) -> bool {
        !self.takes(local, head) && self.kind(head).takers.iter().all(|&taker| taker == self.owner(local))
    }

    #[inline]
    pub(crate) fn kind(&self, message: Message) -> &MessageKind {
        &self.messages[message.index()]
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
        self.pairs_by_message[message.index()]
    }

    #[inline]
    pub(crate) fn receiver_of(&self, message: Message) -> Process {
        self.pair(self.pair_of(message)).receiver
    }

    pub(crate) fn message_count(&self) -> usize {
        self.pairs_by_message.len()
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
    pub(crate) fn has_shared_mailbox(&self, process: Process) -> bool {
        self.layout.reads_shared_queue(process)
    }

    /// Whether some path from the local state sends to `receiver`.
    #[inline]
    pub(crate) fn may_send_to(&self, local: LocalState, receiver: Process) -> bool {
        self.future_peers.has(local, Future::SendsTo(receiver))
    }

    /// Whether some path from the local state receives from `sender`.
    #[inline]
    pub(crate) fn may_receive_from(&self, local: LocalState, sender: Process) -> bool {
        self.future_peers.has(local, Future::ReceivesFrom(sender))
    }

    /// Whether some path from a local state of the pair's receiver may look at the pair's queue.
    #[inline]
    pub(crate) fn may_read(&self, local: LocalState, pair: PairId) -> bool {
        let Pair { sender, receiver, .. } = *self.pair(pair);
        let future = if self.has_shared_mailbox(receiver) { Future::Receives } else { Future::ReceivesFrom(sender) };
        self.future_peers.has(local, future)
    }

    /// Whether some message that is sent on the pair is one that the local state does not take.
    pub(crate) fn may_refuse(&self, local: LocalState, pair: PairId) -> bool {
        self.sent(pair).iter().any(|&message| !self.takes(local, message))
    }

    /// Whether the local state only receives, and what is sent to its process could block all of its receives.
    pub(crate) fn may_be_blocked(&self, local: LocalState) -> bool {
        let may_block = |queue| self.layout.queue(queue).pairs.iter().any(|&pair| self.may_refuse(local, pair));
        self.only_receives(local) && self.receives_by_queue(local).all(|(queue, _)| may_block(queue))
    }

    /// Its sends, receives and internal steps.
    pub(crate) fn transitions(&self, local: LocalState) -> impl Iterator<Item = (Action, LocalState)> + '_ {
        let sends = self.sends(local).iter().map(|edge| (Some((Kind::Send, edge.message)), edge.to));
        let receives = self.receives(local).iter().map(|edge| (Some((Kind::Receive, edge.message)), edge.to));
        sends.chain(receives).chain(self.internals(local).iter().map(|&to| (None, to)))
    }

    pub(crate) fn all_transitions(&self) -> impl Iterator<Item = (LocalState, Action, LocalState)> + '_ {
        self.local_states().flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)))
    }

    pub(crate) fn send_count(&self) -> usize {
        self.sends.items().len()
    }

    /// The number of local states and transitions.
    pub(crate) fn size(&self) -> usize {
        self.local_state_count()
            + self.send_count()
            + self.receives.items().len()
            + self.internals.items().len()
            + self.mishaps.items().len()
    }

    /// What a move adds to the count of crashes.
    #[inline]
    pub(crate) fn counted_crashes(&self, step: Move) -> usize {
        usize::from(step.is_crash() && self.max_crashes.is_some())
    }

    #[inline]
    pub(crate) fn pack_crashes(&self, crashes: usize, packer: &mut Packer<'_>) {
        if self.max_crashes.is_some() {
            packer.put_count(crashes);
        }
    }

    #[inline]
    pub(crate) fn unpack_crashes(&self, unpacker: &mut Unpacker<'_>) -> usize {
        if self.max_crashes.is_some() { unpacker.take_count() } else { 0 }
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
