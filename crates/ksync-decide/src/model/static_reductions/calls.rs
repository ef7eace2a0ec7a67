//! [`Reduction::Calls`](crate::Reduction::Calls): processes that only call each other, and report to sinks, have k = 1.
//!
//! A process *calls* another if it does nothing after each send to it but receive from it, receives from it at no other
//! time, and is sent no reply before the other has taken a further message of its own. A *sink* sends nothing, and
//! reads one queue.
//!
//! Take any execution. Date each call by its receive, and each other message by its send. Along every line the dates
//! rise. A call is followed only by its reply, and a reply follows only its call. A sink receives in the order of the
//! sends. Of any other two neighbours, the first is dated no later than its event, and the second no earlier. So the
//! conflict graph has no cycle.

use ksync_automata::msc::Kind;

use crate::model::compiled::{Group, Process};
use crate::support::collections::HashSet;

/// Whether every message is a call, a reply, or goes to a sink.
pub(crate) fn has_only_calls(group: &Group) -> bool {
    let is_sink = |process| {
        group.outbound(process).iter().all(|&pair| group.pair(pair).send_count == 0)
            && (group.has_shared_mailbox(process) || group.inbound(process).len() == 1)
    };
    group.pairs().iter().filter(|pair| pair.send_count > 0).all(|pair| {
        is_sink(pair.receiver) || calls(group, pair.sender, pair.receiver) || calls(group, pair.receiver, pair.sender)
    })
}

fn calls(group: &Group, caller: Process, callee: Process) -> bool {
    let waits = |is_open, kind, peer| match (kind, peer == callee) {
        (Kind::Receive, true) => bool::then_some(is_open, false),
        _ => bool::then_some(!is_open, peer == callee),
    };
    let answers = |is_open, kind, peer| match (kind, peer == caller) {
        (Kind::Receive, true) => Some(true),
        (Kind::Send, true) => bool::then_some(is_open, false),
        (_, false) => Some(is_open),
    };
    caller != callee && always_obeys(group, caller, waits) && always_obeys(group, callee, answers)
}

/// Given whether a call is open, the `rule` says whether one is after a send to a peer or a receive from it, or else
/// forbids that.
fn always_obeys(group: &Group, process: Process, rule: impl Fn(bool, Kind, Process) -> Option<bool>) -> bool {
    let mut unvisited = vec![(group.initial(process), false)];
    let mut seen = HashSet::default();
    while let Some((local, is_open)) = unvisited.pop() {
        for (action, to) in group.transitions(local) {
            let after = action.map_or(Some(is_open), |(kind, message)| {
                let pair = group.pair(group.pair_of(message));
                rule(is_open, kind, if kind == Kind::Send { pair.receiver } else { pair.sender })
            });
            let Some(after) = after else { return false };
            if seen.insert((to, after)) {
                unvisited.push((to, after));
            }
        }
    }
    true
}
