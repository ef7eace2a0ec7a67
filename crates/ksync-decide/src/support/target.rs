//! Sets of control states that are given process by process.

use std::collections::{BTreeMap, BTreeSet};

use ksync_automata::msc::{Name, ProcessId};
use ksync_automata::{StateId, System, UnknownName};

/// The control states in which some processes are in given states, and the others in any.
///
/// It holds ids, so it means something only to the system that they come from.
/// [`Checker::reach`](crate::Checker::reach) has an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Target(BTreeMap<ProcessId, BTreeSet<StateId>>);

impl Target {
    /// Every control state.
    pub fn new() -> Self {
        Self::default()
    }

    /// The control states in which each of these processes is in the state paired with it.
    ///
    /// # Errors
    /// If there is no such process or state.
    pub fn named<'a>(
        system: &System,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, UnknownName> {
        pairs.into_iter().try_fold(Self::new(), |target, (process, state)| {
            let process = system.find_process(process)?;
            Ok(target.and(process, [system.process(process).find_state(state)?]))
        })
    }

    /// As [`Target::named`], but in a state that the process does not have, `*` stands for any text.
    ///
    /// # Errors
    /// If there is no such process, or no state matches.
    pub fn matching<'a>(
        system: &System,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, UnknownName> {
        pairs.into_iter().try_fold(Self::new(), |target, (process, pattern)| {
            let process = system.find_process(process)?;
            Ok(target.and(process, system.process(process).matching_states(pattern)?))
        })
    }

    /// Also requires the process to be in one of these states.
    pub fn and(mut self, process: ProcessId, states: impl IntoIterator<Item = StateId>) -> Self {
        let states = states.into_iter().filter(|&state| self.allows(process, state)).collect();
        self.0.insert(process, states);
        self
    }

    /// Whether the state of each process, in the system's order, is as required.
    pub fn contains(&self, control: &[StateId]) -> bool {
        self.0.iter().all(|(process, states)| control.get(process.index()).is_some_and(|state| states.contains(state)))
    }

    pub(crate) fn allows(&self, process: ProcessId, state: StateId) -> bool {
        self.0.get(&process).is_none_or(|states| states.contains(&state))
    }

    /// Ids that the system lacks are left out.
    pub(crate) fn by_name(&self, system: &System) -> BTreeMap<Name, Vec<Name>> {
        let named = |id: ProcessId| {
            let process = system.process(id);
            let states =
                process.states().filter(|state| self.allows(id, *state)).map(|state| process.state_name(state).clone());
            (process.name().clone(), states.collect())
        };
        system.processes().filter(|id| self.0.contains_key(id)).map(named).collect()
    }

    pub(crate) fn processes(&self) -> Vec<ProcessId> {
        self.0.keys().copied().collect()
    }
}
