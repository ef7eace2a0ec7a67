//! The order of a mailbox, decided only as it is read.
//!
//! Sends into one mailbox do not commute, so a search that fixed their order at once would try every order. Here the
//! receiver decides instead: taking a message declares that it was sent before all others into that mailbox that are
//! still in flight or yet to be sent. That is allowed unless one of them is already known to have been sent earlier.
//! This is causal delivery (Theorem 2), checked one receive at a time, so the charts are exactly those of real
//! mailboxes.
//!
//! Each flight towards a contested mailbox has a row, closed under transitivity, of what its send is known to precede.

use std::ops::Range;

use crate::collections::{BitRow, Matrix, Packer, Row, Unpacker};
use crate::compiled::{Group, Message, Process};

#[derive(Default)]
pub(super) struct Order {
    /// A row for every flight, which stays empty if its mailbox has one sender.
    rows: Matrix,
    first_flight: usize,
}

/// The column of a process's next event.
fn line(process: Process) -> usize {
    2 * process.index()
}

/// The column of all future sends into a process's mailbox.
fn mailbox(process: Process) -> usize {
    2 * process.index() + 1
}

/// What the messages waiting in one mailbox precede.
pub(super) struct Later {
    row: Row,
    first_flight: usize,
}

impl Later {
    pub(super) fn has_flight(&self, flight: usize) -> bool {
        self.row.has(self.first_flight + flight)
    }

    /// Whether whatever `sender` goes on to send to `receiver` is in the wake.
    pub(super) fn has_future(&self, sender: Process, receiver: Process) -> bool {
        self.row.has(line(sender)) || self.row.has(mailbox(receiver))
    }
}

impl Order {
    pub(super) fn wake(&self, flights: Range<usize>) -> Later {
        let mut row = self.rows.blank_row();
        flights.for_each(|flight| row.include(&self.rows[flight]));
        Later { row, first_flight: self.first_flight }
    }

    pub(super) fn send(&mut self, flight: usize, sender: Process, receiver: Process, is_contested: bool) {
        let column = self.first_flight + flight;
        self.rows.insert_column(column);
        for row in self.rows.rows_mut().filter(|row| row.has(line(sender)) || row.has(mailbox(receiver))) {
            row.add(column);
            row.add(line(sender));
        }
        self.rows.insert_row(flight);
        if is_contested {
            self.rows[flight].add(line(sender));
        }
    }

    /// Puts a flight ahead of its rivals, if its mailbox is contested, and before its receiver's next event.
    pub(super) fn take(&mut self, flight: usize, receiver: Process, rivals: Option<Range<usize>>) {
        let mut later = self.wake(rivals.clone().unwrap_or_default()).row;
        later.add(line(receiver));
        if let Some(rivals) = rivals {
            later.add(mailbox(receiver));
            rivals.for_each(|rival| later.add(self.first_flight + rival));
        }
        self.rows.rows_mut().filter(|row| row.has(self.first_flight + flight)).for_each(|row| row.include(&later));
    }

    pub(super) fn remove(&mut self, flight: usize) {
        self.rows.remove_row(flight);
        self.rows.remove_column(self.first_flight + flight);
    }

    pub(super) fn word_count(&self) -> usize {
        self.rows.word_count()
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.rows.copy_from(&other.rows);
        self.first_flight = other.first_flight;
    }

    pub(super) fn pack(&self, group: &Group, flights: &[Message], packer: &mut Packer<'_>) {
        let rows =
            self.rows.rows().zip(flights).filter(|&(_, &message)| group.is_contested(group.receiver_of(message)));
        rows.for_each(|(row, _)| packer.put_row(row, self.first_flight + flights.len()));
    }

    /// Leaves room for one more flight.
    pub(super) fn unpack(&mut self, group: &Group, flights: &[Message], unpacker: &mut Unpacker<'_>) {
        self.first_flight = 2 * group.process_count();
        let columns = self.first_flight + flights.len();
        self.rows.reset(flights.len(), columns + 1);
        let rows =
            self.rows.rows_mut().zip(flights).filter(|&(_, &message)| group.is_contested(group.receiver_of(message)));
        rows.for_each(|(row, _)| unpacker.take_row(row, columns));
    }
}
