//! The handlers' own value for each state of a system, in a form that invariants can keep.

use std::sync::Arc;

use super::Handlers;
use super::automata::Automata;
use super::table::Table;
use crate::{Invariant, ProcessId, StateId, Unfolded};

/// By process and state. A process that has yet to choose how it starts has none.
pub(super) struct StateValues<S>(Arc<Vec<Vec<Option<S>>>>);

impl<S: Clone + Send + Sync + 'static> StateValues<S> {
    pub(super) fn new<H: Handlers<State = S>>(table: &Table<H>, unfolded: &Unfolded<Automata<H>>) -> Self {
        let values_of = |id| {
            let value = |state| Some(table.state(id, unfolded.state(id, state).0.row()?).clone());
            unfolded.system().process(id).states().map(value).collect()
        };
        Self(Arc::new(table.ids().map(values_of).collect()))
    }

    pub(super) fn get(&self, process: ProcessId, state: StateId) -> Option<&S> {
        self.0[process.index()][state.index()].as_ref()
    }

    /// `before_start` is its answer until all the processes have started.
    pub(super) fn invariant(
        &self,
        name: &str,
        processes: &[ProcessId],
        before_start: bool,
        condition: impl Fn(&[&S]) -> bool + Send + Sync + 'static,
    ) -> Invariant {
        let (ids, values) = (processes.to_vec(), Self(Arc::clone(&self.0)));
        Invariant::new(name, processes.iter().copied(), move |states: &[StateId]| {
            let states = ids.iter().zip(states).map(|(&id, &state)| values.get(id, state));
            states.collect::<Option<Vec<_>>>().map_or(before_start, |states| condition(&states))
        })
    }
}
