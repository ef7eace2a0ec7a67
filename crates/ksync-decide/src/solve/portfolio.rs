//! Sharing the work between the searches, since there is no telling which will end first.
//!
//! The lane that has had the least goes next. Shares are counted in work and not in time, so every run is the same.

use bitvec::vec::BitVec;

use super::engines::{After, Engine, ExchangeEngine, QueueEngine, UpstreamEngine, WalkEngine};
use super::facts::{Facts, LeastK, Question};
use super::listing;
use crate::budget::{Budget, Work};
use crate::compiled::Group;
use crate::exchanges::Exchanges;
use crate::real_queues::RealQueues;
use crate::reduction::Reductions;
use crate::search::{Controls, Outcome, Outcomes, Sought};
use crate::{Reason, Reduction};

/// After this many larger values of k, or caps, the sequence is suspected of having no end.
const MANY_KS: usize = 8;
const MANY_CAPS: usize = 3;

/// Walks give longer witnesses, so they start only when the other lanes have had eight times this much work.
const WALKS_DELAY: Work = 250_000;

/// What all lanes of a race share.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub(super) group: &'a Group,
    /// The part of the group that depends on no other, if that is worth a search of its own.
    pub(super) upstream: Option<&'a Group>,
    pub(super) pinnable: &'a BitVec,
    pub(super) question: &'a Question<'a>,
    pub(super) reductions: Reductions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lane {
    /// Real queues of the upstream processes alone, which can show only that faults are absent.
    Upstream,
    /// Real queues with stubborn sets, measuring components and looking for faults.
    Monitored,
    /// The same for faults alone, which may end where the first does not.
    Stubborn,
    /// Real queues in every order: for control states, and for a jam that an endless stubborn search would ignore.
    Plain,
    Exchanges,
    /// Random walks through real queues.
    RandomWalks,
}

impl Lane {
    /// Whether it leaves out no control state.
    fn keeps_controls(self) -> bool {
        matches!(self, Self::Plain | Self::Exchanges | Self::RandomWalks)
    }
}

const LANES: [Lane; 6] =
    [Lane::Upstream, Lane::Monitored, Lane::Stubborn, Lane::Plain, Lane::Exchanges, Lane::RandomWalks];

#[derive(Default)]
struct Runner<'a> {
    engine: Option<Box<dyn Engine + 'a>>,
    spent: Work,
    restarts: usize,
    /// Whether it has run out of memory, or has shown all that it can.
    is_out: bool,
}

pub(super) struct Portfolio<'a> {
    course: Course<'a>,
    facts: &'a mut Facts,
    runners: [Runner<'a>; LANES.len()],
    /// The k of the exchanges, and the size from which the monitor counts components as equal.
    k: usize,
    cap: usize,
    queues_grow: bool,
}

impl<'a> Portfolio<'a> {
    pub(super) fn new(course: Course<'a>, facts: &'a mut Facts) -> Self {
        Self {
            course,
            facts,
            runners: Default::default(),
            k: 1,
            cap: course.group.send_count() + 2,
            queues_grow: false,
        }
    }

    pub(super) fn run(mut self, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let outcome = self.take_turns(budget);
        LANES.into_iter().for_each(|lane| self.retire(lane));
        outcome
    }

    fn take_turns(&mut self, budget: &mut Budget<'_>) -> Result<(), Reason> {
        while !self.facts.answers(self.course.question) {
            for lane in LANES {
                let engine = &self.runners[lane as usize].engine;
                if engine.as_ref().is_some_and(|engine| !self.is_useful(lane) || engine.is_stale(self.facts)) {
                    self.retire(lane);
                }
            }
            let lane = LANES.into_iter().filter(|&lane| self.is_useful(lane)).min_by_key(|&lane| self.share_used(lane));
            let (lane, despair) = (lane.ok_or(Reason::MemoryLimit)?, self.despair());
            let spent = self.runners[lane as usize].spent;
            let least = match lane {
                Lane::RandomWalks => WALKS_DELAY,
                Lane::Upstream => self.first_slice() / 8,
                _ => self.first_slice(),
            };
            let slice = least.max(spent / 4).min(despair.map_or(Work::MAX, |_| budget.patience()));
            match self.advance(lane, slice, budget) {
                Err(Reason::MemoryLimit) => self.make_room(lane, budget),
                Err(_) if self.facts.answers(self.course.question) => {}
                other => other?,
            }
            budget.k_at_least = budget.k_at_least.max(self.facts.k_at_least);
            if let Some(reason) = despair.and(self.despair())
                && !budget.endure(self.runners[lane as usize].spent - spent)
            {
                return Err(reason);
            }
        }
        Ok(())
    }

