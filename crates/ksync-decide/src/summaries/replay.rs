//! Trying the path to a summarised state on real queues, and finding out what is to blame if it is not real.

use std::collections::VecDeque;

use super::key::Key;
use super::queue::{self, Detail};
use super::scope::{Mailboxes, Scope, Slot};
use super::table::Summary;
use crate::compiled::{Edge, Group, LocalState, Move, Process};
use crate::goal::Snapshot;

/// Real queues for the slots of a scope. They hold the sends themselves.
fn run(scope: &Scope<'_>, moves: &[Move], mut misfit: impl FnMut(Slot)) -> Vec<VecDeque<Edge>> {
    let mut queues: Vec<VecDeque<Edge>> = vec![VecDeque::new(); scope.slots().len()];
    for &step in moves {
        let Some((edge, slot)) = step.edge().and_then(|edge| Some((edge, scope.slot(edge.pair)?))) else { continue };
        if matches!(step, Move::Send(_)) {
            queues[slot.index()].push_back(edge);
        } else if queues[slot.index()].pop_front().is_none_or(|sent| sent.message != edge.message) {
            misfit(slot);
        }
    }
    queues
}

/// The slots that the path does not read as it wrote them, or whose contents at its end do not fit.
fn blame(scope: &Scope<'_>, moves: &[Move], fits: impl Fn(Slot, &VecDeque<Edge>) -> bool) -> Vec<Slot> {
    let mut slots = Vec::new();
    let queues = run(scope, moves, |slot| slots.push(slot));
    slots.extend(scope.slots().filter(|&slot| !fits(slot, &queues[slot.index()])));
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// The slots that are misread, or do not start as the key at the end of the path says.
pub(super) fn imprecise_slots(end: Key<'_>, moves: &[Move]) -> Vec<Slot> {
    blame(end.scope, moves, |slot, real| {
        real.is_empty() == end.is_empty(slot) && end.head(slot).is_none_or(|head| head == real[0].message)
    })
}

/// The slots that are misread, or whose contents the state at the end of the path does not stand for.
pub(super) fn uncovered_slots(end: Key<'_>, details: &[Detail], moves: &[Move]) -> Vec<Slot> {
    blame(end.scope, moves, |slot, real| {
        let (summary, detail) = (end.state.queues[slot.index()], &details[slot.index()]);
        if summary == Summary::DEAD {
            return !real.is_empty();
        }
        let (shape, adjacent) = real.iter().fold(Default::default(), |(shape, adjacent), &sent| {
            queue::send(detail, &shape, &adjacent, detail.symbol(sent))
        });
        shape == *end.table.shape(summary)
            && adjacent.iter().all(|pair| end.table.adjacent(summary).binary_search(pair).is_ok())
    })
}

/// A configuration that the whole group really reaches.
pub(super) struct Real<'a> {
    scope: Scope<'a>,
    pub(super) control: Vec<LocalState>,
    queues: Vec<VecDeque<Edge>>,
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
            Some(head.message == edge.message)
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
            has_dead_message: false,
        }
    }

    /// The moves that led here, and which message is at the head of each queue, as a witness needs them.
    pub(super) fn evidence(&self, mut moves: Vec<Move>) -> Vec<Move> {
        let heads = self.queues.iter().filter_map(VecDeque::front);
        moves.extend(heads.map(|head| Move::Head(head.pair)));
        moves
    }
}
