//! The sends that a process can repeat for ever without receiving.

use std::ops::ControlFlow;

use crate::model::compiled::{Edge, Group, LocalState};
use crate::support::collections::Tarjan;

/// In order.
#[derive(Clone)]
pub(crate) struct Flooding(Vec<Edge>);

impl Flooding {
    pub(crate) fn of(group: &Group) -> Self {
        let mut components = vec![0; group.local_state_count()];
        let list = |local: usize, out: &mut Vec<usize>| {
            out.extend(group.own_moves(LocalState::new(local)).map(|own| own.target().index()))
        };
        let _: ControlFlow<()> = Tarjan::each(group.local_state_count(), list, |members| {
            for &member in members {
                components[member] = members[0];
            }
            ControlFlow::Continue(())
        });

        let mut sends = Vec::new();
        for local in group.local_states() {
            sends.extend(
                group.sends(local).iter().filter(|edge| components[edge.to.index()] == components[local.index()]),
            );
        }
        sends.sort_unstable();
        sends.dedup();
        Self(sends)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn has(&self, send: Edge) -> bool {
        self.0.binary_search(&send).is_ok()
    }
}
