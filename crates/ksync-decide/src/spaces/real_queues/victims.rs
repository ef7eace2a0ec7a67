//! [Victims](crate::search::partial_order::VictimSpace) in the search of real queues.
//!
//! A state here stands for every order of a shared mailbox that is still possible. If it has a victim, so has each of
//! those orders. For the converse, take a real configuration with a victim, and run on until each of its messages is
//! taken or never will be. Every order of what has been sent since is then one that could really have come about, and
//! so has the victim too.
//!
//! A message that is never taken does no harm to that argument if its receiver never looks at the mailbox again, or is
//! blocked for good. That leaves a receiver that can refuse a head and do something else. If there is one, finding no
//! victim proves nothing.

use super::receptions::Reaction;
use super::space::{RealQueues, Scratch};
use crate::model::compiled::{Group, Victim};
use crate::search::partial_order::VictimSpace;

/// Whether finding no victim is a proof.
pub(crate) fn is_conclusive(group: &Group) -> bool {
    let may_pass_over_a_head = |local| {
        let process = group.owner(local);
        let is_mixed = !group.is_quiet(local) && !group.receives(local).is_empty();
        is_mixed
            && group.has_shared_mailbox(process)
            && group.inbound(process).any(|pair| group.may_refuse(local, pair))
    };
    !group.local_states().any(may_pass_over_a_head)
}

impl VictimSpace for RealQueues<'_> {
    fn keep_waiting(
        &self,
        Scratch { state, receptions, .. }: &mut Scratch,
        packed: &[u32],
        suspects: &mut Vec<Victim>,
    ) {
        let group = self.settings.group;
        state.unpack(&self.settings, packed);
        receptions.find(&self.settings, state);
        let queues_read_by = |process| {
            receptions.of(process).iter().filter_map(|reception| match reception.reaction {
                Reaction::Take(_, edge) => Some(group.layout.queue_of(edge.pair)),
                Reaction::Block(_) => None,
            })
        };
        suspects.retain(|&victim| match victim {
            Victim::Process(process) => {
                let local = state.local(process);
                !group.is_final(local) && group.is_quiet(local) && queues_read_by(process).next().is_none()
            }
            Victim::Queue(id) => {
                let queue = group.layout.queue(id);
                queue.pairs.iter().any(|&pair| !state.queue(group, pair).is_empty())
                    && !queues_read_by(queue.addressee).any(|read| read == id)
            }
        });
    }
}
