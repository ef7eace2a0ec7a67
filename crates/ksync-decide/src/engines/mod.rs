//! The engines. Each says when it is of use, runs one kind of search, and turns what that finds into facts.

mod atomic_steps;
mod exchanges;
mod fast_path;
#[cfg(all(test, feature = "formats"))]
mod oracle_tests;
mod random_walks;
mod real_queues;
mod recording;
mod single_chart;
mod summaries;
mod task;
mod upstream;
mod variants;

use self::atomic_steps::AtomicEngine;
use self::exchanges::ExchangeEngine;
use self::random_walks::WalkEngine;
use self::real_queues::{RealQueueEngine, Role};
use self::single_chart::SingleChartEngine;
use self::summaries::SummaryEngine;
pub(crate) use self::task::Task;
use self::upstream::UpstreamEngine;
use self::variants::VariantEngine;
use crate::atomic_steps::Extent;
use crate::portfolio::Engine;
use crate::static_reductions::variants::Variant;
use crate::summaries::Strategy;

/// The engines for a task. Of those with equal shares, the earlier goes first.
pub(crate) fn for_task<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Engine + 'a>> {
    let mut engines: Vec<Box<dyn Engine + 'a>> = Vec::new();
    if task.group.layout.is_mailboxes_or_pairs() {
        engines.push(Box::new(UpstreamEngine::new(task)));
        engines.push(Box::new(AtomicEngine::new(task, Extent::Whole)));
        engines.push(Box::new(AtomicEngine::new(task, Extent::Localised)));
        engines.push(Box::new(AtomicEngine::new(task, Extent::WithRaces)));
        engines.push(Box::new(RealQueueEngine::new(task, Role::Monitored)));
        engines.push(Box::new(RealQueueEngine::new(task, Role::Futures)));
        engines.push(Box::new(RealQueueEngine::new(task, Role::Reduced)));
        engines.push(Box::new(RealQueueEngine::new(task, Role::Unreduced)));
        engines.push(Box::new(SingleChartEngine::new(task)));
        for variant in Variant::ALL {
            engines.push(Box::new(VariantEngine::new(task, variant)));
        }
        engines.push(Box::new(ExchangeEngine::new(task)));
        engines.push(Box::new(WalkEngine::new(task)));
        engines.push(Box::new(SummaryEngine::new(task, Strategy::Whole)));
        engines.push(Box::new(SummaryEngine::new(task, Strategy::Localised)));
        engines.push(Box::new(SummaryEngine::new(task, Strategy::Futures)));
    }
    engines
}
