//! Following a *borderline violation*, which is a k-synchronous execution and one more receive that spoils it.
//!
//! If a system is not k-synchronizable, it has such an execution. The last receive takes a message that was sent long
//! before, and was unmatched until then. The search guesses that message when it is sent, and *pins* it. (The paper
//! sends it on a detour through an extra process, π.)
//!
//! An exchange that does not follow from the pinned one could as well have come before it. So after the pin, each
//! exchange must share a process with an earlier one, which makes chains of exchanges. The last exchange of a chain is
//! a *sink*. When just one sink is left, and the receiver of the pinned message is in it, every exchange since the pin
//! leads to the receive. Their messages are then exactly the component that the receive closes.

use crate::model::compiled::{Group, Message, Process};
use crate::support::collections::{Packer, Unpacker, bits_for};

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
    pub(super) has_received: bool,
    /// If its last exchange is a sink, the lowest process of that.
    pub(super) sink: Option<Process>,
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
