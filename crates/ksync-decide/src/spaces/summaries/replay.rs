//! Trying the path to a summarised state on real queues, and finding out what is to blame if it is not real.

use std::collections::VecDeque;

use super::key::Key;
use super::queue::{self, Detail};
use super::scope::{Scope, Slot};
use super::table::Summary;
use crate::model::compiled::{Edge, Move};

/// Real queues for the slots of a scope. They hold the sends themselves.
fn run(scope: &Scope<'_>, moves: &[Move], mut misfit: impl FnMut(Slot)) -> Vec<VecDeque<Edge>> {
    let mut queues: Vec<VecDeque<Edge>> = vec![VecDeque::new(); scope.slots().len()];
    for &step in moves {
        let Some((edge, slot)) = step.edge().and_then(|edge| Some((edge, scope.slot(edge.pair)?))) else { continue };
        if matches!(step, Move::Send(_)) {
            queues[slot.index()].extend((!scope.group.kind(edge.message).is_lost).then_some(edge));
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
