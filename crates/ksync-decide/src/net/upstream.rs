//! [`Reduction::Upstream`](crate::Reduction::Upstream): proving safety without the actors that nobody depends on.
//!
//! Take a set of actors to which no outsider sends. Sends never block, so what they can do is the same whether the
//! outsiders run or not. If the set can never be stuck, then neither can the group. If it can never jam, and no
//! outsider has a node that could, then neither can the group. The converse fails, so a fault found in this way is not
//! reported.

use std::ops::ControlFlow;

use super::compile::Parts;
use super::{Actor, Net};
use crate::search::Tarjan;

impl Net {
    /// The net in which only such a set moves, unless the set is everybody. It has each group of actors that hears from
    /// nobody else and, if `keeps_jams`, each actor that may jam; and with any actor, all who send to it.
    pub(crate) fn upstream(&self, keeps_jams: bool) -> Option<Self> {
        let senders = |actor: usize| {
            let pairs = self.inbound(Actor::new(actor)).map(|pair| self.pair(pair));
            pairs.filter(|pair| pair.send_count > 0).map(|pair| pair.sender.index())
        };
        let may_jam = |actor: &Actor| keeps_jams && self.nodes_of(*actor).any(|node| self.may_jam(node));
        let mut unvisited: Vec<usize> = self.actors().filter(may_jam).map(Actor::index).collect();
        let mut is_placed = vec![false; self.actor_count()];
        let _: ControlFlow<()> = Tarjan::each(
            self.actor_count(),
            |actor, out| out.extend(senders(actor)),
            |members| {
                // The senders of a component are in it, or were placed before it.
                if members.iter().flat_map(|&member| senders(member)).all(|sender| !is_placed[sender]) {
                    unvisited.push(members[0]);
                }
                members.iter().for_each(|&member| is_placed[member] = true);
                ControlFlow::Continue(())
            },
        );
        let mut is_kept = vec![false; self.actor_count()];
        while let Some(actor) = unvisited.pop() {
            if !std::mem::replace(&mut is_kept[actor], true) {
                unvisited.extend(senders(actor));
            }
        }
        let kept = self.nodes().filter(|&node| is_kept[self.owner(node).index()]);
        let transitions = kept.flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        is_kept.contains(&false).then(|| {
            Self::assemble(Parts {
                has_mailboxes: self.has_mailboxes,
                nodes: self.owners.iter().copied().zip(self.finals.iter().copied()).collect(),
                letters: self.letters.iter().map(|&pair| (self.pair(pair).receiver, self.pair(pair).sender)).collect(),
                transitions: transitions.collect(),
                origin: self.origin.clone(),
            })
        })
    }
}
