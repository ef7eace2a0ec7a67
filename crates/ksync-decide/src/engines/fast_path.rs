//! [`Reduction::FastPath`]: searching real queues from the start.
//!
//! That search is exact whenever it ends, so this changes only who answers first. Without it, the paper's procedure
//! answers wherever it can.

use super::task::Task;
use crate::engines::facts::Facts;
use crate::soundness::reduction::Reduction;

/// Whether engines other than the search by exchanges may run.
pub(super) fn is_open(task: &Task<'_>, facts: &Facts) -> bool {
    task.reductions.has(Reduction::FastPath) || facts.seems_to_have_no_k() || !facts.needs_exchanges()
}
