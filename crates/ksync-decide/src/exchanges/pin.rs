//! Following a borderline violation: a k-synchronous execution, and one more receive that spoils it.
//!
//! The message of that receive is *pinned* when it is sent, which stands for the paper's detour through π. Exchanges
//! that do not follow from its own could as well have come before it, so from then on each must share an actor with an
//! earlier one. The last exchanges of such chains are the *sinks*. When just one sink is left and the receiver is in
//! it, every exchange since the pin leads to the receive: their messages are exactly the component that it closes.

use super::draft::Draft;
use super::state::{Phase, State};
use crate::net::{Actor, Edge, Internal, Letter, Net};
use crate::search::{Packer, Unpacker, bits_for};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pin {
    pub(super) letter: Letter,
    /// Right after the pin's exchange, how many messages that has. Later, 0.
    pub(super) entry_weight: usize,
    /// Whether some actor has received and then sent since the pin.
    pub(super) has_rs_edge: bool,
}

/// An actor that has acted since the pin.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) actor: Actor,
    has_received: bool,
    /// If its last exchange is a sink, the lowest actor of that.
    sink: Option<Actor>,
}

impl State {
    #[inline]
    fn mark(&self, actor: Actor) -> Result<usize, usize> {
        self.marks.binary_search_by_key(&actor, |mark| mark.actor)
    }

    #[inline]
    pub(super) fn is_touched(&self, actor: Actor) -> bool {
        self.mark(actor).is_ok()
    }

    #[inline]
    pub(super) fn allows(&self, draft: &Draft) -> bool {
        self.marks.is_empty() || draft.lines().any(|(actor, _)| self.is_touched(actor))
    }

    /// Brings the phase and the marks up to date with an exchange. Returns false if it sets a pin among other heads,
    /// which serve only to find faults.
    #[inline]
    pub(super) fn follow_pin(&mut self, net: &Net, draft: &Draft) -> bool {
        let pin = match (self.phase, draft.pinned()) {
            (Phase::Pinned(pin), _) => Pin { entry_weight: 0, ..pin },
            (_, Some(letter)) if self.rows.head_count() > usize::from(net.is_contested(net.receiver_of(letter))) => {
                return false;
            }
            (_, Some(letter)) => {
                self.closed.iter_mut().for_each(|closed| closed.head = None);
                Pin { letter, entry_weight: draft.messages().len(), has_rs_edge: false }
            }
            (_, None) => return true,
        };
        let mut senders = draft.messages().iter().map(|message| net.pair(message.sent.edge.pair).sender);
        let has_rs_edge =
            pin.has_rs_edge || senders.any(|sender| self.mark(sender).is_ok_and(|at| self.marks[at].has_received));
        self.phase = Phase::Pinned(Pin { has_rs_edge, ..pin });
        self.make_sink(draft);
        if has_rs_edge {
            self.marks.iter_mut().for_each(|mark| mark.has_received = false);
        }
        true
    }

    fn make_sink(&mut self, draft: &Draft) {
        for (actor, _) in draft.lines() {
            if let Some(met) = self.mark(actor).ok().and_then(|at| self.marks[at].sink) {
                self.marks.iter_mut().filter(|mark| mark.sink == Some(met)).for_each(|mark| mark.sink = None);
            }
        }
        let sink = draft.lines().map(|(actor, _)| actor).min();
        for (actor, line) in draft.lines() {
            let mark = Mark { actor, has_received: line.has_received(), sink };
            match self.mark(actor) {
                Ok(at) => {
                    self.marks[at] = Mark { has_received: mark.has_received || self.marks[at].has_received, ..mark }
                }
                Err(at) => self.marks.insert(at, mark),
            }
        }
    }

    /// The receive of the pinned message, if it can be taken now and closes a cycle through all exchanges since the
    /// pin.
    pub(super) fn closing_receive(&self, net: &Net, internal: &mut Internal) -> Option<Edge> {
        let Phase::Pinned(Pin { letter, .. }) = self.phase else { return None };
        let receiver = net.receiver_of(letter);
        let sink = self.marks[self.mark(receiver).ok()?].sink?;
        if self.marks.iter().any(|mark| mark.sink.is_some_and(|other| other != sink)) {
            return None;
        }
        internal
            .closure(net, self.control[receiver.index()])
            .iter()
            .find_map(|&node| net.receives_of(node, letter).next())
    }
}

impl Pin {
    pub(super) fn pack(self, net: &Net, marks: &[Mark], packer: &mut Packer<'_>) {
        packer.put(self.letter.index(), bits_for(net.letter_count()));
        packer.put_count(self.entry_weight);
        packer.put_flag(self.has_rs_edge);
        let bits = bits_for(net.actor_count() + 1);
        let code = |mark: &Mark| {
            (mark.sink.map_or(0, |sink| sink.index() + 1) << bits | mark.actor.index()) << 1
                | usize::from(mark.has_received)
        };
        packer.put_list(marks.iter().map(code), 2 * bits + 1);
    }

    pub(super) fn unpack(net: &Net, marks: &mut Vec<Mark>, unpacker: &mut Unpacker<'_>) -> Self {
        let letter = Letter::new(unpacker.take(bits_for(net.letter_count())));
        let pin = Self { letter, entry_weight: unpacker.take_count(), has_rs_edge: unpacker.take_flag() };
        let bits = bits_for(net.actor_count() + 1);
        unpacker.take_list(marks, 2 * bits + 1, |code| Mark {
            actor: Actor::new(code >> 1 & ((1 << bits) - 1)),
            has_received: code & 1 == 1,
            sink: (code >> (bits + 1)).checked_sub(1).map(Actor::new),
        });
        pin
    }
}
