//! Running one search for a while, and turning what it finds into facts.

use bitvec::vec::BitVec;

use super::facts::{Excess, Facts, LeastK, Status};
use super::race::Course;
use super::upstream::Upstream;
use crate::budget::{Budget, Work};
use crate::exchanges::{Exchanges, Growth};
use crate::queues::{Fairness, Queues};
use crate::search::{Finding, Findings, Outcome, Outcomes, Search, Sought, Space, Store, Turn, Walks};
use crate::{Basis, Reason, Reduction};

/// What is left of an engine after a turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    Paused,
    /// It has covered everything, and the facts say so.
    Finished,
    /// It met a component of this size, which it was not set up for.
    Outgrown(usize),
    /// It can show nothing more, though questions may be open.
    Spent,
}

pub(super) struct Engine<'a> {
    /// What it would prove absent by finishing.
    pub(super) outcomes: Outcomes,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Queues {
        search: Search<Queues<'a>>,
        fairness: Option<Box<Fairness>>,
        cap: Option<usize>,
    },
    /// `next_analysis` is the work at which to look at the growth again; `None` if k is known to be enough.
    Exchanges {
        search: Search<Exchanges<'a>>,
        k: usize,
        next_analysis: Option<Work>,
    },
    Upstream(Box<Upstream<'a>>),
    Walks(Box<Walks<Queues<'a>>>),
}

impl<'a> Engine<'a> {
    pub(super) fn queues(
        course: Course<'a>,
        outcomes: Outcomes,
        cap: Option<usize>,
        is_stubborn: bool,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        let reductions =
            if is_stubborn { course.reductions } else { course.reductions.without(Reduction::StubbornSets) };
        let space = Queues::new(course.net, sought(course, outcomes), cap, reductions);
        let fairness = space.needs_fairness().then(Box::default);
        let search = Search::new(space, budget)?;
        let search = if fairness.is_some() { search.tracking_onward() } else { search };
        Ok(Self { outcomes, kind: Kind::Queues { search, fairness, cap } })
    }

    pub(super) fn exchanges(
        course: Course<'a>,
        outcomes: Outcomes,
        k: usize,
        is_enough: bool,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Reason> {
        let pinnable = if is_enough { BitVec::new() } else { course.pinnable.clone() };
        let search =
            Search::new(Exchanges::new(course.net, k, sought(course, outcomes), pinnable, course.reductions), budget)?;
        Ok(Self { outcomes, kind: Kind::Exchanges { search, k, next_analysis: (!is_enough).then_some(0) } })
    }

    pub(super) fn upstream(course: Course<'a>, outcomes: Outcomes, budget: &mut Budget<'_>) -> Result<Self, Reason> {
        let upstream = Upstream::new(course.upstream.unwrap_or(course.net), outcomes, course.reductions, budget)?;
        Ok(Self { outcomes, kind: Kind::Upstream(Box::new(upstream)) })
    }

    pub(super) fn walks(course: Course<'a>, outcomes: Outcomes, cap: Option<usize>) -> Self {
        let reductions = course.reductions.without(Reduction::StubbornSets);
        Self {
            outcomes,
            kind: Kind::Walks(Box::new(Walks::new(Queues::new(course.net, sought(course, outcomes), cap, reductions)))),
        }
    }

    pub(super) fn advance(
        &mut self,
        slice: Work,
        course: Course<'a>,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<After, Reason> {
        let (after, basis) = match &mut self.kind {
            Kind::Queues { search, fairness, cap } => {
                let turn = run(search, slice, self.outcomes, *cap, facts, budget);
                let largest = search.findings.largest_component().map(|(size, lead)| (size, lead.clone()));
                if let Some((size, lead)) = &largest {
                    facts.note_component(*size, course.question, || search.trace(lead));
                }
                let after = match (turn?, largest.filter(|largest| Some(largest.0) >= *cap)) {
                    (_, Some((size, _))) => After::Outgrown(size),
                    (Turn::Exhausted, None) => {
                        let is_fair =
                            fairness.as_mut().map_or(Ok(true), |fairness| fairness.enforce(search, budget))?;
                        if is_fair { After::Finished } else { After::Paused }
                    }
                    (Turn::Paused, None) => After::Paused,
                };
                (after, Basis::RealQueues)
            }
            Kind::Exchanges { search, k, next_analysis } => {
                let is_exhausted = run(search, slice, self.outcomes, None, facts, budget)? == Turn::Exhausted;
                let mut largest = 0;
                if facts.least_k == LeastK::Open && next_analysis.is_some_and(|due| is_exhausted || search.work >= due)
                {
                    match Growth::of(search, budget)? {
                        Growth::Unbounded(pump) => facts.note_no_k(Excess::Pumped(pump)),
                        Growth::Bounded(size, moves) => {
                            largest = size;
                            facts.note_component(size, course.question, || moves);
                        }
                    }
                    *next_analysis = Some(4 * search.work);
                }
                // Going on with a k that is too small is worth it: a pump is cheapest to find there.
                let after = match is_exhausted && facts.least_k != LeastK::None {
                    true if largest > *k => After::Outgrown(largest),
                    true => After::Finished,
                    false => After::Paused,
                };
                (after, Basis::Exchanges(*k))
            }
            Kind::Upstream(upstream) => return upstream.advance(slice, facts.open_among(self.outcomes), facts, budget),
            Kind::Walks(walks) => {
                walks.run(slice, budget)?.into_iter().for_each(|(finding, moves)| match finding {
                    Finding::Outcome(outcome) if facts.open_among(self.outcomes).has(outcome) => {
                        facts.set(outcome, Status::Found(moves))
                    }
                    Finding::RsCycle if facts.least_k == LeastK::Open => facts.note_no_k(Excess::Closed(moves)),
                    Finding::Component(size) => facts.note_component(size, course.question, || moves),
                    _ => {}
                });
                return Ok(After::Paused);
            }
        };
        if after == After::Finished {
            facts.open_among(self.outcomes).iter().for_each(|outcome| facts.set(outcome, Status::Absent(basis)));
            if self.seeks_k() && facts.least_k == LeastK::Open {
                facts.least_k = LeastK::Proved(basis);
            }
        }
        Ok(after)
    }

    pub(super) fn seeks_k(&self) -> bool {
        matches!(self.kind, Kind::Queues { cap: Some(_), .. } | Kind::Exchanges { next_analysis: Some(_), .. })
    }

    pub(super) fn is_flooded(&self) -> bool {
        matches!(&self.kind, Kind::Queues { search, .. } if search.findings.get(Finding::Flood).is_some())
    }

    pub(super) fn work(&self) -> Work {
        match &self.kind {
            Kind::Queues { search, .. } => search.work,
            Kind::Exchanges { search, .. } => search.work,
            Kind::Upstream(upstream) => upstream.search.work,
            Kind::Walks(walks) => walks.work(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.kind {
            Kind::Queues { search, .. } => search.bytes(),
            Kind::Exchanges { search, .. } => search.bytes(),
            Kind::Upstream(upstream) => upstream.search.bytes(),
            Kind::Walks(_) => 0,
        }
    }

    pub(super) fn store(&self) -> Option<&Store> {
        match &self.kind {
            Kind::Queues { search, .. } => Some(&search.store),
            Kind::Exchanges { search, .. } => Some(&search.store),
            Kind::Upstream(_) | Kind::Walks(_) => None,
        }
    }
}

fn sought(course: Course<'_>, outcomes: Outcomes) -> Sought<'_> {
    let faults = outcomes.iter().filter(|&outcome| outcome != Outcome::Target).collect();
    Sought { faults, controls: course.question.controls.filter(|_| outcomes.has(Outcome::Target)) }
}

/// Whether something has been found that changes what is worth searching for, and is not among the facts yet.
fn has_news(findings: &Findings, facts: &Facts, outcomes: Outcomes, cap: Option<usize>) -> bool {
    facts.open_among(outcomes).iter().any(|outcome| findings.get(Finding::Outcome(outcome)).is_some())
        || facts.least_k != LeastK::None && findings.get(Finding::RsCycle).is_some()
        || findings.largest_component().is_some_and(|(size, _)| Some(size) >= cap)
}

/// Runs a search, and records what it found even if it was stopped.
fn run<S: Space>(
    search: &mut Search<S>,
    slice: Work,
    outcomes: Outcomes,
    cap: Option<usize>,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Result<Turn, Reason> {
    let turn = search.run(slice, budget, |findings| has_news(findings, facts, outcomes, cap));
    for outcome in facts.open_among(outcomes).iter() {
        if let Some(moves) = search.evidence(Finding::Outcome(outcome)) {
            facts.set(outcome, Status::Found(moves));
        }
    }
    if let Some(moves) = search.evidence(Finding::RsCycle) {
        facts.note_no_k(Excess::Closed(moves));
    }
    turn
}
