//! What is asked about one group of processes, and what is known about it.

use crate::compiled::Move;
use crate::exchanges::Pump;
use crate::search::{Controls, Outcome, Outcomes, Store};
use crate::{Basis, Reason};

#[derive(Clone, Copy, Default)]
pub(crate) struct Question<'a> {
    /// Whether k-synchronizability is asked about, and not merely needed on the way.
    pub(crate) wants_sync: bool,
    pub(crate) given_k: Option<usize>,
    pub(crate) outcomes: Outcomes,
    /// What [`Outcome::Target`] means.
    pub(crate) controls: Option<Controls<'a>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Status {
    #[default]
    Open,
    Found(Vec<Move>),
    Absent(Basis),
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

pub(crate) struct Facts {
    pub(crate) k_at_least: usize,
    pub(crate) least_k: LeastK,
    pub(crate) excess: Option<Excess>,
    outcomes: [Status; Outcome::ALL.len()],
    /// The packed control states seen, if all were asked for.
    pub(crate) controls: Option<Store>,
    /// Why the rest is still open.
    pub(crate) stop: Option<Reason>,
}

impl Facts {
    pub(super) fn new() -> Self {
        Self {
            k_at_least: 1,
            least_k: LeastK::Open,
            excess: None,
            outcomes: Default::default(),
            controls: None,
            stop: None,
        }
    }

    pub(crate) fn status(&self, outcome: Outcome) -> &Status {
        &self.outcomes[outcome as usize]
    }

    pub(crate) fn found(&self, outcome: Outcome) -> Option<&[Move]> {
        if let Status::Found(moves) = self.status(outcome) { Some(moves) } else { None }
    }

    pub(crate) fn absent(&self, outcome: Outcome) -> Option<Basis> {
        if let Status::Absent(basis) = *self.status(outcome) { Some(basis) } else { None }
    }

    pub(crate) fn set(&mut self, outcome: Outcome, status: Status) {
        self.outcomes[outcome as usize] = status;
    }

    pub(super) fn open_among(&self, outcomes: Outcomes) -> Outcomes {
        outcomes.iter().filter(|&outcome| matches!(self.status(outcome), Status::Open)).collect()
    }

    pub(super) fn leaves_sync_open(&self, question: &Question<'_>) -> bool {
        question.wants_sync && self.least_k == LeastK::Open && self.excess.is_none()
    }

    pub(super) fn answers(&self, question: &Question<'_>) -> bool {
        !self.leaves_sync_open(question) && self.open_among(question.outcomes).is_empty()
    }

    /// Records that a component of this size can be closed.
    pub(super) fn note_component(&mut self, size: usize, question: &Question<'_>, moves: impl FnOnce() -> Vec<Move>) {
        self.k_at_least = self.k_at_least.max(size);
        if question.given_k.is_some_and(|k| size > k) && self.leaves_sync_open(question) {
            self.excess = Some(Excess::Closed(moves()));
        }
    }

    /// Records that a search has ended without finding the rest of these outcomes, or a larger component if it
    /// `measured`.
    pub(super) fn note_covered(&mut self, outcomes: Outcomes, measured: bool, basis: Basis) {
        self.open_among(outcomes).iter().for_each(|outcome| self.set(outcome, Status::Absent(basis)));
        if measured && self.least_k == LeastK::Open {
            self.least_k = LeastK::Proved(basis);
        }
    }

    pub(super) fn note_no_k(&mut self, excess: Excess) {
        (self.least_k, self.excess) = (LeastK::None, Some(excess));
    }
}
