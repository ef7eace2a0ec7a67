//! [`Reduction::Gathers`](crate::Reduction::Gathers): collecting replies in one order, where the order makes no
//! difference.
//!
//! Say that an actor is the only one chosen, has one message waiting on each of several pairs, and that:
//!
//! 1. no further message can be sent to it until it sends;
//! 2. whichever of the others it takes first, it can still only receive, can still take the first message, and gets to
//!    no node that it could not get to by taking that one first;
//! 3. no other message in flight reaches these messages or the actor's line in the conflict graph;
//! 4. in a contested mailbox, none of them is known to follow another send in flight, and none can jam the actor.
//!
//! By 1 and 2, any run can be extended to take the first message before the actor does anything but receive, and that
//! receive can be moved to the front with the same end. By 3 these messages are on no cycle in any order, and by 4
//! their order constrains no other mailbox. So only the first message is tried.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::Queues;
use super::receptions::Receptions;
use super::state::State;
use crate::net::{Actor, Letter, Net, Node};
use crate::search::Memo;

/// Past this many nodes, checking costs more than it is likely to save.
const MOST_NODES: usize = 128;

#[derive(Default)]
pub(super) struct Gathers {
    is_reached: BitVec,
    actors: Vec<Actor>,
    /// The answers of [`commutes`], which took two thirds of the time of two-phase commit when it was asked anew.
    known: Memo<(Node, Letter, usize)>,
}

impl Gathers {
    /// The one flight that the actor need take, if there is one.
    pub(super) fn sole_flight(
        &mut self,
        queues: &Queues<'_>,
        state: &State,
        receptions: &Receptions,
        actor: Actor,
    ) -> Option<usize> {
        let (net, node) = (queues.net, state.control[actor.index()]);
        if receptions.of(actor).len() < 2 {
            return None;
        }
        let inbox = state.inbox(net, actor);
        let letters = &state.flights[inbox.clone()];
        let is_gather = letters.len() > 1
            && letters.windows(2).all(|pair| net.pair_of(pair[0]) != net.pair_of(pair[1]))
            && self.is_cut_off(net, state, receptions, actor)
            && (queues.cap.is_none() || state.monitor.is_clear_above(actor, inbox.clone()))
            && (!net.is_contested(actor) || is_unordered(state, inbox.clone()))
            && (!net.is_contested(actor) || letters.iter().all(|&letter| net.takes(node, letter)))
            && self
                .known
                .recall((node, letters[0], letters.len()), || commutes(net, node, letters[0], letters.len() - 1));
        is_gather.then_some(inbox.start)
    }

    /// Whether everybody who might send to the actor waits, in the end, only for the actor.
    fn is_cut_off(&mut self, net: &Net, state: &State, receptions: &Receptions, actor: Actor) -> bool {
        let Self { is_reached, actors, .. } = self;
        is_reached.clear();
        is_reached.resize(net.actor_count(), false);
        is_reached.set(actor.index(), true);
        actors.clear();
        actors.push(actor);
        while let Some(receiver) = actors.pop() {
            for sender in net.inbound(receiver).map(|pair| net.pair(pair).sender) {
                if net.may_send_to(state.control[sender.index()], receiver) && !is_reached.replace(sender.index(), true)
                {
                    if receptions.is_enabled(net, state, sender) {
                        return false;
                    }
                    actors.push(sender);
                }
            }
        }
        true
    }
}

/// Condition 2, after up to `others` receives of any letters from other pairs. In a contested mailbox, also that what
/// can be taken at the start can be taken throughout.
fn commutes(net: &Net, start: Node, first: Letter, others: usize) -> bool {
    let after = |node: Node, letter: Letter| net.receives_of(node, letter).map(|edge| edge.to);
    let kept = if net.is_contested(net.owner(start)) { net.receives(start) } else { &[] };
    let (mut nodes, mut visited) = (vec![(start, 0)], 0);
    while let Some(&(node, depth)) = nodes.get(visited) {
        let mut needed = kept.iter().map(|edge| edge.letter).chain([first]);
        if visited == MOST_NODES || !net.is_quiet(node) || !needed.all(|letter| net.takes(node, letter)) {
            return false;
        }
        for other in net.receives(node).iter().filter(|edge| depth < others && edge.pair != net.pair_of(first)) {
            let is_also_reached =
                |end| after(node, first).flat_map(|middle| after(middle, other.letter)).any(|same| same == end);
            if !after(other.to, first).all(is_also_reached) {
                return false;
            }
            if nodes.iter().all(|&(known, _)| known != other.to) {
                nodes.push((other.to, depth + 1));
            }
        }
        visited += 1;
    }
    true
}

fn is_unordered(state: &State, mut flights: Range<usize>) -> bool {
    let preceded = state.preceded();
    !flights.any(|flight| preceded.has_flight(flight))
}
