//! No execution ends in certain control states (Theorems 3 and 5).

use ksync_automata::msc::{Printable, ProcessId};
use ksync_automata::{Execution, StateId};
use smallvec::SmallVec;

use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Violation, Witness, without_needless_turns};
use crate::model::compiled::{Group, LocalState};
use crate::model::goal::{ControlTest, Goal};
use crate::soundness::GoalKinds;
use crate::support::target::Target;

const ASKED: &str = "which is what was asked about";

/// Of more processes than this, the states are not shown.
const MOST_SHOWN: usize = 12;

impl Specification for Target {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::TARGET
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        let is_allowed = |local| self.allows(group.origin.id(group.owner(local)), group.origin.state(local));
        Some(Goal::Target(group.local_states().map(is_allowed).collect()))
    }

    fn goal_of_others(&self, group: &Group) -> Option<Goal<'_>> {
        self.goal(group)
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        witness(execution, &self.processes(), |control| self.contains(control), Violation::Reached, ASKED)
    }
}

/// The control states that pass a test, which sees every process.
pub(crate) struct Predicate<'a> {
    pub(crate) processes: Vec<ProcessId>,
    pub(crate) test: &'a (dyn Fn(&[StateId]) -> bool + Sync),
}

impl Specification for Predicate<'_> {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::TEST
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        let states: Vec<StateId> = group.local_states().map(|local| group.origin.state(local)).collect();
        let test = self.test;
        let passes = move |control: &[LocalState]| {
            test(&control.iter().map(|local| states[local.index()]).collect::<SmallVec<[_; 32]>>())
        };
        let classes = group.local_states().map(|local| local.index() as u32).collect();
        Some(Goal::Test(ControlTest { passes: Box::new(passes), classes, watched: group.processes().collect() }))
    }

    fn ties(&self) -> &[ProcessId] {
        &self.processes
    }

    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        witness(execution, &self.processes, self.test, Violation::Reached, ASKED)
    }
}

/// It always holds, and its proof has seen every control state.
pub(crate) struct Listing;

impl Specification for Listing {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::LISTING
    }

    fn goal(&self, _: &Group) -> Option<Goal<'_>> {
        Some(Goal::Listing)
    }

    fn witness(&self, _: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        None
    }
}

/// `watched` are the processes whose states matter to `is_target`. `conclusion` ends the explanation.
pub(super) fn witness(
    execution: Execution,
    watched: &[ProcessId],
    is_target: impl Fn(&[StateId]) -> bool,
    violation: Violation,
    conclusion: &str,
) -> Option<Witness> {
    let history = History::new(without_needless_turns(execution, |shorter| is_target(shorter.end().control())));
    let cone = history.cone(watched.iter().filter_map(|&id| history.last_step(id)));
    let history = history.keep(&cone).filter(|history| is_target(history.execution().end().control()))?;

    let end = history.execution().end();
    let state = |&id: &ProcessId| {
        let process = end.system().process(id);
        format!("{} in state {}", Printable(process.name()), Printable(process.state_name(end.state(id))))
    };
    let mut states: Vec<String> = watched.iter().take(MOST_SHOWN).map(state).collect();
    if watched.len() > MOST_SHOWN {
        states.push(format!("{} more", watched.len() - MOST_SHOWN));
    }
    let opening = if history.execution().steps().is_empty() { "The system starts" } else { "This execution ends" };
    let explanation = match &states[..] {
        [] => format!("{opening} in a state {conclusion}."),
        [only] => format!("{opening} with {only}, {conclusion}."),
        [first @ .., last] => format!("{opening} with {} and {last}, {conclusion}.", first.join(", ")),
    };

    let mut culprits: Vec<_> = watched.iter().filter_map(|&id| history.last_message(id)).collect();
    culprits.sort_unstable();
    culprits.dedup();
    Some(
        Witness::new(history, violation, culprits, explanation)
            .showing_states(watched.iter().copied().take(MOST_SHOWN)),
    )
}
