//! The engines. Each says when it is of use, runs one kind of search, and turns what that finds into facts.

mod atomic_steps;
mod exchanges;
pub(crate) mod facts;
mod fast_path;
pub(crate) mod portfolio;
mod random_walks;
mod real_queues;
mod recording;
mod relaxation;
mod single_chart;
mod spare_capacity;
mod summaries;
mod task;
mod upstream;
mod variants;

use self::atomic_steps::AtomicEngine;
use self::exchanges::ExchangeEngine;
use self::real_queues::{RealQueueEngine, Role};
use self::single_chart::SingleChartEngine;
use self::summaries::SummaryEngine;
pub(crate) use self::task::Task;
use self::upstream::UpstreamEngine;
use self::variants::VariantEngine;
use crate::engines::portfolio::Engine;
use crate::model::static_reductions::variants::Variant;
use crate::spaces::atomic_steps::Extent;
use crate::spaces::summaries::Strategy;

/// The engines for a task. Of those with equal shares, the earlier goes first.
pub(crate) fn for_task<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Engine + 'a>> {
    if task.keeps_pairs_apart() { by_pairs(task) } else { in_order(task) }
}

fn by_pairs<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Engine + 'a>> {
    let mut engines: Vec<Box<dyn Engine + 'a>> = vec![Box::new(UpstreamEngine::new(task))];
    for extent in [Extent::Whole, Extent::Localised, Extent::WithRaces] {
        engines.push(Box::new(AtomicEngine::new(task, extent)));
    }
    let monitored = task.has_exchanges().then_some(Role::Monitored);
    for role in monitored.into_iter().chain([Role::Victims, Role::Reduced, Role::Unreduced]) {
        engines.push(Box::new(RealQueueEngine::new(task, role)));
    }
    if task.has_exchanges() {
        engines.push(Box::new(SingleChartEngine::new(task)));
        for variant in Variant::ALL {
            engines.push(Box::new(VariantEngine::new(task, variant)));
        }
        engines.push(Box::new(ExchangeEngine::new(task)));
    }
    engines.push(Box::new(random_walks::by_pairs(task)));
    for strategy in [Strategy::Whole, Strategy::Localised, Strategy::Victims] {
        engines.push(Box::new(SummaryEngine::new(task, strategy)));
    }
    engines
}

/// The engines that keep each queue in its true order, and so know every network. Atomic steps can tell how long one is.
fn in_order<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Engine + 'a>> {
    let mut engines: Vec<Box<dyn Engine + 'a>> = Vec::new();
    if task.group.layout.is_mailboxes_or_pairs() {
        for extent in [Extent::Whole, Extent::Localised] {
            engines.push(Box::new(AtomicEngine::new(task, extent)));
        }
    }
    let can_grow = task.group.layout.queues().iter().any(|queue| queue.capacity.is_none());
    for strategy in [Strategy::Whole, Strategy::Victims] {
        engines.push(Box::new(SummaryEngine::exact(task, strategy)));
        if can_grow {
            engines.push(Box::new(SummaryEngine::new(task, strategy)));
        }
    }
    engines.push(Box::new(random_walks::in_order(task)));
    engines.extend(relaxation::engines(task));
    engines
}
