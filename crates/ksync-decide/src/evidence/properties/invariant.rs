//! A named condition on the local states of some processes always holds.

use std::fmt;
use std::sync::Arc;

use ksync_automata::msc::{Name, Printable, ProcessId};
use ksync_automata::{Execution, StateId, System, UnknownName};
use smallvec::SmallVec;

use super::reachability;
use super::specification::Specification;
use crate::evidence::witness::{ProvedVictim, Violation, Witness};
use crate::model::compiled::{Group, LocalState, Process};
use crate::model::goal::{ControlTest, Goal};
use crate::soundness::GoalKinds;
use crate::support::collections::HashMap;
use crate::support::tuning::MOST_INVARIANT_COMBINATIONS;

type Condition = dyn Fn(&[StateId]) -> bool + Send + Sync;

/// A named condition on the states of some processes, which every reachable configuration must meet.
///
/// It names the processes that it depends on, so the searches are free to reorder, or leave out, the steps of the
/// others. They also work out which steps of these processes can change it. It holds ids, so it means something only to
/// the system that they come from.
///
/// ```
/// use ksync::{Automaton, Checker, Invariant, System};
///
/// let system = System::builder()
///     .process(Automaton::new("a", "inside").send("inside", "b", "token", "outside"))
///     .process(Automaton::new("b", "outside").receive("outside", "a", "token", "inside"))
///     .build()?;
/// let exclusion = Invariant::named(&system, "mutual exclusion", ["a", "b"], |states| states != ["inside", "inside"])?;
/// assert!(Checker::new().invariant(exclusion).verify(&system).all_hold());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Invariant {
    name: Name,
    processes: Vec<ProcessId>,
    condition: Arc<Condition>,
}

impl Invariant {
    /// The condition sees the state of each of the processes, in the order given, and must always give the same answer.
    /// It may be asked about combinations of states that no execution reaches.
    pub fn new(
        name: &str,
        processes: impl IntoIterator<Item = ProcessId>,
        condition: impl Fn(&[StateId]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), processes: processes.into_iter().collect(), condition: Arc::new(condition) }
    }

    /// As [`Invariant::new`], with the names of processes and states in place of their ids.
    ///
    /// # Errors
    /// If there is no such process.
    pub fn named<'a>(
        system: &System,
        name: &str,
        processes: impl IntoIterator<Item = &'a str>,
        condition: impl Fn(&[&str]) -> bool + Send + Sync + 'static,
    ) -> Result<Self, UnknownName> {
        let ids: Vec<ProcessId> =
            processes.into_iter().map(|process| system.find_process(process)).collect::<Result<_, _>>()?;
        let system = system.clone();
        Ok(Self::new(name, ids.clone(), move |states| {
            let names = ids.iter().zip(states).map(|(&id, &state)| &**system.process(id).state_name(state));
            condition(&names.collect::<SmallVec<[_; 8]>>())
        }))
    }

    /// What a witness calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the state of each process, in the system's order, meets it.
    pub fn holds_in(&self, control: &[StateId]) -> bool {
        (self.condition)(&self.processes.iter().map(|id| control[id.index()]).collect::<SmallVec<[_; 8]>>())
    }

    pub(super) fn processes(&self) -> &[ProcessId] {
        &self.processes
    }

    /// The control states for which the condition gives this answer. `None` if its processes are in another group.
    pub(super) fn test(&self, group: &Group, answer: bool) -> Option<ControlTest<'_>> {
        let arguments: Vec<Process> =
            self.processes.iter().map(|&id| group.origin.process(id)).collect::<Option<_>>()?;
        let mut watched = arguments.clone();
        watched.sort_unstable();
        watched.dedup();

        let states: Vec<StateId> = group.local_states().map(|local| group.origin.state(local)).collect();
        let passes = move |control: &[LocalState]| {
            let states = arguments.iter().map(|process| states[control[process.index()].index()]);
            (self.condition)(&states.collect::<SmallVec<[_; 8]>>()) == answer
        };
        let classes = classes(group, &watched, &passes);
        Some(ControlTest { passes: Box::new(passes), classes, watched })
    }
}

impl fmt::Debug for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Invariant")
            .field("name", &self.name)
            .field("processes", &self.processes)
            .finish_non_exhaustive()
    }
}

impl Specification for Invariant {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::TEST
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        self.test(group, false).map(Goal::Test)
    }

    fn ties(&self) -> &[ProcessId] {
        &self.processes
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let conclusion = format!("which breaks the invariant \"{}\"", Printable(&self.name));
        let violation = Violation::Invariant(self.name.clone());
        reachability::witness(execution, &self.processes, |control| !self.holds_in(control), violation, &conclusion)
    }
}

/// Local states of a watched process are in one class if the test gives the same for both, whatever the others are in.
/// If there are too many combinations to try, each is in a class by itself.
fn classes(group: &Group, watched: &[Process], test: impl Fn(&[LocalState]) -> bool) -> Vec<u32> {
    let locals: Vec<Vec<LocalState>> =
        watched.iter().map(|&process| group.local_states_of(process).collect()).collect();
    let combinations = locals
        .iter()
        .map(Vec::len)
        .try_fold(1, usize::checked_mul)
        .filter(|&count| count <= MOST_INVARIANT_COMBINATIONS);

    // For each local state, the result of every combination that it is in.
    let mut results: Vec<Vec<bool>> = vec![Vec::new(); group.local_state_count()];
    let mut control: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
    for mut number in 0..combinations.unwrap_or(0) {
        for (process, locals) in watched.iter().zip(&locals) {
            control[process.index()] = locals[number % locals.len()];
            number /= locals.len();
        }
        let result = test(&control);
        for process in watched {
            results[control[process.index()].index()].push(result);
        }
    }

    let mut classes = vec![0; group.local_state_count()];
    let mut firsts = HashMap::default();
    for local in locals.into_iter().flatten().map(LocalState::index) {
        let first = if combinations.is_some() { *firsts.entry(&results[local]).or_insert(local) } else { local };
        classes[local] = first as u32;
    }
    classes
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_steps_that_can_change_the_condition_are_seen() {
        let system: System = "A: B!m; B!m; B!m; end  B: A?m; A?m; A?m; end".parse().unwrap();
        let group = Group::compile(&system, system.processes().collect());
        let invariant = Invariant::named(&system, "A is not done", ["A"], |states| states != ["end"]).unwrap();
        let goal = invariant.goal(&group).unwrap();
        let seen = group.all_transitions().filter(|&(from, _, to)| goal.class(from) != goal.class(to));
        assert_eq!(seen.map(|(_, _, to)| to.index()).collect::<Vec<_>>(), [3]);
    }
}
