//! [`Reduction::Calls`](crate::Reduction::Calls): knowing without a search that remote procedure calls have k = 1.
//!
//! A client that always waits for the reply to its request can never have messages crossing with its server. To be
//! exact, a process *calls* another if three things hold: after each send to the other it does nothing but receive from
//! it, it receives from it at no other time, and it is sent no reply before the other has taken a further message from
//! it. A *sink* is a process that sends nothing and reads one queue, such as a log. If every message is a call, a
//! reply, or goes to a sink, then the system is 1-synchronizable.
//!
//! # Why it is sound
//!
//! Take any execution, and give each message a date: a call has the time of its receive, and any other message has the
//! time of its send. We show that the dates rise along the line of every process. A call is followed only by its reply,
//! and a reply follows only its call. A sink receives in the order of the sends. Of any other two neighbours on a line,
//! the first is dated no later than its event, and the second no earlier. The edges of the conflict graph follow the
//! lines, so it has no cycle.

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
