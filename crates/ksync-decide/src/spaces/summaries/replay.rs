//! Trying the path to a summarised state on real queues, and finding out what is to blame if it is not real.

use std::collections::VecDeque;

use super::key::Key;
use super::queue::{self, Detail};
use super::table::Summary;
use crate::model::compiled::{Edge, Move};
use crate::model::queues::{Queues, Update};
use crate::model::scope::{Scope, Slot};

/// Real queues for the slots of a scope. They hold the sends themselves.
struct Replay {
    queues: Vec<VecDeque<Edge>>,
    misread: Vec<Slot>,
}

impl Update for Replay {
    fn put(&mut self, _: &Scope<'_>, slot: Slot, send: Edge) {
        self.queues[slot.index()].push_back(send);
    }

    fn take(&mut self, _: &Scope<'_>, slot: Slot, receive: Edge) {
        let sent = self.queues[slot.index()].pop_front();
        self.misread.extend(sent.is_none_or(|sent| sent.message != receive.message).then_some(slot));
    }
}

/// The slots that the path does not read as it wrote them, or whose contents at its end do not fit.
fn blame(scope: &Scope<'_>, moves: &[Move], fits: impl Fn(Slot, &VecDeque<Edge>) -> bool) -> Vec<Slot> {
    let mut replay = Replay { queues: vec![VecDeque::new(); scope.slots().len()], misread: Vec::new() };
    moves.iter().for_each(|&step| replay.apply(scope, step));
    let Replay { queues, misread: mut slots } = replay;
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
