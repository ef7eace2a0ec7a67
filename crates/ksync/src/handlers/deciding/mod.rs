//! From a table with only the starts in it to the verdicts.
//!
//! Three things take turns. The [direct search](super::direct) settles a model whose queues stay short. Random walks find
//! deep bugs. And once no new calls turn up, a [`Checker`] is given the automata: first to prove that there are no more,
//! for queues of any length, and then for the claims. Its reductions often win by far, so it is tried with a budget that
//! grows with the work of the others.

mod asking;
mod questions;
mod scheduler;
mod witnesses;

use ksync_decide::embedding::{self, ReportParts};

use self::questions::Questions;
pub(super) use self::questions::Wanted;
use self::scheduler::Scheduler;
pub(super) use self::witnesses::Example;
use super::automata::{Automata, Extent};
use super::code::{ClaimId, Quantifier};
use super::direct::{Action, Explorer, Stop};
use super::error::ExploreError;
use super::symmetry::Sorter;
#[cfg(doc)]
use crate::Checker;
use crate::msc::Name;
use crate::{Property, Reason, Report, Verdict};

/// A process whose way to some state takes this many calls, with no end in sight, is taken to count for ever.
const ENDLESS_DEPTH: u32 = 1000;

/// Where no proof rests on them, only this many calls are made again.
const MOST_CONFIRMED_WITHOUT_PROOF: usize = 500;

const CALLS_PER_POLL: usize = 4;

/// Up to this many pairs of a state and a message, a verification that stops early still has automata with every call.
const MOST_CELLS_WHEN_REFUTED: usize = 1000;

pub(super) struct Conclusion {
    pub(super) report: Report,
    pub(super) sometimes: Vec<(Name, Example)>,
    pub(super) is_complete: bool,
    /// Those that the witnesses are of. Without a witness, there may have been no need for any.
    pub(super) automata: Option<Automata>,
}

pub(super) fn decide(explorer: Explorer<'_>, wanted: Wanted<'_>) -> Result<Conclusion, ExploreError> {
    let mut scheduler = Scheduler::new(Questions::new(wanted, explorer.claims), explorer);
    let outcome = scheduler.run();
    let Scheduler { mut explorer, mut questions, .. } = scheduler;
    let is_complete = questions.completeness.is_some() && explorer.way_to_panic.is_none();
    confirm(&mut explorer, is_complete)?;
    match outcome {
        Err(Stop::Error(ExploreError::TooManyStates { .. })) if explorer.is_refuted() => {}
        Err(Stop::Error(error)) => return Err(error),
        Err(Stop::Limit(reason)) if is_complete => questions.give_up(explorer.meter.unknown(reason)),
        Err(Stop::Limit(reason)) if !explorer.is_refuted() => return Err(unfinished(&explorer, reason)),
        _ => {}
    }
    Ok(if is_complete { conclude(&mut explorer, questions) } else { conclude_early(&mut explorer) })
}

/// Repeats the calls, since a proof rests on each of them.
fn confirm(explorer: &mut Explorer<'_>, is_complete: bool) -> Result<(), ExploreError> {
    let most = if is_complete { usize::MAX } else { MOST_CONFIRMED_WITHOUT_PROOF };
    for (at, &call) in explorer.table.calls().iter().enumerate().take(most) {
        if at.is_multiple_of(CALLS_PER_POLL) && explorer.meter.poll().is_err() {
            break;
        }
        explorer.code.confirm(explorer.table, call)?;
        for turn in Sorter::turns_to_test(at).filter(|_| explorer.table.is_up_to_symmetry) {
            explorer.code.test_symmetry(explorer.table, call, turn)?;
        }
    }
    Ok(())
}

fn unfinished(explorer: &Explorer<'_>, reason: Reason) -> ExploreError {
    let is_out_of_room = matches!(reason, Reason::MemoryLimit | Reason::GrowingQueues);
    match scheduler::endless_row(explorer).filter(|_| is_out_of_room) {
        Some(last) => explorer.code.too_many_states(explorer.table, last),
        None => ExploreError::Unfinished(explorer.meter.unknown(reason)),
    }
}

