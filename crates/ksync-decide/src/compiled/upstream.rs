//! [`Reduction::Upstream`](crate::Reduction::Upstream): proving safety without the processes that nobody depends on.
//!
//! Take a set of processes to which no outsider sends. Sends never block, so what they can do is the same whether the
//! outsiders run or not. If the set can never be stuck, then neither can the group. If it can never jam, and no
//! outsider has a local state that could, then neither can the group. The converse fails, so a fault found in this way is not
//! reported.

use std::ops::ControlFlow;

use super::compile::Parts;
use super::{Group, Process};
use crate::collections::Tarjan;

impl Group {
    /// The group in which only such a set moves, unless the set is everybody. It has each group of processes that hears from
    /// nobody else and, if `keeps_jams`, each process that may jam; and with any process, all who send to it.
    pub(crate) fn upstream(&self, keeps_jams: bool) -> Option<Self> {
        let senders = |process: usize| {
            let pairs = self.inbound(Process::new(process)).map(|pair| self.pair(pair));
            pairs.filter(|pair| pair.send_count > 0).map(|pair| pair.sender.index())
        };
        let may_jam = |process: &Process| keeps_jams && self.local_states_of(*process).any(|local| self.may_jam(local));
        let mut unvisited: Vec<usize> = self.processes().filter(may_jam).map(Process::index).collect();
        let mut is_placed = vec![false; self.process_count()];
        let _: ControlFlow<()> = Tarjan::each(
            self.process_count(),
            |process, out| out.extend(senders(process)),
            |members| {
                // The senders of a component are in it, or were placed before it.
                if members.iter().flat_map(|&member| senders(member)).all(|sender| !is_placed[sender]) {
                    unvisited.push(members[0]);
                }
                members.iter().for_each(|&member| is_placed[member] = true);
                ControlFlow::Continue(())
            },
        );
        let mut is_kept = vec![false; self.process_count()];
        while let Some(process) = unvisited.pop() {
            if !std::mem::replace(&mut is_kept[process], true) {
                unvisited.extend(senders(process));
            }
        }
        let kept = self.local_states().filter(|&local| is_kept[self.owner(local).index()]);
        let transitions = kept.flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        is_kept.contains(&false).then(|| {
            Self::assemble(Parts {
                has_mailboxes: self.has_mailboxes,
                locals: self.owners.iter().copied().zip(self.finals.iter().copied()).collect(),
                messages: self
                    .messages
                    .iter()
                    .map(|&pair| (self.pair(pair).receiver, self.pair(pair).sender))
                    .collect(),
                transitions: transitions.collect(),
                origin: self.origin.clone(),
            })
        })
    }
}
