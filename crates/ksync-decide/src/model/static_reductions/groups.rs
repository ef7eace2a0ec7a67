//! [`Reduction::Groups`]: deciding separately about processes that never talk to each other.
//!
//! A *group* is a set of processes that are connected by messages. Two independent protocols with 1,000 states each
//! have a million together, but need only 2,000 when they are searched one by one.
//!
//! This is sound because an execution of the system is any interleaving of executions of its groups, and no edge of the
//! conflict graph joins two groups. So the least k is the largest of theirs, a control state is reachable when each of
//! its parts is, and the system is stuck when every group is. Only a limit on crashes would tie the groups together.
//!
//! An execution is fair when that of each group is, since every rule of fairness speaks of one process or one queue. So
//! something never happens in a fair execution if it never does in one of its own group, beside any of the others.

use ksync_automata::msc::ProcessId;
use ksync_automata::msc::petgraph::unionfind::UnionFind;
use ksync_automata::{ChannelId, Queue, System};

use crate::soundness::reduction::{Reduction, Reductions};

/// The groups, smallest first. The processes of each of the `ties` stay together, though they may not talk.
pub(crate) fn split<'a>(
    system: &System,
    ties: impl IntoIterator<Item = &'a [ProcessId]>,
    reductions: Reductions,
) -> Vec<Vec<ProcessId>> {
    let mut linked = UnionFind::new(system.processes().len());
    for neighbours in ties.into_iter().flat_map(|tie| tie.windows(2)) {
        linked.union(neighbours[0].index(), neighbours[1].index());
    }
    for id in system.processes() {
        if !reductions.has(Reduction::Groups) {
            linked.union(0, id.index());
        }
        for (_, peer, _) in system.process(id).transitions().iter().filter_map(|transition| transition.effect.parts()) {
            linked.union(id.index(), peer.index());
        }
    }

    for channel in (0..system.network().channels.len()).map(ChannelId::new) {
        let users = [system.senders_on(channel), system.readers(&Queue::Channel(channel))].concat();
        for neighbours in users.windows(2) {
            linked.union(neighbours[0].index(), neighbours[1].index());
        }
    }
    let mut groups = vec![Vec::new(); system.processes().len()];
    for id in system.processes() {
        groups[linked.find(id.index())].push(id);
    }
    groups.retain(|group| !group.is_empty());

    let size = |group: &[ProcessId]| group.iter().map(|&id| system.process(id).transitions().len()).sum::<usize>();
    groups.sort_by_cached_key(|group| (size(group), group[0]));
    groups
}
