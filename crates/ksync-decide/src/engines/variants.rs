//! Bounding the least k by a monitored search of a [variant](crate::model::static_reductions::variants) of the group.

use super::recording;
use super::task::Task;
use super::{Done, Engine, MaybeEngine};
use crate::engines::facts::Facts;
use crate::engines::shares::Share;
use crate::model::goal::Goals;
use crate::model::static_reductions::variants::Variant;
use crate::search::{Finding, Findings, Search, Turn};
use crate::spaces::real_queues::{Monitoring, RealQueues};
use crate::spaces::single_chart::Prefixes;
use crate::support::budget::Budget;
use crate::support::tuning::{AUXILIARY_WEIGHT, LATE_START, MOST_WITNESS_PREFIXES, VARIANT_WEIGHT_AFTER_GROWTH, Work};
use crate::support::unknown::Reason;

struct VariantEngine<'a> {
    task: &'a Task<'a>,
    variant: Variant,
    running: Option<Search<RealQueues<'a>>>,
}

pub(super) fn engine<'a>(task: &'a Task<'a>, variant: Variant) -> MaybeEngine<'a> {
    variant.suits(&task.group).then(|| Box::new(VariantEngine { task, variant, running: None }) as _)
}

impl<'a> VariantEngine<'a> {
    fn start(&self, facts: &Facts, budget: &mut Budget<'_>) -> Result<Search<RealQueues<'a>>, Reason> {
        let group = self.task.variant(self.variant, &budget.alarm)?;
        let monitoring = Monitoring::UpTo(self.task.cap(facts));
        Search::new(RealQueues::new(group, Goals::default(), monitoring, self.task.switches), budget)
    }
}

fn largest_component(findings: &Findings) -> usize {
    findings.largest_component().map_or(1, |(size, _)| size)
}

impl<'a> Engine<'a> for VariantEngine<'a> {
    fn share(&self, _: &Goals<'a>, facts: &Facts) -> Option<Share> {
        if !facts.leaves_sync_open() {
            return None;
        }
        let grows = |search: &Search<_>| search.findings.iter().any(|found| matches!(found, Finding::QueueGrows(_)));
        let weight = match self.variant {
            _ if self.running.as_ref().is_some_and(grows) => VARIANT_WEIGHT_AFTER_GROWTH,
            Variant::Pairs => 1,
            Variant::Unlabelled | Variant::FewProcesses => AUXILIARY_WEIGHT,
        };
        let first_turn = self.task.first_turn();
        Some(Share { weight, delay: (first_turn + LATE_START) / weight, least_turn: first_turn, can_prove: true })
    }

    fn take_turn(
        &mut self,
        _: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason> {
        let search = match self.running {
            Some(ref mut running) => running,
            None => self.running.insert(self.start(facts, budget)?),
        };
        let monitoring = search.space.monitoring();
        let has_no_bound = |findings: &Findings| {
            findings.get(Finding::RsCycle).is_some()
                || matches!(monitoring, Monitoring::UpTo(cap) if largest_component(findings) >= cap)
        };
        let (before, known) = (search.work, largest_component(&search.findings));
        let turn = search.run(slice, budget, has_no_bound)?;

        let largest = largest_component(&search.findings);
        let news = search.findings.get(Finding::RsCycle).or_else(|| {
            search
                .findings
                .largest_component()
                .filter(|&(size, _)| size > known.max(facts.k_at_least))
                .map(|(_, evidence)| evidence)
        });
        if let Some(evidence) = news.filter(|_| self.variant.keeps_moves()).cloned() {
            let mut prefixes = Prefixes::new(&self.task.group, &search.trace(&evidence));
            if let Some((need, moves)) = (0..MOST_WITNESS_PREFIXES).find_map(|_| prefixes.try_next()) {
                recording::note_need(need, moves, facts);
            }
            search.work += prefixes.work;
        }

        let has_failed = has_no_bound(&search.findings);
        let is_complete = !has_failed && turn == Turn::Exhausted;
        if is_complete && self.variant.is_upper_bound() {
            facts.note_upper_bound(largest);
        }
        Ok(Done { work: search.work - before, is_finished: has_failed || is_complete })
    }

    fn bytes(&self) -> usize {
        self.running.as_ref().map_or(0, Search::bytes)
    }
}
