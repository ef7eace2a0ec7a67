//! The sends that a process can repeat for ever without receiving.

use std::ops::ControlFlow;

use crate::model::compiled::{Edge, Group, LocalState};
use crate::support::collections::Tarjan;

#[derive(Clone)]
pub(crate) struct Flooding {
    /// In order.
    sends: Vec<Edge>,
    /// In order: the local states that count as a flood to enter by an internal step.
    preludes: Vec<LocalState>,
}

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
        Self { sends, preludes: Vec::new() }
    }

    /// Also counts an internal step as a flood if it leads to a state that floods and does not listen, as a time-out does.
    pub(super) fn with_preludes(self, group: &Group) -> Self {
        let is_prelude = |&local: &LocalState| {
            group.receives(local).is_empty() && group.sends(local).iter().any(|&send| self.has(send))
        };
        Self { preludes: group.local_states().filter(is_prelude).collect(), ..self }
    }

    #[inline]
    pub(super) fn is_prelude(&self, local: LocalState) -> bool {
        self.preludes.binary_search(&local).is_ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sends.is_empty()
    }

    #[inline]
    pub(super) fn has(&self, send: Edge) -> bool {
        self.sends.binary_search(&send).is_ok()
    }
}
