//! [`Reduction::Upstream`](crate::Reduction::Upstream): proving safety without the processes that nobody depends on.
//!
//! Take a set of processes to which no outsider sends. Sends never block, so what they can do is the same whether the
//! outsiders run or not. If the set can never be stuck, then neither can the group. If it can never jam, and no
//! outsider has a local state that could, then neither can the group. The converse fails, so a fault found in this way
//! is not reported.

use std::ops::ControlFlow;

use crate::model::compiled::{Group, Process};
use crate::support::collections::Tarjan;

fn senders(group: &Group, process: usize) -> impl Iterator<Item = usize> + '_ {
    let pairs = group.inbound(Process::new(process)).map(|pair| group.pair(pair));
    pairs.filter(|pair| pair.send_count > 0).map(|pair| pair.sender.index())
}

/// The group in which only such a set moves, unless the set is everybody. It has each component of processes that hears
/// from nobody else and, if `keeps_unspecified`, each process that may jam; and with any process, all who send to it.
pub(crate) fn restrict(group: &Group, keeps_unspecified: bool) -> Option<Group> {
    let mut unvisited = sources(group);
    if keeps_unspecified {
        let may_be_blocked =
            |process: &Process| group.local_states_of(*process).any(|local| group.may_be_blocked(local));
        unvisited.extend(group.processes().filter(may_be_blocked).map(Process::index));
    }

    let mut is_kept = vec![false; group.process_count()];
    while let Some(process) = unvisited.pop() {
        if !std::mem::replace(&mut is_kept[process], true) {
            unvisited.extend(senders(group, process));
        }
    }
    if !is_kept.contains(&false) {
        return None;
    }

    let mut parts = group.to_parts();
    parts.transitions.retain(|&(from, _, _)| is_kept[group.owner(from).index()]);
    Some(Group::assemble(parts))
}

/// One process of each component that hears from nobody else.
fn sources(group: &Group) -> Vec<usize> {
    let mut sources = Vec::new();
    let mut is_placed = vec![false; group.process_count()];
    let list = |process: usize, out: &mut Vec<usize>| out.extend(senders(group, process));
    let _: ControlFlow<()> = Tarjan::each(group.process_count(), list, |members| {
        // The senders of a component are in it, or were placed before it.
        if members.iter().flat_map(|&member| senders(group, member)).all(|sender| !is_placed[sender]) {
            sources.push(members[0]);
        }
        for &member in members {
            is_placed[member] = true;
        }
        ControlFlow::Continue(())
    });
    sources
}
