//! Which symbol may follow which in a slot, for all that the automata of its senders show.
//!
//! A summary has the pairs that are adjacent in its queue. A stream of five kinds of message has millions of such sets,
//! though none of them matters. So an attempt may give every summary all the pairs that its senders could produce
//! between its first and its last symbol. That loses no contents, and leaves one value for each shape.

use crate::model::compiled::{LocalState, Move};
use crate::model::scope::{Access, Scope, Slot};
use crate::spaces::summaries::{Adjacent, Detail, Symbol};
use crate::support::collections::HashSet;

pub(super) fn pairs(scope: &Scope<'_>, slot: Slot, detail: &Detail) -> Adjacent {
    let group = scope.group;
    let symbol =
        |step: Move| step.edge().filter(|_| scope.access(step) == Access::Writes(slot)).map(|edge| detail.symbol(edge));
    let locals = scope.pairs(slot).iter().flat_map(|&pair| group.local_states_of(group.pair(pair).sender));
    let sends = locals.flat_map(|local| group.moves(local)).filter_map(|step| symbol(step).zip(step.target()));
    let mut sends: Vec<(Symbol, LocalState)> = sends.collect();
    sends.sort_unstable();

    let mut pairs = Adjacent::new();
    for alike in sends.chunk_by(|first, second| first.0 == second.0) {
        let (earlier, sender) = (alike[0].0, group.owner(alike[0].1));
        let of_others = sends.iter().filter(|&&(_, to)| group.owner(to) != sender);
        pairs.extend(of_others.map(|&(later, _)| (earlier, later)));

        let (mut unvisited, mut visited): (Vec<LocalState>, _) =
            (alike.iter().map(|&(_, to)| to).collect(), HashSet::default());
        while let Some(local) = unvisited.pop() {
            for step in visited.insert(local).then(|| group.moves(local)).into_iter().flatten() {
                match symbol(step) {
                    Some(later) => pairs.push((earlier, later)),
                    None => unvisited.extend(step.target()),
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
