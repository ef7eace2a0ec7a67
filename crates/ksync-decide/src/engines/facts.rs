//! What is asked about one group of processes, and what is known about it. Engines meet only here.

use std::collections::BTreeSet;

use super::relaxation::RelaxedFacts;
use crate::model::compiled::{Move, PairId};
use crate::model::goal::GoalId;
use crate::search::Store;
use crate::spaces::exchanges::Pump;
use crate::support::proof::Basis;
use crate::support::tuning::{MANY_LARGER_CAPS, MANY_LARGER_KS, Work};
use crate::support::unknown::Reason;

/// What is asked about k-synchronizability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyncQuestion {
    /// Nothing, though a k may be needed on the way.
    NotAsked,
    LeastK,
    IsEnough(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Status {
    Open,
    /// Other groups have settled every property that it was for.
    Needless,
    Reached(Vec<Move>),
    Unreachable(Basis),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LeastK {
    Open,
    /// The lower bound is exact.
    Proved(Basis),
    None,
}

/// Evidence that there is no k, or that the given one is not enough.
#[derive(Clone, Debug)]
pub(crate) enum Excess {
    Closed(Vec<Move>),
    Pumped(Pump),
}

#[derive(Clone)]
pub(crate) struct Facts {
    pub(crate) sync_question: SyncQuestion,
    pub(crate) k_at_least: usize,
    /// A proved upper bound.
    pub(crate) k_at_most: Option<usize>,
    /// Whether a bound that is enough for the given k ends the search for the least one.
    pub(crate) is_bound_enough: bool,
    pub(crate) least_k: LeastK,
    pub(crate) excess: Option<Excess>,
    goals: Vec<Status>,
    /// Whatever reaches the first goal of such a pair reaches the second.
    pub(crate) implications: Vec<(GoalId, GoalId)>,
    /// The goals that the search by exchanges cannot rule out, even if there is a k.
    pub(crate) beyond_exchanges: Vec<GoalId>,
    /// Whether a goal is to list the control states. The facts cannot be [absorbed](Facts::absorb) then.
    pub(crate) is_listing: bool,
    /// Those that were seen, packed.
    pub(crate) control_states: Store,
    /// The pairs on which a queue was seen that may grow without end.
    pub(crate) growing_pairs: BTreeSet<PairId>,
    /// Whether real queues were searched to their end, and left something open.
    pub(crate) needs_summaries: bool,
    /// Whether a search for the goals is under way that gains much from symmetry.
    pub(crate) symmetry_is_in_use: bool,
    /// The work done by searches of real queues with a monitor, which look for the goals too.
    pub(crate) monitored_work: Work,
    /// How often a search has had to start again with a larger k, or with a larger cap for its monitor.
    pub(crate) larger_ks: usize,
    pub(crate) larger_caps: usize,
    pub(super) relaxed: Option<Box<RelaxedFacts>>,
    /// Why the rest is still open.
    pub(crate) stop: Option<Reason>,
}

impl Facts {
    pub(crate) fn new(goal_count: usize, sync_question: SyncQuestion) -> Self {
        Self {
            sync_question,
            k_at_least: 1,
            k_at_most: None,
            is_bound_enough: false,
            least_k: LeastK::Open,
            excess: None,
            goals: vec![Status::Open; goal_count],
            implications: Vec::new(),
            beyond_exchanges: Vec::new(),
            is_listing: false,
            control_states: Store::new(),
            growing_pairs: BTreeSet::new(),
            needs_summaries: false,
            symmetry_is_in_use: false,
            monitored_work: 0,
            larger_ks: 0,
            larger_caps: 0,
            relaxed: None,
            stop: None,
        }
    }

    pub(crate) fn status(&self, goal: GoalId) -> &Status {
        &self.goals[goal.index()]
    }

    pub(crate) fn is_open(&self, goal: GoalId) -> bool {
        matches!(self.status(goal), Status::Open)
    }

    pub(crate) fn open_goals(&self) -> impl Iterator<Item = GoalId> + Clone + '_ {
        (0..self.goals.len()).map(GoalId::new).filter(|&goal| self.is_open(goal))
    }

    pub(crate) fn has_open_goal(&self) -> bool {
        self.open_goals().next().is_some()
    }

    /// Gives a goal its status, unless it has one, and likewise the goals for which that follows.
    pub(crate) fn settle(&mut self, goal: GoalId, status: Status) {
        debug_assert!(
            !matches!((self.status(goal), &status), (Status::Unreachable(_), Status::Reached(_))),
            "two engines disagree"
        );
        if !self.is_open(goal) {
            return;
        }
        self.goals[goal.index()] = status.clone();
        self.relaxed.iter_mut().for_each(|relaxed| relaxed.withdraw(goal));
        for (cause, effect) in self.implications.clone() {
            match status {
                Status::Reached(_) if goal == cause => self.settle(effect, status.clone()),
                Status::Unreachable(_) if goal == effect => self.settle(cause, status.clone()),
                _ => {}
            }
        }
    }

    /// Adds what was learnt in a copy of the facts, which stood as at the `start` when it was made.
    ///
    /// # Panics
    /// If the copy has listed control states.
    pub(crate) fn absorb(&mut self, copy: Self, start: &Self) {
        // Every field is named, so that a new one cannot be dropped unnoticed. No engine changes the last six.
        let Self {
            k_at_least,
            k_at_most,
            least_k,
            excess,
            goals,
            control_states,
            growing_pairs,
            needs_summaries,
            symmetry_is_in_use,
            monitored_work,
            larger_ks,
            larger_caps,
            relaxed,
            is_listing: _,
            sync_question: _,
            is_bound_enough: _,
            implications: _,
            beyond_exchanges: _,
            stop: _,
        } = copy;
        assert_eq!(control_states.len(), 0, "the engines of a listing work on the facts themselves");

        for (goal, status) in goals.into_iter().enumerate().filter(|(_, status)| !matches!(status, Status::Open)) {
            self.settle(GoalId::new(goal), status);
        }
        self.k_at_least = self.k_at_least.max(k_at_least);
        match (least_k, excess) {
            (LeastK::None, Some(excess)) if self.least_k != LeastK::None => self.note_no_k(excess),
            (_, excess) if self.leaves_sync_open() => self.excess = excess,
            _ => {}
        }
        if let LeastK::Proved(basis) = least_k {
            self.note_least_k(basis);
        }
        k_at_most.into_iter().chain(self.k_at_most).for_each(|k| self.note_upper_bound(k));

        self.growing_pairs.extend(growing_pairs);
        self.needs_summaries |= needs_summaries;
        self.symmetry_is_in_use = match start.symmetry_is_in_use {
            true => self.symmetry_is_in_use && symmetry_is_in_use,
            false => self.symmetry_is_in_use || symmetry_is_in_use,
        };
        self.monitored_work += monitored_work - start.monitored_work;
        self.larger_ks += larger_ks - start.larger_ks;
        self.larger_caps += larger_caps - start.larger_caps;
        if let (Some(own), Some(copy), Some(start)) = (&mut self.relaxed, relaxed, &start.relaxed) {
            own.absorb(*copy, start);
            RelaxedFacts::pass_on(self);
        }
    }

    pub(crate) fn leaves_sync_open(&self) -> bool {
        self.sync_question != SyncQuestion::NotAsked
            && self.least_k == LeastK::Open
            && self.excess.is_none()
            && !self.has_sufficient_bound()
    }

    pub(crate) fn has_sufficient_bound(&self) -> bool {
        self.is_bound_enough
            && matches!((self.sync_question, self.k_at_most), (SyncQuestion::IsEnough(k), Some(most)) if most <= k)
    }

    pub(crate) fn is_answered(&self) -> bool {
        !self.leaves_sync_open() && !self.has_open_goal()
    }

    /// How many questions are open. It only falls.
    pub(crate) fn open_count(&self) -> usize {
        self.open_goals().count() + usize::from(self.leaves_sync_open())
    }

    /// Records that a component of this size can be closed.
    pub(crate) fn note_component(&mut self, size: usize, moves: impl FnOnce() -> Vec<Move>) {
        self.k_at_least = self.k_at_least.max(size);
        if matches!(self.sync_question, SyncQuestion::IsEnough(k) if size > k) && self.leaves_sync_open() {
            self.excess = Some(Excess::Closed(moves()));
        }
        self.compare_bounds();
    }

    /// Records that every chart is k-synchronous for this k.
    pub(crate) fn note_upper_bound(&mut self, k: usize) {
        self.k_at_most = Some(self.k_at_most.map_or(k, |known| known.min(k)));
        self.compare_bounds();
    }

    fn compare_bounds(&mut self) {
        debug_assert!(self.k_at_most.is_none_or(|most| most >= self.k_at_least), "two engines disagree");
        if self.k_at_most == Some(self.k_at_least) {
            self.note_least_k(Basis::RealQueues);
        }
    }

    /// Records that no larger component can be closed.
    pub(crate) fn note_least_k(&mut self, basis: Basis) {
        if self.least_k == LeastK::Open {
            self.least_k = LeastK::Proved(basis);
        }
    }

    pub(crate) fn note_no_k(&mut self, excess: Excess) {
        debug_assert!(!matches!(self.least_k, LeastK::Proved(_)) && self.k_at_most.is_none(), "two engines disagree");
        self.least_k = LeastK::None;
        self.excess = Some(excess);
    }

    pub(crate) fn queues_grow(&self) -> bool {
        !self.growing_pairs.is_empty()
    }

    /// Whether there is no k, or probably none.
    pub(crate) fn seems_to_have_no_k(&self) -> bool {
        self.least_k == LeastK::None || self.larger_ks >= MANY_LARGER_KS
    }

    /// Whether the search by exchanges could settle anything that is open.
    pub(crate) fn needs_exchanges(&self) -> bool {
        self.least_k != LeastK::None
            && (self.leaves_sync_open() || self.open_goals().any(|goal| !self.beyond_exchanges.contains(&goal)))
    }

    /// Why no search is likely to end, if so.
    pub(crate) fn reason_to_give_up(&self) -> Option<Reason> {
        let k_keeps_growing = self.queues_grow() && self.larger_ks >= MANY_LARGER_KS
            || self.larger_caps >= MANY_LARGER_CAPS && !self.has_open_goal();
        let will_pass_given_k = matches!(self.sync_question, SyncQuestion::IsEnough(_)) && self.leaves_sync_open();
        match self.least_k {
            _ if self.is_answered() => None,
            LeastK::None if self.queues_grow() => Some(Reason::NoKAndGrowingQueues),
            _ if self.queues_grow() && !self.needs_exchanges() => Some(Reason::GrowingQueues),
            LeastK::Open if k_keeps_growing && !will_pass_given_k => Some(Reason::KKeepsGrowing),
            _ => None,
        }
    }
}
