//! Reachability of control states (Theorems 3 and 5).

mod list;
mod target;

use std::fmt;

use ksync_automata::msc::{ProcessId, Semantics};
use ksync_automata::{StateId, System};
use smallvec::SmallVec;

pub use self::list::ControlStates;
pub(crate) use self::list::list;
pub use self::target::Target;
use crate::budget::Budget;
use crate::compiled::LocalState;
use crate::reduction::Reductions;
use crate::search::{Controls, Outcome};
use crate::solve::{Question, Status, Task};
use crate::witness::Run;
use crate::{Basis, Proof, Reduction, Statistics, Unknown, Verdict, Witness};

/// Whether a control state can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reach {
    /// This execution ends in it.
    Reached(Witness),
    /// No execution does, however long the queues get.
    Unreachable(Proof),
    /// The search stopped before it could tell.
    Unknown(Unknown),
}

/// As the verdict on "it is never reached".
impl From<Reach> for Verdict {
    fn from(reach: Reach) -> Self {
        match reach {
            Reach::Reached(witness) => Self::Violated(witness),
            Reach::Unreachable(proof) => Self::Holds(proof),
            Reach::Unknown(unknown) => Self::Unknown(unknown),
        }
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reached(witness) => write!(f, "reached:\n{witness}"),
            Self::Unreachable(proof) => write!(f, "unreachable: {proof}"),
            Self::Unknown(unknown) => write!(f, "unknown: {unknown}"),
        }
    }
}

/// The result of a reachability question. With the `serde` feature it serialises as the CLI's JSON.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct ReachReport {
    /// The answer.
    pub outcome: Reach,
    /// The semantics of the system.
    pub semantics: Semantics,
    /// The least k, if it was established on the way.
    pub least_k: Option<usize>,
    /// What the answer cost.
    pub statistics: Statistics,
}

fn question(controls: Controls<'_>) -> Question<'_> {
    Question { outcomes: [Outcome::Target].into_iter().collect(), controls: Some(controls), ..Question::default() }
}

pub(crate) fn target(system: &System, target: &Target, reductions: Reductions, budget: &mut Budget<'_>) -> ReachReport {
    let mut groups = Task::all(system, reductions);
    let goals: Vec<Vec<bool>> = groups.iter().map(|task| target.goal(&task.group)).collect();
    for (Task { group, facts, .. }, goal) in groups.iter_mut().zip(&goals) {
        if group.processes().any(|process| !group.local_states_of(process).any(|local| goal[local.index()])) {
            facts.set(Outcome::Target, Status::Absent(Basis::Structure));
        }
    }
    for (at, goal) in goals.iter().enumerate() {
        if groups.iter().all(|task| task.facts.absent(Outcome::Target).is_none()) {
            groups[at].answer(&question(Controls::Goal(goal)), reductions, budget);
        }
    }
    report(system, &groups, &target.processes(), |control| target.contains(control), budget)
}

pub(crate) fn predicate(
    system: &System,
    test: &(dyn Fn(&[StateId]) -> bool + Sync),
    reductions: Reductions,
    budget: &mut Budget<'_>,
) -> ReachReport {
    let mut groups = Task::all(system, reductions.without(Reduction::Groups));
    for task in &mut groups {
        let origin = task.group.origin.clone();
        let test = |control: &[LocalState]| {
            test(&control.iter().map(|&local| origin.state(local)).collect::<SmallVec<[_; 32]>>())
        };
        task.answer(&question(Controls::Test(&test)), reductions, budget);
    }
    let mut report = report(system, &groups, &system.processes().collect::<Vec<_>>(), test, budget);
    if groups.is_empty() && !test(&[]) {
        report.outcome = Reach::Unreachable(Proof::new([]));
    }
    report
}

fn report(
    system: &System,
    groups: &[Task],
    watched: &[ProcessId],
    is_target: impl Fn(&[StateId]) -> bool,
    budget: &Budget<'_>,
) -> ReachReport {
    let absent = groups.iter().find_map(|task| task.facts.absent(Outcome::Target));
    let runs: Option<Vec<Run<'_>>> = groups.iter().map(|task| task.run_to(Outcome::Target)).collect();
    let witness = runs.and_then(|runs| Witness::of_target(system, &runs, watched, is_target));
    let outcome = match (absent, witness) {
        (Some(basis), _) => Reach::Unreachable(Proof::new([basis])),
        (None, Some(witness)) => Reach::Reached(witness),
        (None, None) => Reach::Unknown(Task::unknown(groups, budget)),
    };
    ReachReport { outcome, semantics: system.semantics(), least_k: Task::least_k(groups), statistics: budget.finish() }
}