    fn advance(&mut self, lane: Lane, slice: Work, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let engine = self.runners[lane as usize].engine.take();
        budget.held_elsewhere = self.bytes();
        let engine = engine.map_or_else(|| self.start(lane, budget), Ok)?;
        let runner = &mut self.runners[lane as usize];
        let engine = runner.engine.insert(engine);
        let before = engine.work();
        let after = engine.advance(slice, self.course.question, self.facts, budget);
        runner.spent += engine.work() - before;
        self.queues_grow |= engine.queues_grow();
        // Only for the peak: the next turn will hit the limit by itself.
        let _ = budget.hold(engine.bytes());
        runner.is_out = after == Ok(After::Finished);
        if let After::Outgrown(size) = after? {
            runner.restarts += 1;
            self.retire(lane);
            if lane == Lane::Exchanges { self.k = size } else { self.cap = 4 * size }
        }
        Ok(())
    }

    fn start(&self, lane: Lane, budget: &mut Budget<'_>) -> Result<Box<dyn Engine + 'a>, Reason> {
        let (Course { group, upstream, pinnable, question, reductions }, outcomes) = (self.course, self.outcomes(lane));
        let faults = outcomes.iter().filter(|&outcome| outcome != Outcome::Target).collect();
        let sought = Sought { faults, controls: question.controls.filter(|_| outcomes.has(Outcome::Target)) };
        let is_sync_open = self.facts.leaves_sync_open(question);
        let cap = question.given_k.filter(|_| is_sync_open).map_or(self.cap, |k| self.cap.min(k.saturating_add(1)));
        let (queues, plain) = (
            |cap, reductions| RealQueues::new(group, sought, cap, reductions),
            reductions.without(Reduction::StubbornSets),
        );
        Ok(match lane {
            Lane::Upstream => Box::new(UpstreamEngine::new(upstream.unwrap_or(group), outcomes, reductions, budget)?),
            Lane::Monitored => Box::new(QueueEngine::new(queues(Some(cap), reductions), outcomes, budget)?),
            Lane::Stubborn => Box::new(QueueEngine::new(queues(None, reductions), outcomes, budget)?),
            Lane::Plain => Box::new(QueueEngine::new(queues(None, plain), outcomes, budget)?),
            Lane::RandomWalks => Box::new(WalkEngine::new(queues(is_sync_open.then_some(cap), plain), outcomes)),
            Lane::Exchanges => {
                let is_open = self.facts.least_k == LeastK::Open;
                let (k, pinnable) =
                    if is_open { (self.k, pinnable.clone()) } else { (self.facts.k_at_least, BitVec::new()) };
                Box::new(ExchangeEngine::new(Exchanges::new(group, k, sought, pinnable, reductions), outcomes, budget)?)
            }
        })
    }

    /// The open outcomes that a lane can settle.
    fn outcomes(&self, lane: Lane) -> Outcomes {
        self.facts
            .open_among(self.course.question.outcomes)
            .iter()
            .filter(|&outcome| lane.keeps_controls() || outcome != Outcome::Target)
            .collect()
    }

    fn is_useful(&self, lane: Lane) -> bool {
        let Course { question, reductions, .. } = self.course;
        let (open, wants_controls) = (self.outcomes(lane), question.controls.is_some());
        let exchanges_fail =
            self.facts.least_k == LeastK::None || self.runners[Lane::Exchanges as usize].restarts >= MANY_KS;
        let is_allowed = lane == Lane::Exchanges || exchanges_fail || reductions.has(Reduction::FastPath);
        let has_purpose = match lane {
            Lane::Monitored => {
                self.facts.leaves_sync_open(question) || wants_controls && self.facts.least_k == LeastK::Open
            }
            Lane::Upstream => self.course.upstream.is_some() && !open.is_empty(),
            Lane::Stubborn => !open.is_empty(),
            Lane::Plain => {
                wants_controls
                    || open.has(Outcome::Unspecified)
                        && exchanges_fail
                        && self.queues_grow
                        && reductions.has(Reduction::StubbornSets)
            }
            Lane::Exchanges => self.facts.least_k != LeastK::None,
            Lane::RandomWalks => {
                let has_company = LANES.into_iter().any(|other| other != lane && self.is_useful(other));
                has_company && !matches!(question.controls, Some(Controls::All))
            }
        };
        is_allowed && has_purpose && !self.runners[lane as usize].is_out
    }

    /// Enough for the first lane to finish most models before a second one starts.
    fn first_slice(&self) -> Work {
        20_000 + 200 * self.course.group.size() as Work
    }

    fn share_used(&self, lane: Lane) -> Work {
        let spent = self.runners[lane as usize].spent;
        let behind = spent + self.first_slice();
        match (lane, self.course.question.controls.is_some()) {
            (Lane::Stubborn, _) if self.is_useful(Lane::Monitored) => 8 * behind,
            (Lane::Monitored, true) | (Lane::Plain, false) => 2 * behind,
            (Lane::Exchanges, _) => behind,
            (Lane::Upstream, _) => 2 * spent,
            // The longer they have found nothing, the less they get.
            (Lane::RandomWalks, _) => (8 + spent / WALKS_DELAY).saturating_mul(behind + WALKS_DELAY),
            _ => spent,
        }
    }

    /// Why no lane is likely to end, if so.
    fn despair(&self) -> Option<Reason> {
        let (question, restarts) = (self.course.question, |lane: Lane| self.runners[lane as usize].restarts);
        let k_keeps_growing = self.queues_grow && restarts(Lane::Exchanges) >= MANY_KS
            || restarts(Lane::Monitored) >= MANY_CAPS && self.facts.open_among(question.outcomes).is_empty();
        match self.facts.least_k {
            _ if self.facts.answers(question) => None,
            LeastK::None if self.queues_grow => Some(Reason::NoKAndGrowingQueues),
            // A given k is passed in the end.
            LeastK::Open
                if k_keeps_growing && !(question.given_k.is_some() && self.facts.leaves_sync_open(question)) =>
            {
                Some(Reason::KKeepsGrowing)
            }
            _ => None,
        }
    }

    fn bytes(&self) -> usize {
        self.runners.iter().filter_map(|runner| runner.engine.as_ref()).map(|engine| engine.bytes()).sum()
    }

    /// Gives up the largest lane, or the running one if it ran out while building a single state's successors.
    fn make_room(&mut self, running: Lane, budget: &mut Budget<'_>) {
        budget.held_elsewhere = 0;
        let is_crowded = budget.hold(self.bytes()).map_or(true, |room| room < self.bytes());
        let size = |lane: &Lane| self.runners[*lane as usize].engine.as_ref().map_or(0, |engine| engine.bytes());
        let victim = LANES.into_iter().max_by_key(size).filter(|lane| is_crowded && size(lane) > 0).unwrap_or(running);
        self.runners[victim as usize].is_out = true;
        self.retire(victim);
    }

    fn retire(&mut self, lane: Lane) {
        let Some(engine) = self.runners[lane as usize].engine.take() else { return };
        let is_listing = matches!(self.course.question.controls, Some(Controls::All)) && lane.keeps_controls();
        if let Some(store) = engine.store().filter(|_| is_listing) {
            listing::harvest(self.course.group, store, self.facts);
        }
    }
}
