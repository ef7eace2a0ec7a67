//! The order of a mailbox, decided only as it is read.
//!
//! If five clients send to one server, its mailbox can be in 120 orders, and a search that fixed the order at each send
//! would store them all. Here the receiver decides instead. Taking a message declares that it was sent before all
//! others into that mailbox that are still queued, or are yet to be sent.
//!
//! That is allowed unless one of the others is already known to have been sent earlier. For example, if p sent to the
//! server and then told q to do so, then q's message cannot be first. To know such things, each message in a shared
//! mailbox has a *row* of bits, closed under transitivity, that says what its send is known to precede. This is the
//! paper's condition of causal delivery (Theorem 2), checked one receive at a time. So the charts are exactly those of
//! real mailboxes.

use super::position::{Position, Positions};
use crate::model::compiled::{Group, Message, Process};
use crate::support::collections::{BitRow, Matrix, Packer, Row, Unpacker};

/// Something that a send can precede.
#[derive(Clone, Copy)]
enum Column {
    NextEventOf(Process),
    FutureSendsTo(Process),
    SendOf(Position),
}

impl Column {
    #[inline]
    fn index(self, process_count: usize) -> usize {
        match self {
            Self::NextEventOf(process) => 2 * process.index(),
            Self::FutureSendsTo(process) => 2 * process.index() + 1,
            Self::SendOf(position) => 2 * process_count + position.index(),
        }
    }
}

#[derive(Default)]
pub(super) struct MailboxOrder {
    /// A row for every position, which stays empty if its mailbox has one sender.
    rows: Matrix,
    process_count: usize,
}

/// What is known to come after the send of at least one of some messages.
pub(super) struct Later {
    row: Row,
    process_count: usize,
}

impl Later {
    fn has(&self, column: Column) -> bool {
        self.row.has(column.index(self.process_count))
    }

    pub(super) fn has_send(&self, position: Position) -> bool {
        self.has(Column::SendOf(position))
    }

    /// Whether it has whatever `sender` goes on to send to `receiver`.
    pub(super) fn has_future_sends(&self, sender: Process, receiver: Process) -> bool {
        self.has(Column::NextEventOf(sender)) || self.has(Column::FutureSendsTo(receiver))
    }
}

impl MailboxOrder {
    fn index(&self, column: Column) -> usize {
        column.index(self.process_count)
    }

    pub(super) fn later_than(&self, positions: &Positions) -> Later {
        let mut row = self.rows.blank_row();
        for position in positions.iter() {
            row.include(&self.rows[position.index()]);
        }
        Later { row, process_count: self.process_count }
    }

    pub(super) fn send(&mut self, position: Position, sender: Process, receiver: Process, is_shared: bool) {
        let send = self.index(Column::SendOf(position));
        let next_event = self.index(Column::NextEventOf(sender));
        let future_sends = self.index(Column::FutureSendsTo(receiver));

        self.rows.insert_column(send);
        for row in self.rows.rows_mut().filter(|row| row.has(next_event) || row.has(future_sends)) {
            row.add(send);
            row.add(next_event);
        }

        self.rows.insert_row(position.index());
        if is_shared {
            self.rows[position.index()].add(next_event);
        }
    }

    /// Puts a message from a queue with one sender before its receiver's next event.
    pub(super) fn take(&mut self, position: Position, receiver: Process) {
        let mut later = self.rows.blank_row();
        later.add(self.index(Column::NextEventOf(receiver)));
        self.put_before(position, &later);
    }

    /// Puts a message ahead of all in its shared `mailbox`, and before its receiver's next event.
    pub(super) fn take_first(&mut self, position: Position, receiver: Process, mailbox: &Positions) {
        let later = self.later_than(mailbox);
        debug_assert!(!later.has_send(position), "another message of the mailbox is known to be earlier");

        let mut later = later.row;
        later.add(self.index(Column::NextEventOf(receiver)));
        later.add(self.index(Column::FutureSendsTo(receiver)));
        for rival in mailbox.iter() {
            later.add(self.index(Column::SendOf(rival)));
        }
        self.put_before(position, &later);
    }

    fn put_before(&mut self, position: Position, later: &[u64]) {
        let send = self.index(Column::SendOf(position));
        for row in self.rows.rows_mut().filter(|row| row.has(send)) {
            row.include(later);
        }
    }

    pub(super) fn remove(&mut self, position: Position) {
        self.rows.remove_row(position.index());
        self.rows.remove_column(self.index(Column::SendOf(position)));
    }

    pub(super) fn word_count(&self) -> usize {
        self.rows.word_count()
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from(&other.rows);
        self.process_count = other.process_count;
    }

    pub(super) fn pack(&self, group: &Group, queued: &[Message], packer: &mut Packer<'_>) {
        let columns = self.index(Column::SendOf(Position::new(queued.len())));
        for (at, (row, &message)) in self.rows.rows().zip(queued).enumerate() {
            debug_assert!(!row.has(self.index(Column::SendOf(Position::new(at)))), "a send precedes itself");
            if group.has_shared_mailbox(group.receiver_of(message)) {
                packer.put_row(row, columns);
            }
        }
    }

    /// Leaves room for one more message.
    pub(super) fn unpack(&mut self, group: &Group, queued: &[Message], unpacker: &mut Unpacker<'_>) {
        self.process_count = group.process_count();
        let columns = self.index(Column::SendOf(Position::new(queued.len())));
        self.rows.reset(queued.len(), columns + 1);
        for (row, &message) in self.rows.rows_mut().zip(queued) {
            if group.has_shared_mailbox(group.receiver_of(message)) {
                unpacker.take_row(row, columns);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const P: Process = Process::new(0);
    const Q: Process = Process::new(1);
    const R: Process = Process::new(2);
    const S: Process = Process::new(3);

    /// Sends into shared mailboxes, each at the end of the list.
    fn after(sends: &[(Process, Process)]) -> MailboxOrder {
        let mut order = MailboxOrder { rows: Matrix::new(0, 64), process_count: 4 };
        for (at, &(sender, receiver)) in sends.iter().enumerate() {
            order.send(Position::new(at), sender, receiver, true);
        }
        order
    }

    fn may_be_first(order: &MailboxOrder, mailbox: Positions) -> Vec<usize> {
        let later = order.later_than(&mailbox);
        mailbox.iter().filter(|&position| !later.has_send(position)).map(Position::index).collect()
    }

    #[test]
    fn independent_sends_may_come_in_either_order_and_those_of_one_sender_may_not() {
        assert_eq!(may_be_first(&after(&[(P, R), (Q, R), (P, R)]), Positions(0..3)), [0, 1]);
    }

    #[test]
    fn a_chain_of_messages_orders_the_sends_at_its_ends() {
        let mut order = after(&[(P, R), (P, Q)]);
        order.take(Position::new(1), Q);
        order.remove(Position::new(1));
        assert!(order.later_than(&Positions(0..1)).has_future_sends(Q, R));

        order.send(Position::new(1), Q, R, true);
        assert_eq!(may_be_first(&order, Positions(0..2)), [0]);
    }

    #[test]
    fn the_order_of_one_mailbox_can_decide_that_of_another() {
        // P sends to R and then to S, and Q the other way round. If S takes P's message first, so must R.
        let mut order = after(&[(P, R), (Q, S)]);
        order.send(Position::new(2), P, S, true);
        order.send(Position::new(1), Q, R, true);
        assert_eq!(may_be_first(&order, Positions(0..2)), [0, 1]);

        order.take_first(Position::new(3), S, &Positions(2..4));
        assert_eq!(may_be_first(&order, Positions(0..2)), [0]);
    }
}