/// A broken "always" among the claims, with the way to it.
fn refutation(explorer: &Explorer<'_>) -> Option<(ClaimId, Vec<Action>)> {
    let always = (0..explorer.claims.len()).filter(|&at| explorer.claims[at].quantifier == Quantifier::Always);
    { always }.find_map(|at| Some((ClaimId::new(at), explorer.counterexamples[at].clone()?)))
}

/// For a violation that was found before all calls were.
fn conclude_early(explorer: &mut Explorer<'_>) -> Conclusion {
    let broken = refutation(explorer);
    let way = broken.as_ref().map(|(_, way)| way.clone()).or(explorer.way_to_panic.clone()).unwrap_or_default();
    let extent = if explorer.table.cells() <= MOST_CELLS_WHEN_REFUTED { Extent::Dense } else { Extent::Way(&way) };
    let automata = Automata::build_without_limit(explorer.table, explorer.code.names(), extent);
    let example = match broken {
        Some((claim, way)) => Example::of_claim(explorer, claim, way),
        None => Example::of_panic(explorer, way),
    };
    let verdict = example.verdict(explorer.table, &automata, |claim| {
        explorer.code.invariants(&automata).safety.swap_remove(claim.index())
    });
    let parts = ReportParts {
        network: explorer.table.network.clone(),
        verdicts: vec![(Property::BadStates, verdict)],
        last_check: None,
        not_asked: Vec::new(),
        statistics: explorer.meter.statistics(),
    };
    Conclusion { report: parts.into(), sometimes: Vec::new(), is_complete: false, automata: Some(automata) }
}

fn conclude(explorer: &mut Explorer<'_>, mut questions: Questions<'_>) -> Conclusion {
    let is_cut = explorer.table.is_cut;
    let limited = |verdict| if is_cut { embedding::within_boundary(verdict) } else { verdict };
    let mut examples: Vec<(Property, Example)> = Vec::new();
    for &property in &questions.properties.clone() {
        let found = match property {
            Property::BadStates => refutation(explorer).map(|(claim, way)| Example::of_claim(explorer, claim, way)),
            _ => questions.take_ending(property).map(|(ending, way)| Example::of_ending(explorer, ending, way)),
        };
        examples.push((
            property,
            found.unwrap_or_else(|| Example::Known(limited(questions.verdict(property, explorer.claims)))),
        ));
    }
    let mut sometimes = Vec::new();
    for (at, claim) in explorer.claims.iter().enumerate().filter(|(_, claim)| claim.quantifier == Quantifier::Sometimes)
    {
        let example = match explorer.counterexamples[at].take() {
            Some(way) => Example::of_claim(explorer, ClaimId::new(at), way),
            None => Example::Known(limited(questions.claim_verdict(ClaimId::new(at)))),
        };
        sometimes.push((claim.name.clone(), example));
    }

    let (table, code) = (&*explorer.table, &*explorer.code);
    let mut automata = questions.automata.take();
    let verdict = |(property, example): (Property, Example)| -> (Property, Verdict) {
        if let Example::Known(verdict) = example {
            return (property, verdict);
        }
        let whole = || Automata::build_without_limit(table, code.names(), Extent::whole(table)).of_complete(table);
        let automata = &*automata.get_or_insert_with(whole);
        (
            property,
            example.verdict(table, automata, |claim| code.invariants(automata).safety.swap_remove(claim.index())),
        )
    };
    let parts = ReportParts {
        network: table.network.clone(),
        verdicts: examples.into_iter().map(verdict).collect(),
        not_asked: questions.not_asked(),
        last_check: questions.last_check,
        statistics: explorer.meter.statistics(),
    };
    Conclusion { report: parts.into(), sometimes, is_complete: true, automata }
}
