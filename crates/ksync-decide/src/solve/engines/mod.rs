//! Running one search for a while, and turning what it finds into facts.

mod exchanges;
mod queues;
mod upstream;
mod walks;

pub(super) use self::exchanges::ExchangeEngine;
pub(super) use self::queues::QueueEngine;
pub(super) use self::upstream::UpstreamEngine;
pub(super) use self::walks::WalkEngine;
use super::facts::{Excess, Facts, LeastK, Question, Status};
use crate::Reason;
use crate::budget::{Budget, Work};
use crate::search::{Finding, Findings, Outcome, Outcomes, Search, Space, Store, Turn};

/// What is left of an engine after a turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    Paused,
    /// It has shown all that it can, and the facts say so.
    Finished,
    /// It met a component of this size, which it was not set up for.
    Outgrown(usize),
}

pub(super) trait Engine {
    fn advance(
        &mut self,
        slice: Work,
        question: &Question<'_>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason>;

    fn work(&self) -> Work;

    fn bytes(&self) -> usize;

    /// Whether it carries something that the facts have made needless, and would do better to start again.
    fn is_stale(&self, _: &Facts) -> bool {
        false
    }

    /// Whether it has seen a queue that may grow without end.
    fn queues_grow(&self) -> bool {
        false
    }

    /// Its states, if it keeps those of the whole group.
    fn store(&self) -> Option<&Store> {
        None
    }
}

/// Runs a search until it has news or `is_outgrown`, and records the outcomes and the RS cycle that it found, even if
/// it was stopped.
fn run<S: Space>(
    search: &mut Search<S>,
    slice: Work,
    outcomes: Outcomes,
    is_outgrown: impl Fn(&Findings) -> bool,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Result<Turn, Reason> {
    let open: Vec<Outcome> = facts.open_among(outcomes).iter().collect();
    let has_news = |findings: &Findings| {
        open.iter().any(|&outcome| findings.get(Finding::Outcome(outcome)).is_some())
            || facts.least_k != LeastK::None && findings.get(Finding::RsCycle).is_some()
            || is_outgrown(findings)
    };
    let turn = search.run(slice, budget, has_news);
    for outcome in open {
        if let Some(moves) = search.evidence(Finding::Outcome(outcome)) {
            facts.set(outcome, Status::Found(moves));
        }
    }
    if let Some(moves) = search.evidence(Finding::RsCycle) {
        facts.note_no_k(Excess::Closed(moves));
    }
    turn
}
