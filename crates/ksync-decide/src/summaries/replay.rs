//! Trying the path to a summarised state on real queues, and finding out what is to blame if it is not real.

use std::collections::VecDeque;

use super::key::Key;
use super::scope::{Mailboxes, Scope, Slot};
use crate::compiled::{Group, LocalState, Message, Move, Process};
use crate::goal::Snapshot;

/// Real queues for the slots of a scope.
fn run(scope: &Scope<'_>, moves: &[Move], mut misfit: impl FnMut(Slot)) -> Vec<VecDeque<Message>> {
    let mut queues = vec![VecDeque::new(); scope.slots().len()];
    for &step in moves {
        let Some((edge, slot)) = step.edge().and_then(|edge| Some((edge, scope.slot(edge.pair)?))) else { continue };
        if matches!(step, Move::Send(_)) {
            queues[slot.index()].push_back(edge.message);
        } else if queues[slot.index()].pop_front() != Some(edge.message) {
            misfit(slot);
        }
    }
    queues
}

/// The slots that the path does not read as it wrote them, or that do not start as the key at its end says.
pub(super) fn imprecise_slots(end: Key<'_>, moves: &[Move]) -> Vec<Slot> {
    let mut slots = Vec::new();
    let queues = run(end.scope, moves, |slot| slots.push(slot));

    let differs = |slot: &Slot| {
        let real = queues[slot.index()].front().copied();
        real.is_none() != end.is_empty(*slot) || end.head(*slot).is_some_and(|head| Some(head) != real)
    };
    slots.extend(end.scope.slots().filter(differs));
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// A configuration that the whole group really reaches.
pub(super) struct Real<'a> {
    scope: Scope<'a>,
    pub(super) control: Vec<LocalState>,
    queues: Vec<VecDeque<Message>>,
}

impl<'a> Real<'a> {
    /// `None` if the moves, in this order, are no execution.
    pub(super) fn after(group: &'a Group, moves: &[Move]) -> Option<Self> {
        let scope = Scope::whole(group, Mailboxes::Exact);
        let mut fits = true;
        let queues = run(&scope, moves, |_| fits = false);

        let mut control: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
        for to in moves.iter().filter_map(|step| step.target()) {
            control[group.owner(to).index()] = to;
        }
        fits.then_some(Self { scope, control, queues })
    }

    /// For each receive of the process, whether it can be taken; `None` where its queue is empty.
    fn receives(&self, process: Process) -> impl Iterator<Item = Option<bool>> + '_ {
        self.scope.group.receives(self.control[process.index()]).iter().map(|edge| {
            let head = self.queues[self.scope.slot(edge.pair)?.index()].front()?;
            Some(*head == edge.message)
        })
    }

    pub(super) fn is_enabled(&self, process: Process) -> bool {
        !self.scope.group.is_quiet(self.control[process.index()])
            || self.receives(process).any(|fits| fits == Some(true))
    }

    pub(super) fn snapshot(&self) -> Snapshot<'_> {
        let group = self.scope.group;
        let is_jammed = |process: Process| {
            group.only_receives(self.control[process.index()]) && self.receives(process).all(|fits| fits == Some(false))
        };
        Snapshot {
            control: &self.control,
            is_stuck: !group.processes().any(|process| self.is_enabled(process)),
            has_jam: group.processes().any(is_jammed),
            has_messages: self.queues.iter().any(|queue| !queue.is_empty()),
        }
    }

    /// The moves that led here, and which message is at the head of each queue, as a witness needs them.
    pub(super) fn evidence(&self, mut moves: Vec<Move>) -> Vec<Move> {
        let heads = self.queues.iter().filter_map(VecDeque::front);
        moves.extend(heads.map(|&head| Move::Head(self.scope.group.pair_of(head))));
        moves
    }
}
