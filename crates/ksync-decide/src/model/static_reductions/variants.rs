//! Variants of a group whose least k is easier to find, and bounds that of the group.

use std::cmp::Reverse;

use super::quotient;
use crate::model::compiled::{Group, Message, Parts};
use crate::support::budget::Alarm;
use crate::support::tuning::FEW_PROCESSES;
use crate::support::unknown::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    /// [`Reduction::PairBound`](crate::Reduction::PairBound): a queue for each pair. Every execution with mailboxes is
    /// one of it, with the same chart.
    Pairs,
    /// [`Reduction::UnlabelledBound`](crate::Reduction::UnlabelledBound): also one label on each pair. Every execution
    /// is one of it, with the same chart but for the labels, and states that differ only by what they remember of
    /// labels merge.
    Unlabelled,
    /// [`Reduction::FewProcesses`](crate::Reduction::FewProcesses): only the best connected processes move. Each of its
    /// executions is one of the group.
    FewProcesses,
}

impl Variant {
    pub(crate) const ALL: [Self; 3] = [Self::Pairs, Self::Unlabelled, Self::FewProcesses];

    /// Whether it has every chart of the group.
    pub(crate) fn is_upper_bound(self) -> bool {
        self != Self::FewProcesses
    }

    /// Whether its moves are those of the group.
    pub(crate) fn keeps_moves(self) -> bool {
        self != Self::Unlabelled
    }

    /// Whether it could be any easier than the group.
    pub(crate) fn suits(self, group: &Group) -> bool {
        match self {
            Self::Pairs => group.layout.has_shared_queue(),
            Self::Unlabelled => group.message_count() > group.pairs().len(),
            Self::FewProcesses => group.process_count() >= 2 * FEW_PROCESSES,
        }
    }

    pub(crate) fn of(self, group: &Group, alarm: &Alarm) -> Result<Group, Reason> {
        let mut parts = group.to_parts();
        if self.is_upper_bound() {
            parts.layout = group.layout.split();
        }
        match self {
            Self::Pairs => Ok(Group::assemble(parts)),
            Self::Unlabelled => {
                let unlabelled = Group::assemble(without_labels(group, parts));
                Ok(quotient::minimise(&unlabelled, &[], alarm)?.unwrap_or(unlabelled))
            }
            Self::FewProcesses => {
                let moves = few_processes(group);
                parts.transitions.retain(|&(from, ..)| moves[group.owner(from).index()]);
                Ok(Group::assemble(parts))
            }
        }
    }
}

fn without_labels(group: &Group, mut parts: Parts) -> Parts {
    let unlabelled = |message| Message::new(group.pair_of(message).index());
    parts.messages.dedup();
    for (_, message) in parts.transitions.iter_mut().filter_map(|(_, action, _)| action.as_mut()) {
        *message = unlabelled(*message);
    }
    // Charts do not care who is done.
    parts.locals.iter_mut().for_each(|(_, is_final)| *is_final = true);
    parts.origin = parts.origin.merged(&group.local_states().collect::<Vec<_>>(), |local| local, unlabelled);
    parts
}

/// By process. Each in turn is the one with the most links, among those that are linked to an earlier one.
fn few_processes(group: &Group) -> Vec<bool> {
    let mut is_chosen = vec![false; group.process_count()];
    for _ in 0..FEW_PROCESSES {
        let mut links = vec![(false, 0); group.process_count()];
        for (one, other) in
            group.pairs().iter().flat_map(|pair| [(pair.sender, pair.receiver), (pair.receiver, pair.sender)])
        {
            links[one.index()].0 |= is_chosen[other.index()];
            links[one.index()].1 += 1;
        }
        if let Some(best) = (0..links.len()).filter(|&at| !is_chosen[at]).min_by_key(|&at| Reverse(links[at])) {
            is_chosen[best] = true;
        }
    }
    is_chosen
}
