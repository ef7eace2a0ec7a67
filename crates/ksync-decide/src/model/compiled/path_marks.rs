//! Marks gathered along the paths of the automata: for each local state, those of every state that it leads to.

use std::ops::ControlFlow;

use super::ids::LocalState;
use crate::support::collections::{BitRow, Matrix, Tarjan};

pub(crate) struct PathMarks {
    /// The row of each local state. They share rows, or a long automaton among many processes would take much memory.
    places: Vec<u32>,
    rows: Matrix,
}

impl PathMarks {
    pub(crate) fn new<I: Iterator<Item = LocalState>>(
        local_count: usize,
        columns: usize,
        successors: impl Fn(LocalState) -> I,
        mark: impl Fn(LocalState, &mut [u64]),
    ) -> Self {
        // Row 0 stays empty, and stands for the local states that are not done yet.
        let mut places = vec![0; local_count];
        let mut rows = Matrix::new(1, columns);
        let mut last = 0;

        let list =
            |local: usize, out: &mut Vec<usize>| out.extend(successors(LocalState::new(local)).map(LocalState::index));
        let _: ControlFlow<()> = Tarjan::each(local_count, list, |members| {
            rows.push_row();
            for local in members.iter().copied().map(LocalState::new) {
                mark(local, &mut rows[last + 1]);
                for next in successors(local) {
                    rows.include_row(last + 1, places[next.index()] as usize);
                }
            }

            if rows[last + 1] == rows[last] {
                rows.remove_row(last + 1);
            } else {
                last += 1;
            }
            for &local in members {
                places[local] = last as u32;
            }
            ControlFlow::Continue(())
        });
        Self { places, rows }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.places) + 8 * self.rows.word_count()
    }

    #[inline]
    pub(crate) fn has(&self, local: LocalState, column: usize) -> bool {
        self.rows[self.places[local.index()] as usize].has(column)
    }
}
