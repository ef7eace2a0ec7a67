//! The order of the processes in a diagram.
//!
//! At each level, a diagram must remember whatever the variables above it have to do with those below. So few links
//! should cross any one level. Hubs, which are linked to many, come first: once their states are fixed, the others are
//! nearly independent. The rest follow depth first, each small subtree before a larger one, so that a process waits
//! for its last neighbour only across small ones.

use std::cmp::Reverse;

use crate::model::compiled::{Group, Process};
use crate::support::tuning::FEWEST_LINKS_OF_A_HUB;

pub(super) fn of_processes(group: &Group) -> Vec<Process> {
    let neighbours = neighbours(group);
    let links = |process: Process| neighbours[process.index()].len();
    let all_links: usize = group.processes().map(links).sum();
    let is_hub = |&process: &Process| {
        links(process) >= FEWEST_LINKS_OF_A_HUB && 4 * links(process) * group.process_count() > 5 * all_links
    };
    let mut order: Vec<Process> = group.processes().filter(is_hub).collect();
    order.sort_by_key(|&hub| Reverse(links(hub)));

    let mut is_seen = vec![false; group.process_count()];
    order.iter().for_each(|hub| is_seen[hub.index()] = true);
    for root in group.processes() {
        order.extend(subtree(root, &neighbours, &mut is_seen));
    }
    order
}

fn neighbours(group: &Group) -> Vec<Vec<Process>> {
    let mut neighbours = vec![Vec::new(); group.process_count()];
    for queue in group.layout.queues() {
        for sender in queue.pairs.iter().map(|&pair| group.pair(pair).sender) {
            for &reader in queue.readers.iter().filter(|&&reader| reader != sender) {
                neighbours[sender.index()].push(reader);
                neighbours[reader.index()].push(sender);
            }
        }
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    neighbours
}

fn subtree(root: Process, neighbours: &[Vec<Process>], is_seen: &mut [bool]) -> Vec<Process> {
    if std::mem::replace(&mut is_seen[root.index()], true) {
        return Vec::new();
    }
    let mut subtrees: Vec<_> =
        neighbours[root.index()].iter().map(|&next| subtree(next, neighbours, is_seen)).collect();
    subtrees.sort_by_key(Vec::len);
    [root].into_iter().chain(subtrees.into_iter().flatten()).collect()
}
