//! One group of processes, from its group to its facts.

use bitvec::vec::BitVec;
use ksync_automata::System;

use super::facts::{Excess, Facts, LeastK, Question, Status};
use super::portfolio::{Course, Portfolio};
use crate::budget::Budget;
use crate::compiled::{Group, InternalClosure, Move, cyclic_pairs, groups};
use crate::reduction::Reductions;
use crate::search::Outcome;
use crate::witness::Run;
use crate::{Basis, Reason, Reduction, Unknown};

pub(crate) struct Task {
    pub(crate) group: Group,
    /// The pairs whose messages may close a cycle.
    pinnable: BitVec,
    pub(crate) facts: Facts,
}

impl Task {
    /// The groups of a system, each with what its shape alone shows.
    pub(crate) fn all(system: &System, reductions: Reductions) -> Vec<Self> {
        groups(system, reductions)
            .into_iter()
            .map(|processes| Self::new(Group::compile(system, processes), reductions))
            .collect()
    }

    fn new(group: Group, reductions: Reductions) -> Self {
        let mut facts = Facts::new();
        let pinnable = if reductions.has(Reduction::Bridges) {
            cyclic_pairs(&group)
        } else {
            BitVec::repeat(true, group.pairs().len())
        };
        if pinnable.not_any() {
            facts.least_k = LeastK::Proved(Basis::Structure);
        }
        for outcome in Outcome::ALL {
            if reductions.has(Reduction::ImpossibleFaults) && !group.may_show(outcome) {
                facts.set(outcome, Status::Absent(Basis::Structure));
            }
        }
        Self { group, pinnable, facts }
    }

    /// Settles k = 0, which is enough exactly if no message can be sent. The first one would follow only internal
    /// steps.
    pub(super) fn answer_for_zero(&mut self) {
        let (group, mut internal) = (&self.group, InternalClosure::default());
        let first_send = |process| {
            internal
                .closure(group, group.initial(process))
                .iter()
                .find_map(|&local| group.sends(local).first().copied())
        };
        match group.processes().find_map(first_send) {
            Some(edge) => self.facts.excess = Some(Excess::Closed(vec![Move::Send(edge)])),
            None => self.facts.least_k = LeastK::Proved(Basis::Structure),
        }
    }

    /// Searches until the question is answered or a limit is hit. Only once, since the group may change.
    pub(crate) fn answer(&mut self, question: &Question<'_>, reductions: Reductions, budget: &mut Budget<'_>) {
        if !self.facts.answers(question) {
            self.facts.stop = self.search(question, reductions, budget).err().or(self.facts.stop);
            budget.held_elsewhere = 0;
        }
    }

    fn search(
        &mut self,
        question: &Question<'_>,
        reductions: Reductions,
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        budget.poll()?;
        if reductions.has(Reduction::Quotient) && question.controls.is_none() {
            self.group.minimise(&budget.alarm)?;
        }
        let open = self.facts.open_among(question.outcomes);
        let seeks_faults = reductions.has(Reduction::Upstream) && question.controls.is_none() && !open.is_empty();
        let upstream = seeks_faults.then(|| self.group.upstream(open.has(Outcome::Unspecified))).flatten();
        let course =
            Course { group: &self.group, upstream: upstream.as_ref(), pinnable: &self.pinnable, question, reductions };
        Portfolio::new(course, &mut self.facts).run(budget)
    }

    /// The way to an outcome, if one has been found.
    pub(crate) fn run_to(&self, outcome: Outcome) -> Option<Run<'_>> {
        Some(Run { group: &self.group, moves: self.facts.found(outcome)? })
    }

    /// The least k of them all, if that of each is known.
    pub(crate) fn least_k(groups: &[Self]) -> Option<usize> {
        groups.iter().all(|task| matches!(task.facts.least_k, LeastK::Proved(_))).then(|| Self::k_at_least(groups))
    }

    pub(crate) fn k_at_least(groups: &[Self]) -> usize {
        groups.iter().map(|task| task.facts.k_at_least).fold(1, usize::max)
    }

    /// Why something is open. If no search was stopped, that can only be for want of a witness.
    pub(crate) fn unknown(groups: &[Self], budget: &Budget<'_>) -> Unknown {
        let reason = groups.iter().find_map(|task| task.facts.stop).unwrap_or(Reason::WitnessRejected);
        Unknown { reason, states: budget.statistics.states, k_at_least: Self::k_at_least(groups) }
    }
}
