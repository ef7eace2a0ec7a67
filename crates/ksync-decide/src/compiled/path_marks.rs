//! Marks gathered along the paths of the automata: for each local state, those of every local state that it leads to.

use std::ops::ControlFlow;

use super::{Group, LocalState};
use crate::collections::{BitRow, Matrix, Tarjan};

#[derive(Default)]
pub(crate) struct PathMarks {
    /// The row of each local state. Local states share rows, or a long automaton among many processes would take much memory.
    places: Vec<u32>,
    rows: Matrix,
}

impl PathMarks {
    pub(crate) fn of<I: Iterator<Item = LocalState>>(
        group: &Group,
        columns: usize,
        successors: impl Fn(LocalState) -> I,
        mark: impl Fn(LocalState, &mut [u64]),
    ) -> Self {
        // Row 0 stays empty, and stands for the local states that are not done yet.
        let (mut places, mut rows, mut last) = (vec![0; group.local_state_count()], Matrix::new(1, columns), 0);
        let _: ControlFlow<()> = Tarjan::each(
            group.local_state_count(),
            |local, out| out.extend(successors(LocalState::new(local)).map(LocalState::index)),
            |members| {
                rows.push_row();
                for local in members.iter().copied().map(LocalState::new) {
                    mark(local, &mut rows[last + 1]);
                    successors(local).for_each(|next| rows.include_row(last + 1, places[next.index()] as usize));
                }
                if rows[last + 1] == rows[last] {
                    rows.remove_row(last + 1);
                } else {
                    last += 1;
                }
                members.iter().for_each(|&local| places[local] = last as u32);
                ControlFlow::Continue(())
            },
        );
        Self { places, rows }
    }

    #[inline]
    pub(crate) fn has(&self, local: LocalState, column: usize) -> bool {
        self.rows[self.places[local.index()] as usize].has(column)
    }
}
