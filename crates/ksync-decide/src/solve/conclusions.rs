//! What the facts about the groups say about the whole system.

use ksync_automata::Fault;

use super::facts::{Excess, LeastK};
use super::group::Task;
use crate::compiled::Group;
use crate::search::Outcome;
use crate::witness::Run;
use crate::{Basis, Property};

pub(super) enum Conclusion<'a> {
    Open,
    Holds(Vec<Basis>),
    Exceeded(&'a Group, &'a Excess),
    Jammed(Run<'a>),
    /// One run for each group.
    Stuck(Fault, Vec<Run<'a>>),
}

pub(super) fn conclude(groups: &[Task], property: Property) -> Conclusion<'_> {
    let conclusion = match property {
        Property::Sync => {
            let exceeded =
                groups.iter().find_map(|task| Some(Conclusion::Exceeded(&task.group, task.facts.excess.as_ref()?)));
            let basis = |task: &Task| if let LeastK::Proved(basis) = task.facts.least_k { Some(basis) } else { None };
            exceeded.or_else(|| groups.iter().map(basis).collect::<Option<_>>().map(Conclusion::Holds))
        }
        Property::Unspecified => {
            let jammed = groups.iter().find_map(|task| task.run_to(Outcome::Unspecified));
            jammed.map(Conclusion::Jammed).or_else(|| absent_from_all(groups, Outcome::Unspecified))
        }
        Property::Deadlock => stuck(groups, Fault::Deadlock, Outcome::Deadlock, &Outcome::STUCK),
        Property::Orphan => stuck(groups, Fault::Orphan, Outcome::Orphan, &Outcome::ALL_FINAL),
    };
    conclusion.unwrap_or(Conclusion::Open)
}

fn absent_from_all(groups: &[Task], outcome: Outcome) -> Option<Conclusion<'_>> {
    groups.iter().map(|task| task.facts.absent(outcome)).collect::<Option<_>>().map(Conclusion::Holds)
}

/// The fault needs one group to end in `outcome`, and every other in one of the `allowed` ways.
fn stuck<'a>(groups: &'a [Task], fault: Fault, outcome: Outcome, allowed: &[Outcome]) -> Option<Conclusion<'a>> {
    let never_ends = |task: &Task| allowed.iter().map(|&outcome| task.facts.absent(outcome)).collect::<Option<_>>();
    let holds = absent_from_all(groups, outcome).or_else(|| groups.iter().find_map(never_ends).map(Conclusion::Holds));
    holds.or_else(|| {
        let culprit = groups.iter().position(|task| task.facts.found(outcome).is_some())?;
        let shortest = |task: &'a Task| {
            allowed.iter().filter_map(|&outcome| task.run_to(outcome)).min_by_key(|run| run.moves.len())
        };
        let runs = groups
            .iter()
            .enumerate()
            .map(|(at, task)| if at == culprit { task.run_to(outcome) } else { shortest(task) });
        Some(Conclusion::Stuck(fault, runs.collect::<Option<_>>()?))
    })
}
