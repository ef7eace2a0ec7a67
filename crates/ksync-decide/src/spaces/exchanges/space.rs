//! The settings of one search by exchanges.

use bitvec::slice::BitSlice;

use super::fate::Fate;
use super::own_paths::OwnPaths;
use super::state::{Phase, State};
use crate::model::compiled::{Group, PairId};
use crate::model::goal::Goals;
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Reductions, Switches};

/// Whether the search has to find out if its k is enough.
#[derive(Clone, Copy)]
pub(crate) enum Pins<'a> {
    /// It tries a pin on each of these pairs.
    On(&'a BitSlice),
    /// Its k is known to be enough.
    Needless,
}

pub(crate) struct Exchanges<'a> {
    pub(super) group: &'a Group,
    pub(crate) k: usize,
    pub(crate) goals: Goals<'a>,
    pub(super) pins: Pins<'a>,
    pub(super) own_paths: OwnPaths,
    pub(super) reductions: Reductions,
    /// Whether the heads of the queues matter.
    pub(super) seeks_faults: bool,
}

impl<'a> Exchanges<'a> {
    pub(crate) fn new(group: &'a Group, k: usize, goals: Goals<'a>, pins: Pins<'a>, switches: Switches) -> Self {
        Self {
            group,
            k,
            pins,
            own_paths: OwnPaths::of(group),
            reductions: switches.given(goals.needs(group)),
            seeks_faults: goals.has(GoalKinds::BLOCKING),
            goals,
        }
    }

    pub(crate) fn has_pins(&self) -> bool {
        matches!(self.pins, Pins::On(_))
    }

    pub(super) fn may_pin(&self, pair: PairId) -> bool {
        matches!(self.pins, Pins::On(pairs) if pairs[pair.index()])
    }

    pub(super) fn has_lazy_sends(&self) -> bool {
        self.reductions.has(Reduction::LazySends)
    }

    /// The fates, other than a pin, of a message that stays unmatched.
    pub(super) fn unmatched_fates(&self, state: &State, pair: PairId, is_open: bool) -> &'static [Fate] {
        let receiver = self.group.pair(pair).receiver;
        if !is_open || !self.seeks_faults || matches!(state.phase, Phase::Pinned(_)) {
            &[Fate::Unmatched]
        } else if !self.group.has_shared_mailbox(receiver) {
            &[Fate::Head]
        } else if state.rows.has_head(receiver) {
            &[Fate::Unmatched]
        } else {
            &[Fate::Unmatched, Fate::Head]
        }
    }
}
