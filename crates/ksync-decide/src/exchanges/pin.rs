//! Following a borderline violation: a k-synchronous execution, and one more receive that spoils it.
//!
//! The message of that receive is *pinned* when it is sent, which stands for the paper's detour through π. Exchanges
//! that do not follow from its own could as well have come before it, so from then on each must share a process with an
//! earlier one. The last exchanges of such chains are the *sinks*. When just one sink is left and the receiver is in
//! it, every exchange since the pin leads to the receive: their messages are exactly the component that it closes.

use super::partial_exchange::PartialExchange;
use super::state::{Phase, State};
use crate::collections::{Packer, Unpacker, bits_for};
use crate::compiled::{Edge, Group, InternalClosure, Message, Process};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pin {
    pub(super) message: Message,
    /// Right after the pin's exchange, how many messages that has. Later, 0.
    pub(super) entry_weight: usize,
    /// Whether some process has received and then sent since the pin.
    pub(super) has_rs_edge: bool,
}

/// A process that has acted since the pin.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) process: Process,
    has_received: bool,
    /// If its last exchange is a sink, the lowest process of that.
    sink: Option<Process>,
}

impl State {
    #[inline]
    fn mark(&self, process: Process) -> Result<usize, usize> {
        self.marks.binary_search_by_key(&process, |mark| mark.process)
    }

    #[inline]
    pub(super) fn is_touched(&self, process: Process) -> bool {
        self.mark(process).is_ok()
    }

    #[inline]
    pub(super) fn allows(&self, exchange: &PartialExchange) -> bool {
        self.marks.is_empty() || exchange.lines().any(|(process, _)| self.is_touched(process))
    }

    /// Brings the phase and the marks up to date with an exchange. Returns false if it sets a pin among other heads,
    /// which serve only to find faults.
    #[inline]
    pub(super) fn follow_pin(&mut self, group: &Group, exchange: &PartialExchange) -> bool {
        let pin = match (self.phase, exchange.pinned()) {
            (Phase::Pinned(pin), _) => Pin { entry_weight: 0, ..pin },
            (_, Some(message))
                if self.rows.head_count() > usize::from(group.is_contested(group.receiver_of(message))) =>
            {
                return false;
            }
            (_, Some(message)) => {
                self.closed.iter_mut().for_each(|closed| closed.head = None);
                Pin { message, entry_weight: exchange.members().len(), has_rs_edge: false }
            }
            (_, None) => return true,
        };
        let mut senders = exchange.members().iter().map(|member| group.pair(member.sent.edge.pair).sender);
        let has_rs_edge =
            pin.has_rs_edge || senders.any(|sender| self.mark(sender).is_ok_and(|at| self.marks[at].has_received));
        self.phase = Phase::Pinned(Pin { has_rs_edge, ..pin });
        self.make_sink(exchange);
        if has_rs_edge {
            self.marks.iter_mut().for_each(|mark| mark.has_received = false);
        }
        true
    }

    fn make_sink(&mut self, exchange: &PartialExchange) {
        for (process, _) in exchange.lines() {
            if let Some(met) = self.mark(process).ok().and_then(|at| self.marks[at].sink) {
                self.marks.iter_mut().filter(|mark| mark.sink == Some(met)).for_each(|mark| mark.sink = None);
            }
        }
        let sink = exchange.lines().map(|(process, _)| process).min();
        for (process, line) in exchange.lines() {
            let mark = Mark { process, has_received: line.has_received(), sink };
            match self.mark(process) {
                Ok(at) => {
                    self.marks[at] = Mark { has_received: mark.has_received || self.marks[at].has_received, ..mark }
                }
                Err(at) => self.marks.insert(at, mark),
            }
        }
    }

    /// The receive of the pinned message, if it can be taken now and closes a cycle through all exchanges since the
    /// pin.
    pub(super) fn closing_receive(&self, group: &Group, internal: &mut InternalClosure) -> Option<Edge> {
        let Phase::Pinned(Pin { message, .. }) = self.phase else { return None };
        let receiver = group.receiver_of(message);
        let sink = self.marks[self.mark(receiver).ok()?].sink?;
        if self.marks.iter().any(|mark| mark.sink.is_some_and(|other| other != sink)) {
            return None;
        }
        internal
            .closure(group, self.control[receiver.index()])
            .iter()
            .find_map(|&local| group.receives_of(local, message).next())
    }
}

impl Pin {
    pub(super) fn pack(self, group: &Group, marks: &[Mark], packer: &mut Packer<'_>) {
        packer.put(self.message.index(), bits_for(group.message_count()));
        packer.put_count(self.entry_weight);
        packer.put_flag(self.has_rs_edge);
        let bits = bits_for(group.process_count() + 1);
        let code = |mark: &Mark| {
            (mark.sink.map_or(0, |sink| sink.index() + 1) << bits | mark.process.index()) << 1
                | usize::from(mark.has_received)
        };
        packer.put_list(marks.iter().map(code), 2 * bits + 1);
    }

    pub(super) fn unpack(group: &Group, marks: &mut Vec<Mark>, unpacker: &mut Unpacker<'_>) -> Self {
        let message = Message::new(unpacker.take(bits_for(group.message_count())));
        let pin = Self { message, entry_weight: unpacker.take_count(), has_rs_edge: unpacker.take_flag() };
        let bits = bits_for(group.process_count() + 1);
        unpacker.take_list(marks, 2 * bits + 1, |code| Mark {
            process: Process::new(code >> 1 & ((1 << bits) - 1)),
            has_received: code & 1 == 1,
            sink: (code >> (bits + 1)).checked_sub(1).map(Process::new),
        });
        pin
    }
}
