//! [`Reduction::Gathers`](crate::Reduction::Gathers): collecting replies in one order, where the order makes no
//! difference.
//!
//! Say that a process is the only one chosen, has one message waiting on each of several pairs, and that:
//!
//! 1. no further message can be sent to it until it sends;
//! 2. whichever of the others it takes first, it can still only receive, can still take the first message, and gets to
//!    no local state that it could not get to by taking that one first;
//! 3. no other message in flight reaches these messages or the process's line in the conflict graph;
//! 4. in a contested mailbox, none of them is known to follow another send in flight, and none can jam the process.
//!
//! By 1 and 2, any run can be extended to take the first message before the process does anything but receive, and that
//! receive can be moved to the front with the same end. By 3 these messages are on no cycle in any order, and by 4
//! their order constrains no other mailbox. So only the first message is tried.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::RealQueues;
use super::receptions::Receptions;
use super::state::State;
use crate::collections::Memo;
use crate::compiled::{Group, LocalState, Message, Process};

/// Past this many local states, checking costs more than it is likely to save.
const MOST_LOCAL_STATES: usize = 128;

#[derive(Default)]
pub(super) struct Gathers {
    is_reached: BitVec,
    processes: Vec<Process>,
    /// The answers of [`commutes`], which took two thirds of the time of two-phase commit when it was asked anew.
    known: Memo<(LocalState, Message, usize)>,
}

impl Gathers {
    /// The one flight that the process need take, if there is one.
    pub(super) fn sole_flight(
        &mut self,
        queues: &RealQueues<'_>,
        state: &State,
        receptions: &Receptions,
        process: Process,
    ) -> Option<usize> {
        let (group, local) = (queues.group, state.control[process.index()]);
        if receptions.of(process).len() < 2 {
            return None;
        }
        let inbox = state.inbox(group, process);
        let messages = &state.flights[inbox.clone()];
        let is_gather = messages.len() > 1
            && messages.windows(2).all(|pair| group.pair_of(pair[0]) != group.pair_of(pair[1]))
            && self.is_cut_off(group, state, receptions, process)
            && (queues.cap.is_none() || state.monitor.is_clear_above(process, inbox.clone()))
            && (!group.is_contested(process) || is_unordered(state, inbox.clone()))
            && (!group.is_contested(process) || messages.iter().all(|&message| group.takes(local, message)))
            && self.known.recall((local, messages[0], messages.len()), || {
                commutes(group, local, messages[0], messages.len() - 1)
            });
        is_gather.then_some(inbox.start)
    }

    /// Whether everybody who might send to the process waits, in the end, only for the process.
    fn is_cut_off(&mut self, group: &Group, state: &State, receptions: &Receptions, process: Process) -> bool {
        let Self { is_reached, processes, .. } = self;
        is_reached.clear();
        is_reached.resize(group.process_count(), false);
        is_reached.set(process.index(), true);
        processes.clear();
        processes.push(process);
        while let Some(receiver) = processes.pop() {
            for sender in group.inbound(receiver).map(|pair| group.pair(pair).sender) {
                if group.may_send_to(state.control[sender.index()], receiver)
                    && !is_reached.replace(sender.index(), true)
                {
                    if receptions.is_enabled(group, state, sender) {
                        return false;
                    }
                    processes.push(sender);
                }
            }
        }
        true
    }
}

/// Condition 2, after up to `others` receives of any messages from other pairs. In a contested mailbox, also that what
/// can be taken at the start can be taken throughout.
fn commutes(group: &Group, start: LocalState, first: Message, others: usize) -> bool {
    let after = |local: LocalState, message: Message| group.receives_of(local, message).map(|edge| edge.to);
    let kept = if group.is_contested(group.owner(start)) { group.receives(start) } else { &[] };
    let (mut locals, mut visited) = (vec![(start, 0)], 0);
    while let Some(&(local, depth)) = locals.get(visited) {
        let mut needed = kept.iter().map(|edge| edge.message).chain([first]);
        if visited == MOST_LOCAL_STATES || !group.is_quiet(local) || !needed.all(|message| group.takes(local, message))
        {
            return false;
        }
        for other in group.receives(local).iter().filter(|edge| depth < others && edge.pair != group.pair_of(first)) {
            let is_also_reached =
                |end| after(local, first).flat_map(|middle| after(middle, other.message)).any(|same| same == end);
            if !after(other.to, first).all(is_also_reached) {
                return false;
            }
            if locals.iter().all(|&(known, _)| known != other.to) {
                locals.push((other.to, depth + 1));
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
