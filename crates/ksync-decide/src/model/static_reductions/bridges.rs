//! [`Reduction::Bridges`](crate::Reduction::Bridges): looking for no violation of synchronizability across a link that
//! lies on no cycle.
//!
//! In a pipeline, messages only flow one way, so no two of them can cross. In general, draw the processes as an
//! undirected graph, with an edge for each pair that carries messages. Two processes that send to each other get two
//! edges, and one that sends to itself gets a loop. A *bridge* is an edge that lies on no cycle. Its messages are the
//! only traffic between its two sides, and they flow one way.
//!
//! The search by exchanges looks for a violation that ends with one more receive. The claim is that this receive need
//! never be across a bridge. So a group whose edges are all bridges is 1-synchronizable, and needs no search.
//!
//! # Why it is sound
//!
//! Take a shortest violating execution. Call an event *last* if no other depends on it, and suppose that each last
//! event is a receive across a bridge. Call such a bridge *final*, and let m be the message of that receive. Without
//! the receive there is no violation, so m is on a cycle of the conflict graph. The cycle leaves m along its sender's
//! line. To come back it must go back in time, at another receive that follows the send of m. That receive is a last
//! event, or leads to one. So a causal path runs from the send of m, not by way of its own receive, to the receiver of
//! some final bridge. Map the first bridge to that one.
//!
//! There are finitely many bridges, so this map has a cycle. Its paths, each followed by a step backwards over the
//! bridge at its end, are a closed walk among the processes. A closed walk crosses a bridge as often one way as the
//! other, so each bridge of the cycle is also crossed forwards, by a message on one of the paths. That message is sent
//! after the m at the start of the path, and no later than the m of the bridge that it crosses. So each m of the cycle
//! has an earlier one, which is impossible.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use crate::model::compiled::{Group, PairId, Process};

/// The place of a process in a spanning forest.
#[derive(Clone, Copy)]
struct Branch {
    depth: usize,
    /// The edge towards the root, and its other end.
    parent: Option<(PairId, Process)>,
}

fn carries_messages(group: &Group, pair: PairId) -> bool {
    let pair = group.pair(pair);
    pair.send_count > 0 && group.may_receive_from(group.initial(pair.receiver), pair.sender)
}

fn ends(group: &Group, pair: PairId) -> [Process; 2] {
    [group.pair(pair).sender, group.pair(pair).receiver]
}

/// For each pair, whether it carries messages and is no bridge.
pub(crate) fn cyclic_pairs(group: &Group) -> BitVec {
    let forest = spanning_forest(group);
    let mut is_cyclic: BitVec =
        (0..group.pairs().len()).map(|pair| carries_messages(group, PairId::new(pair))).collect();
    for (pair, _) in forest.iter().filter_map(|branch| branch.parent) {
        is_cyclic.set(pair.index(), false);
    }

    // Every edge outside the forest closes a cycle with the tree edges between its ends.
    let closing: Vec<PairId> = is_cyclic.iter_ones().map(PairId::new).collect();
    for pair in closing {
        let [mut deeper, mut other] = ends(group, pair);
        while deeper != other {
            if forest[deeper.index()].depth < forest[other.index()].depth {
                std::mem::swap(&mut deeper, &mut other);
            }
            let Some((pair, parent)) = forest[deeper.index()].parent else { break };
            is_cyclic.set(pair.index(), true);
            deeper = parent;
        }
    }
    is_cyclic
}

fn spanning_forest(group: &Group) -> Vec<Branch> {
    let mut forest = vec![Branch { depth: 0, parent: None }; group.process_count()];
    let mut is_placed = vec![false; group.process_count()];
    let mut frontier = VecDeque::new();
    for root in group.processes() {
        if !std::mem::replace(&mut is_placed[root.index()], true) {
            frontier.push_back(root);
        }
        while let Some(process) = frontier.pop_front() {
            let pairs = group.inbound(process).chain(group.outbound(process).iter().copied());
            for pair in pairs.filter(|&pair| carries_messages(group, pair)) {
                let Some(other) = ends(group, pair).into_iter().find(|end| !is_placed[end.index()]) else { continue };
                is_placed[other.index()] = true;
                forest[other.index()] =
                    Branch { depth: forest[process.index()].depth + 1, parent: Some((pair, process)) };
                frontier.push_back(other);
            }
        }
    }
    forest
}
