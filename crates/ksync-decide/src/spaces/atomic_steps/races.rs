//! [`Reduction::Races`](crate::Reduction::Races): noticing that a message could have blocked a mailbox, without trying
//! the order in which it does.
//!
//! Say that a server has one mailbox, and is waiting for a reply from one worker. A request from any client would block
//! it, if that came first. An ordinary stubborn set must therefore contain every client that may still send one, which
//! is nearly everybody. This search lets the server move on, and watches for such a request instead.
//!
//! Say that a process leaves a local state that refuses some message, while the queue of that message is empty. If the
//! message is the next to be sent on that queue, and no chain of messages leads from the leaving to the sending, then
//! the two *race*: in another order of the same steps, the process faces a head that it refuses. Every such head is
//! either met or shown by a race, in whichever order the steps are taken. So if the search finds neither, no mailbox
//! ever blocks. For each pair only the latest leaving is followed, which can only add races.
//!
//! The racing steps have to be taken in the end, whoever else loops. So this search needs the
//! [ignoring proviso](crate::search::partial_order) even if it looks only for stuck configurations, and a forced state
//! takes every step. Every run is then the start, in some order, of a run that the search takes.

use super::steps::{Step, Steps};
use crate::model::compiled::{Group, LocalState, Message, PairId, Process};
use crate::model::configuration::Configuration;
use crate::support::collections::{BitRow, Matrix, Packer, Unpacker};

#[derive(Default)]
pub(super) struct Races {
    /// A row for each process, and then for each queued message: the pairs whose latest leaving it follows.
    follows: Matrix,
    /// One row: the messages that would race if they were sent now.
    refused: Matrix,
}

impl Races {
    /// Becomes what a step from `state` makes of `before`. Returns whether the step races.
    pub(super) fn follow(
        &mut self,
        before: &Self,
        state: &Configuration,
        steps: &Steps<'_>,
        process: Process,
        step: &Step,
    ) -> bool {
        let group = steps.group;
        self.follows.copy_from(&before.follows);
        self.refused.copy_from(&before.refused);
        self.note_leaving(group, state, process);

        let row_at = |bound| group.process_count() + state.position(bound);
        let taken = step.receive.map(|message| row_at(group.pair(group.pair_of(message)).messages.start));
        if let Some(row) = taken {
            self.follows.include_row(process.index(), row);
        }
        for &pair in group.outbound(process) {
            if self.follows[process.index()].has(pair.index()) {
                self.forget(group, pair);
            }
        }
        let sends = steps.sends(step);
        for &message in sends {
            if self.refused[0].has(message.index()) {
                return true;
            }
            self.forget(group, group.pair_of(message));
        }

        self.note_entering(group, step.to);

        // From the last pair to the first, so that the positions of `state` stay right.
        for &message in sends.iter().rev() {
            let row = row_at(group.pair(group.pair_of(message)).messages.end);
            self.follows.insert_row(row);
            self.follows.include_row(row, process.index());
        }
        if let Some((row, received)) = taken.zip(step.receive) {
            let sent_before = sends.iter().filter(|&&sent| group.pair_of(sent) < group.pair_of(received)).count();
            self.follows.remove_row(row + sent_before);
        }
        false
    }

    fn note_leaving(&mut self, group: &Group, state: &Configuration, process: Process) {
        let local = state.control[process.index()];
        if !group.has_shared_mailbox(process) || !group.only_receives(local) {
            return;
        }
        for pair in group.inbound(process) {
            let may_come = group.may_send_to(state.control[group.pair(pair).sender.index()], process);
            if may_come && group.may_refuse(local, pair) && state.positions(&group.pair(pair).messages).is_empty() {
                for message in group.sent(pair).iter().filter(|&&message| !group.takes(local, message)) {
                    self.refused[0].add(message.index());
                }
                self.follows.clear_column(pair.index());
                self.follows[process.index()].add(pair.index());
            }
        }
    }

    /// What this state refuses is watched anew when it is left. Forgetting that until then lets states coincide.
    fn note_entering(&mut self, group: &Group, local: LocalState) {
        for pair in group.inbound(group.owner(local)).filter(|_| group.only_receives(local)) {
            let is_taken = |&message: &Message| self.refused[0].has(message.index()) && group.takes(local, message);
            if self.follows[group.owner(local).index()].has(pair.index()) && !group.sent(pair).iter().any(is_taken) {
                self.forget(group, pair);
            }
        }
    }

    fn forget(&mut self, group: &Group, pair: PairId) {
        self.follows.clear_column(pair.index());
        group.sent(pair).iter().for_each(|message| self.refused[0].discard(message.index()));
    }

    pub(super) fn word_count(&self) -> usize {
        self.follows.word_count() + self.refused.word_count()
    }

    pub(super) fn pack(&self, group: &Group, packer: &mut Packer<'_>) {
        packer.put_row(&self.refused[0], group.message_count());
        self.follows.rows().for_each(|row| packer.put_row(row, group.pairs().len()));
    }

    pub(super) fn unpack(&mut self, group: &Group, state: &Configuration, unpacker: &mut Unpacker<'_>) {
        self.refused.reset(1, group.message_count());
        unpacker.take_row(&mut self.refused[0], group.message_count());
        self.follows.reset(group.process_count() + state.queued.len(), group.pairs().len());
        self.follows.rows_mut().for_each(|row| unpacker.take_row(row, group.pairs().len()));
    }
}
