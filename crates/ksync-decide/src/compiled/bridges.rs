//! [`Reduction::Bridges`](crate::Reduction::Bridges): no violation needs to end with a receive across a bridge.
//!
//! Take the undirected multigraph with an edge for each pair that carries messages; a self-send is a loop. A bridge is
//! an edge on no cycle, so its messages are the only traffic between its two sides, and they flow one way.
//!
//! Suppose that a minimal violating execution could end only with receives across bridges, and take the one whose
//! message m is sent last. That receive adds to a cycle through m. The cycle leaves m on the sender's side, and can go
//! back in time only at a receive there that follows the send of m. That receive leads to some last event: a receive
//! across a bridge, whose message, by FIFO order, is sent after m. This contradicts the choice of m.
//!
//! So no pin is needed on a bridge, and a group whose links are all bridges is 1-synchronizable.

use bitvec::vec::BitVec;

use super::{Group, PairId, Process};

/// The depth of a process in a spanning forest, and the edge to its parent.
type Branch = (usize, Option<(PairId, Process)>);

/// For each pair, whether it carries messages and is no bridge.
pub(crate) fn cyclic_pairs(group: &Group) -> BitVec {
    let carries = |pair: &PairId| {
        let pair = group.pair(*pair);
        pair.send_count > 0 && group.may_receive_from(group.initial(pair.receiver), pair.sender)
    };
    let ends = |pair: PairId| [group.pair(pair).sender, group.pair(pair).receiver];
    // Every edge outside a spanning forest closes a cycle with the tree edges between its ends.
    let mut tree: Vec<Option<Branch>> = vec![None; group.process_count()];
    let mut is_bridge: Vec<bool> = (0..group.pairs().len()).map(|pair| !carries(&PairId::new(pair))).collect();
    let mut frontier = std::collections::VecDeque::new();
    for root in group.processes() {
        if tree[root.index()].is_none() {
            tree[root.index()] = Some((0, None));
            frontier.push_back((root, 0));
        }
        while let Some((process, depth)) = frontier.pop_front() {
            for pair in group.inbound(process).chain(group.outbound(process).iter().copied()).filter(carries) {
                if let Some(other) = ends(pair).into_iter().find(|end| tree[end.index()].is_none()) {
                    tree[other.index()] = Some((depth + 1, Some((pair, process))));
                    is_bridge[pair.index()] = true;
                    frontier.push_back((other, depth + 1));
                }
            }
        }
    }
    let closing: Vec<PairId> = (0..group.pairs().len()).filter(|&pair| !is_bridge[pair]).map(PairId::new).collect();
    for [mut deeper, mut other] in closing.into_iter().map(ends) {
        while deeper != other {
            if tree[deeper.index()] < tree[other.index()] {
                std::mem::swap(&mut deeper, &mut other);
            }
            let Some((_, Some((pair, parent)))) = tree[deeper.index()] else { break };
            is_bridge[pair.index()] = false;
            deeper = parent;
        }
    }
    is_bridge.into_iter().map(|is_bridge| !is_bridge).collect()
}
