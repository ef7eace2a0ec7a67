//! Trying the path to a summarised state on real queues, and finding out what is to blame if it is not real.

use std::collections::VecDeque;

use super::key::Key;
use super::queue::{self, Detail};
use super::table::Summary;
use crate::model::compiled::{Edge, LocalState, Message, Move, Storage};
use crate::model::queues::Queues;
use crate::model::scope::{Access, Scope, Slot};

fn messages(queue: &VecDeque<Edge>) -> impl Iterator<Item = Message> {
    queue.iter().map(|sent| sent.message)
}

/// The slots that the path does not read as it wrote them, or whose contents at its end do not fit. The real queues hold
/// the sends themselves. A receive takes the head that is there, even if it wants another.
fn blame(scope: &Scope<'_>, moves: &[Move], fits: impl Fn(Slot, &VecDeque<Edge>) -> bool) -> Vec<Slot> {
    let group = scope.group;
    let mut control: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
    let (mut queues, mut slots) = (vec![VecDeque::new(); scope.slots().len()], Vec::new());
    for &step in moves {
        match (scope.access(step), step.edge()) {
            (Access::Writes(slot), Some(send))
                if scope.storage(slot) == Storage::Exact || queues[slot.index()].is_empty() =>
            {
                queues[slot.index()].push_back(send);
            }
            (access @ (Access::Reads(slot) | Access::Copies(slot)), Some(receive)) => {
                let queue = &mut queues[slot.index()];
                let head = group.head_for(control[group.owner(receive.to).index()], messages(queue));
                slots.extend((head != Some(receive.message)).then_some(slot));
                let taken = messages(queue).position(|message| Some(message) == head && access == Access::Reads(slot));
                taken.and_then(|at| queue.remove(at));
            }
            _ => {}
        }
        step.targets().for_each(|to| control[group.owner(to).index()] = to);
    }
    slots.extend(scope.slots().filter(|&slot| !fits(slot, &queues[slot.index()])));
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// The slots that are misread, or do not start as the key at the end of the path says.
pub(super) fn imprecise_slots(end: Key<'_>, moves: &[Move]) -> Vec<Slot> {
    blame(end.scope, moves, |slot, real| {
        let group = end.scope.group;
        let sees_real_head =
            |&reader| end.head_for(end.local(reader), slot) == group.head_for(end.local(reader), messages(real));
        real.is_empty() == end.is_empty(slot)
            && end.head(slot).is_none_or(|head| {
                head == real[0].message && group.layout.queue(end.scope.queue(slot)).readers.iter().all(sees_real_head)
            })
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
