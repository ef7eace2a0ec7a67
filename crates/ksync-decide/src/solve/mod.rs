//! From a question about a system to its verdicts: group by group, by whichever search ends first.

mod conclusions;
mod engines;
mod facts;
mod group;
mod listing;
mod portfolio;

use ksync_automata::System;

use self::conclusions::{Conclusion, conclude};
pub(crate) use self::facts::{Excess, Question, Status};
pub(crate) use self::group::Task;
use crate::budget::Budget;
use crate::reduction::Reductions;
use crate::search::Outcome;
use crate::{Proof, Property, Report, Verdict, Witness};

pub(crate) fn check(
    system: &System,
    properties: &[Property],
    given_k: Option<usize>,
    reductions: Reductions,
    budget: &mut Budget<'_>,
) -> Report {
    let mut groups = Task::all(system, reductions);
    if given_k == Some(0) && properties.contains(&Property::Sync) {
        groups.iter_mut().for_each(Task::answer_for_zero);
    }
    for at in 0..groups.len() {
        let is_open =
            |property| properties.contains(&property) && matches!(conclude(&groups, property), Conclusion::Open);
        let open = Property::SAFETY.iter().copied().filter(|&property| is_open(property));
        let outcomes = open.flat_map(|property| outcomes(property, groups.len() == 1)).copied().collect();
        let question = Question { wants_sync: is_open(Property::Sync), given_k, outcomes, controls: None };
        groups[at].answer(&question, reductions, budget);
    }
    let verdict = |property: Property| {
        let witness = match conclude(&groups, property) {
            Conclusion::Holds(bases) => return Verdict::Holds(Proof::new(bases)),
            Conclusion::Open => return Verdict::Unknown(Task::unknown(&groups, budget)),
            Conclusion::Exceeded(group, excess) => Witness::of_excess(system, group, excess, given_k),
            Conclusion::Jammed(run) => Witness::of_jam(system, run),
            Conclusion::Stuck(fault, runs) => Witness::of_stuck(system, &runs, fault),
        };
        witness
            .map_or_else(|| Verdict::Unknown(Task::unknown(&groups, budget).for_want_of_witness()), Verdict::Violated)
    };
    Report {
        semantics: system.semantics(),
        given_k,
        least_k: Task::least_k(&groups),
        k_at_least: Task::k_at_least(&groups),
        verdicts: properties.iter().map(|&property| (property, verdict(property))).collect(),
        statistics: budget.finish(),
    }
}

/// What has to be known about a group, to decide a property of the system.
fn outcomes(property: Property, is_alone: bool) -> &'static [Outcome] {
    match (property, is_alone) {
        (Property::Sync, _) => &[],
        (Property::Unspecified, _) => &[Outcome::Unspecified],
        (Property::Deadlock, true) => &[Outcome::Deadlock],
        (Property::Orphan, true) => &[Outcome::Orphan],
        (Property::Deadlock, false) => &Outcome::STUCK,
        (Property::Orphan, false) => &Outcome::ALL_FINAL,
    }
}
