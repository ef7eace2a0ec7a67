//! An abstract configuration, and how an exchange changes it.

use super::draft::Draft;
use super::pin::{Mark, Pin};
use super::rows::Rows;
use super::{Fate, Sent};
use crate::net::{Actor, Letter, Net, Node, PairId};
use crate::search::{Packer, Unpacker, bits_for};

/// What the rest of the execution is for. Only `Running` and `Pinned` have further exchanges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Running,
    Pinned(Pin),
    /// Every actor runs on until it can only wait.
    Stalling,
    /// This actor runs on until it can only receive, and then its senders do until it is jammed. In a contested mailbox
    /// one sender is enough, and the pair says which.
    Jamming(Actor, Option<PairId>),
    /// Actors run on to other control states. What they send no longer matters.
    Coasting,
}

#[derive(Clone, Copy)]
pub(super) struct Closed {
    pub(super) pair: PairId,
    /// Its first unmatched message, if that is known to be the head of its queue.
    pub(super) head: Option<Letter>,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) control: Vec<Node>,
    pub(super) phase: Phase,
    /// In order of pair.
    pub(super) closed: Vec<Closed>,
    pub(super) rows: Rows,
    /// The actors that have acted since the pin, in order.
    pub(super) marks: Vec<Mark>,
}

impl State {
    #[inline]
    pub(super) fn is_open(&self, pair: PairId) -> bool {
        self.closed.binary_search_by_key(&pair, |closed| closed.pair).is_err()
    }

    #[inline]
    pub(super) fn closed_into(&self, net: &Net, actor: Actor) -> &[Closed] {
        let receiver = |closed: &Closed| net.pair(closed.pair).receiver;
        let from = &self.closed[self.closed.partition_point(|closed| receiver(closed) < actor)..];
        &from[..from.partition_point(|closed| receiver(closed) == actor)]
    }

    /// About how much work it is to copy, change or pack this state.
    pub(super) fn effort(&self) -> usize {
        8 + (self.control.len() + self.closed.len() + self.marks.len()) / 4 + self.rows.effort()
    }

    /// Takes an exchange, with the run-ups of its actors. Returns false if no execution has the resulting chart.
    pub(super) fn apply(&mut self, net: &Net, draft: &Draft) -> bool {
        draft.lines().for_each(|(actor, line)| self.control[actor.index()] = line.node);
        let is_causal = draft.run_up_sends().all(|sent| self.send(net, sent))
            && draft.each_in_order(net, |sent| self.send(net, sent));
        self.rows.deliver(draft.lines().filter(|(_, line)| line.has_received()).map(|(actor, _)| actor));
        is_causal && self.follow_pin(net, draft)
    }

    /// Accounts for one send, leaving the control state alone.
    #[inline]
    pub(super) fn send(&mut self, net: &Net, Sent { edge, fate }: Sent) -> bool {
        if fate != Fate::Matched {
            // A second unmatched message on a pair follows the first in every order, so it tells nothing new.
            let Err(at) = self.closed.binary_search_by_key(&edge.pair, |closed| closed.pair) else { return true };
            self.closed.insert(at, Closed { pair: edge.pair, head: (fate == Fate::Head).then_some(edge.letter) });
        }
        self.rows.send(net, edge.pair, fate)
    }

    pub(super) fn forget_queues(&mut self) {
        self.closed.clear();
        self.rows.clear();
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.control.clone_from(&other.control);
        self.phase = other.phase;
        self.closed.clone_from(&other.closed);
        self.rows.copy_from(&other.rows);
        self.marks.clone_from(&other.marks);
    }

    pub(super) fn pack<'a>(&self, net: &Net, words: &'a mut Vec<u32>) -> &'a [u32] {
        let (mut packer, actor_bits) = (Packer::new(words), bits_for(net.actor_count()));
        net.pack_control(&self.control, &mut packer);
        match self.phase {
            Phase::Running => packer.put_count(0),
            Phase::Pinned(pin) => {
                packer.put_count(1);
                pin.pack(net, &self.marks, &mut packer);
            }
            Phase::Stalling => packer.put_count(2),
            Phase::Coasting => packer.put_count(3),
            Phase::Jamming(target, pair) => {
                packer.put_count(4 + pair.map_or(0, |pair| 1 + pair.index()));
                packer.put(target.index(), actor_bits);
            }
        }
        // One number says both which pair is closed and whether its head is known.
        let code = |closed: &Closed| closed.head.map_or(net.letter_count() + closed.pair.index(), Letter::index);
        packer.put_list(self.closed.iter().map(code), bits_for(net.letter_count() + net.pairs().len()));
        self.rows.pack(net, &mut packer);
        packer.finish()
    }

    pub(super) fn unpack(&mut self, net: &Net, words: &[u32]) {
        let (mut unpacker, actor_bits) = (Unpacker::new(words), bits_for(net.actor_count()));
        net.unpack_control(&mut unpacker, &mut self.control);
        self.marks.clear();
        self.phase = match unpacker.take_count() {
            0 => Phase::Running,
            1 => Phase::Pinned(Pin::unpack(net, &mut self.marks, &mut unpacker)),
            2 => Phase::Stalling,
            3 => Phase::Coasting,
            code => Phase::Jamming(Actor::new(unpacker.take(actor_bits)), code.checked_sub(5).map(PairId::new)),
        };
        let decode = |code: usize| match code.checked_sub(net.letter_count()) {
            Some(pair) => Closed { pair: PairId::new(pair), head: None },
            None => Closed { pair: net.pair_of(Letter::new(code)), head: Some(Letter::new(code)) },
        };
        unpacker.take_list(&mut self.closed, bits_for(net.letter_count() + net.pairs().len()), decode);
        self.rows.unpack(net, &mut unpacker);
    }
}
