//! Keeping the order of mailboxes consistent from one exchange to the next.
//!
//! Say that p has left a message unmatched in the mailbox of r, and has then talked to q. Whatever q now sends to r is
//! behind that message, so it cannot be received. The search has to remember enough to know that. The paper does so
//! with its sets C_S and C_R, which are extended here to say which message is at the head.
//!
//! The sends into a mailbox come in three parts, in this order: the matched ones, the *head*, and the *tail* of all
//! other unmatched ones. A chart is *causal*, and so possible with mailboxes, if these orders, the lines of the
//! processes and the arrows of the messages form no cycle. An exchange can close such a cycle only by sending into an
//! earlier part than some old unmatched send that precedes it. So the head and the tail of each mailbox have a *row* of
//! bits, which says what they precede and is closed under transitivity. A mailbox with one sender needs no rows, since
//! its order is that of the sender.

use super::fate::Fate;
use crate::model::compiled::{Group, PairId, Process};
use crate::support::collections::{BitRow, Matrix, Packer, Unpacker, bits_for};

/// The four columns of each process: its next event, and the future sends into each part of its mailbox.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Line,
    Matched,
    Head,
    Tail,
}

fn column(process: Process, part: Part) -> usize {
    4 * process.index() + part as usize
}

#[derive(Default)]
pub(super) struct Rows {
    /// For each row, in increasing order, the column of the head or tail that it belongs to.
    owners: Vec<usize>,
    sets: Matrix,
}

impl Rows {
    pub(super) fn has_head(&self, process: Process) -> bool {
        self.owners.binary_search(&column(process, Part::Head)).is_ok()
    }

    pub(super) fn head_count(&self) -> usize {
        self.owners.iter().filter(|&&owner| owner % 4 == Part::Head as usize).count()
    }

    /// Accounts for a send, and returns false if that closes a cycle or makes a second head.
    #[inline]
    pub(super) fn send(&mut self, group: &Group, pair: PairId, fate: Fate) -> bool {
        let (sender, receiver) = (group.pair(pair).sender, group.pair(pair).receiver);
        let needs_row = fate != Fate::Matched && group.has_shared_mailbox(receiver);
        let part = match fate {
            Fate::Matched => Part::Matched,
            Fate::Head | Fate::Pin if needs_row => Part::Head,
            _ => Part::Tail,
        };
        if needs_row && !self.open_row(sender, receiver, part) {
            return false;
        }
        self.owners.is_empty() || self.propagate(sender, receiver, part)
    }

    fn open_row(&mut self, sender: Process, receiver: Process, part: Part) -> bool {
        let found = self.owners.binary_search(&column(receiver, part));
        let (Ok(row) | Err(row)) = found;
        if found.is_err() {
            self.owners.insert(row, column(receiver, part));
            self.sets.insert_row(row);
        }
        self.sets[row].add(column(sender, Part::Line));
        found.is_err() || part == Part::Tail
    }

    fn propagate(&mut self, sender: Process, receiver: Process, part: Part) -> bool {
        let line = column(sender, Part::Line);
        for row in self.sets.rows_mut().filter(|row| row.has(line) || row.has(column(receiver, part))) {
            row.add(line);
            // The tail has no order of its own, so a send into it precedes nothing there.
            if part != Part::Tail {
                (column(receiver, part)..=column(receiver, Part::Tail)).for_each(|later| row.add(later));
            }
        }

        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for outer in 0..self.owners.len() {
                for (inner, &owner) in self.owners.iter().enumerate() {
                    if self.sets[outer].has(owner) && !self.sets.row_includes(outer, inner) {
                        self.sets.include_row(outer, inner);
                        has_grown = true;
                    }
                }
            }
        }

        // The column before a part's own is the part that must come earlier.
        self.sets.rows().zip(&self.owners).all(|(row, owner)| !row.has(owner - 1))
    }

    /// Ends an exchange: what precedes a matched send precedes its receiver's next event.
    #[inline]
    pub(super) fn deliver(&mut self, receivers: impl Iterator<Item = Process>) {
        if self.owners.is_empty() {
            return;
        }
        for receiver in receivers {
            for row in self.sets.rows_mut().filter(|row| row.has(column(receiver, Part::Matched))) {
                row.add(column(receiver, Part::Line));
            }
        }
    }

    pub(super) fn effort(&self) -> usize {
        self.owners.len() * self.sets.word_count()
    }

    pub(super) fn clear(&mut self) {
        self.owners.clear();
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.owners.clone_from(&other.owners);
        self.sets.copy_from(&other.sets);
    }

    #[inline]
    pub(super) fn pack(&self, group: &Group, packer: &mut Packer<'_>) {
        let columns = 4 * group.process_count();
        packer.put_list(self.owners.iter().copied(), bits_for(columns));
        (0..self.owners.len()).for_each(|row| packer.put_row(&self.sets[row], columns));
    }

    pub(super) fn unpack(&mut self, group: &Group, unpacker: &mut Unpacker<'_>) {
        let columns = 4 * group.process_count();
        unpacker.take_list(&mut self.owners, bits_for(columns), std::convert::identity);
        self.sets.reset(self.owners.len(), columns);
        self.sets.rows_mut().for_each(|row| unpacker.take_row(row, columns));
    }
}
