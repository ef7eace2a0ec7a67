//! [`Reduction::Gathers`](crate::Reduction::Gathers): collecting replies in one order, where the order makes no
//! difference.
//!
//! A coordinator that has ten votes waiting can take them in any order, which gives 1,024 states on the way to the same
//! end. This reduction takes them in one order.
//!
//! To be exact, say that a process is the only one in the stubborn set, that it has one message waiting on each of
//! several pairs, and that:
//!
//! 1. No further message can be sent to it until it sends.
//! 2. Whichever of the other messages it takes first, it can still only receive, and can still take the first message.
//!    It gets to no local state that it could not get to by taking that one first.
//! 3. No other queued message reaches these messages, or the line of the process, in the conflict graph.
//! 4. In a shared mailbox, none of them is known to follow another queued message, and none can block the process.
//!
//! Then only the first message is tried.
//!
//! # Why it is sound
//!
//! By 1 and 2, a run that takes the first message does so before the process does anything but receive, and that
//! receive can be moved to the front with the same end. By 3 these messages are on no cycle in any order, and by 4
//! their order constrains no other mailbox.
//!
//! A run that never takes the first message does not end stuck, nor with this process blocked. So its violation is a
//! cycle, or an unspecified reception of another process. By 2, this process only receives in that run. Those receives
//! can be dropped: no step of another process depends on them, by 3 they are on no cycle, and without them no mailbox
//! is more constrained. What is left is shorter, and is still possible after the first message is taken, as the
//! [ignoring proviso](crate::search::partial_order) needs.

use bitvec::vec::BitVec;

use super::position::{Position, Positions};
use super::settings::Settings;
use super::state::State;
use super::stubborn_sets::Situation;
use crate::model::compiled::{Group, LocalState, Message, Process};
use crate::support::collections::Memo;
use crate::support::tuning::MOST_GATHER_STATES;

#[derive(Default)]
pub(super) struct Gathers {
    is_reached: BitVec,
    unvisited: Vec<Process>,
    /// The answers of [`commutes`].
    known: Memo<(LocalState, Message, usize)>,
}

impl Gathers {
    /// The one message that the process need take, if there is one.
    pub(super) fn sole_message(
        &mut self,
        settings: &Settings<'_>,
        situation: Situation<'_>,
        process: Process,
    ) -> Option<Position> {
        let Situation { group, state, receptions } = situation;
        if receptions.of(process).len() < 2 {
            return None;
        }

        let local = state.local(process);
        let inbox = state.inbox(group, process);
        let messages = state.messages(&inbox);
        let suits_mailbox =
            || is_unordered(state, &inbox) && messages.iter().all(|&message| group.takes(local, message));
        let is_gather = messages.len() > 1
            && messages.windows(2).all(|next| group.pair_of(next[0]) != group.pair_of(next[1]))
            && self.is_cut_off(situation, process)
            && (!settings.is_monitored() || state.monitor.is_clear_above(process, &inbox))
            && (!group.has_shared_mailbox(process) || suits_mailbox())
            && self.known.recall((local, messages[0], messages.len()), || {
                commutes(group, local, messages[0], messages.len() - 1)
            });
        is_gather.then_some(inbox.start())
    }

    /// Whether everybody who might send to the process situation, in the end, only for the process.
    fn is_cut_off(&mut self, situation: Situation<'_>, process: Process) -> bool {
        let Situation { group, state, .. } = situation;
        self.is_reached.clear();
        self.is_reached.resize(group.process_count(), false);
        self.is_reached.set(process.index(), true);
        self.unvisited.clear();
        self.unvisited.push(process);

        while let Some(receiver) = self.unvisited.pop() {
            for sender in group.inbound(receiver).map(|pair| group.pair(pair).sender) {
                if group.may_send_to(state.local(sender), receiver) && !self.is_reached.replace(sender.index(), true) {
                    if situation.is_enabled(sender) {
                        return false;
                    }
                    self.unvisited.push(sender);
                }
            }
        }
        true
    }
}

/// Condition 2, after up to `others` receives of any messages from other pairs. In a shared mailbox, also that what can
/// be taken at the start can be taken throughout.
fn commutes(group: &Group, start: LocalState, first: Message, others: usize) -> bool {
    let after = |local: LocalState, message: Message| group.receives_of(local, message).map(|edge| edge.to);
    let kept = if group.has_shared_mailbox(group.owner(start)) { group.receives(start) } else { &[] };

    let mut locals = vec![(start, 0)];
    let mut visited = 0;
    while let Some(&(local, depth)) = locals.get(visited) {
        let mut needed = kept.iter().map(|edge| edge.message).chain([first]);
        if visited == MOST_GATHER_STATES || !group.is_quiet(local) || !needed.all(|message| group.takes(local, message))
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

fn is_unordered(state: &State, positions: &Positions) -> bool {
    let later = state.later_than_any();
    !positions.iter().any(|position| later.has_send(position))
}
