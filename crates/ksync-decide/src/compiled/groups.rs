//! [`Reduction::Groups`]: deciding apart the processes that never talk to each other.
//!
//! Sound because an execution of the system is any interleaving of executions of its groups, and no conflict edge
//! joins two groups. So the least k is the largest of theirs, a control state is reachable when each part is, and the
//! system is stuck when every group is.

use ksync_automata::System;
use ksync_automata::msc::ProcessId;
use ksync_automata::msc::petgraph::unionfind::UnionFind;

use crate::Reduction;
use crate::reduction::Reductions;

/// The groups, smallest first, so that one which exhausts the limits does not hide the answers of the others.
pub(crate) fn groups(system: &System, reductions: Reductions) -> Vec<Vec<ProcessId>> {
    let mut linked = UnionFind::new(system.processes().len());
    for process in system.processes() {
        if !reductions.has(Reduction::Groups) {
            linked.union(0, process.index());
        }
        for (_, peer, _) in
            system.process(process).transitions().iter().filter_map(|transition| transition.effect.parts())
        {
            linked.union(process.index(), peer.index());
        }
    }
    let mut groups = vec![Vec::new(); system.processes().len()];
    system.processes().for_each(|process| groups[linked.find(process.index())].push(process));
    groups.retain(|group| !group.is_empty());
    groups.sort_by_cached_key(|group| {
        (group.iter().map(|&process| system.process(process).transitions().len()).sum::<usize>(), group[0])
    });
    groups
}
