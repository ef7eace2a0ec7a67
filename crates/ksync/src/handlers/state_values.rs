//! The handlers' own value for each state of a system, in a form that invariants can keep.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Handlers;
use super::automata::{Automata, Stage};
use super::values::Values;
use crate::{Invariant, ProcessId, StateId};

/// By process and state. A process that has yet to choose how it starts has none.
pub(super) struct StateValues<S>(Arc<Vec<Vec<Option<S>>>>);

impl<S: Clone + Send + Sync + 'static> StateValues<S> {
    pub(super) fn new<H: Handlers<State = S>>(values: &Values<H>, automata: &Automata) -> Self {
        let values_of = |id| {
            let value = |state| Some(values.state(automata.stage(id, state).row()?).clone());
            automata.system.process(id).states().map(value).collect()
        };
        Self(Arc::new(automata.system.processes().map(values_of).collect()))
    }

    /// `without_state` is its answer while one of the processes has no state.
    pub(super) fn invariant(
        &self,
        name: &str,
        processes: &[ProcessId],
        without_state: bool,
        condition: impl Fn(&[&S]) -> bool + Send + Sync + 'static,
    ) -> Invariant {
        let (ids, values) = (processes.to_vec(), Arc::clone(&self.0));
        Invariant::new(name, processes.iter().copied(), move |states: &[StateId]| {
            let states = ids.iter().zip(states).map(|(id, state)| values[id.index()][state.index()].as_ref());
            states.collect::<Option<SmallVec<[_; 8]>>>().map_or(without_state, |states| condition(&states))
        })
    }
}

/// A target that is also met once any process has left the boundary, since nothing is known of what follows.
pub(super) fn or_beyond_boundary(target: Invariant, automata: &Automata) -> Invariant {
    let ids = automata.system.processes();
    let beyond: Vec<Option<StateId>> = ids.clone().map(|id| automata.find(id, &Stage::Beyond)).collect();
    if beyond.iter().all(Option::is_none) {
        return target;
    }
    let name = target.name().to_owned();
    Invariant::new(&name, ids, move |control| {
        control.iter().zip(&beyond).any(|(&state, &beyond)| Some(state) == beyond) || target.holds_in(control)
    })
}
