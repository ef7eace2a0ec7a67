//! The engines, and the portfolio in which they take turns.
//!
//! An *engine* runs one kind of search on a [`Task`], and writes what that shows into the task's [facts](facts::Facts).
//! No engine is always the quickest. Real queues are tiny for a ring whose least k is 200, but they never end if a
//! queue grows; summaries end then, but may be too coarse. So the [`portfolio`] gives each a share of the
//! work, and the first to settle a goal wins.
//!
//! [`registry`] lists the engines with what each supports. An engine never picks its own goals: it is handed those that
//! it has declared.

mod atomic_steps;
mod coverability;
mod diagrams;
mod exchanges;
pub(crate) mod facts;
mod liveness;
pub(crate) mod portfolio;
mod random_walks;
mod real_queues;
mod recording;
pub(crate) mod registry;
pub(crate) mod relaxation;
mod round;
mod shares;
mod single_chart;
mod spare_capacity;
mod summaries;
mod symmetric_liveness;
mod task;
mod variants;

use self::facts::Facts;
use self::shares::{Share, Standing};
pub(crate) use self::task::Task;
use crate::model::goal::Goals;
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

/// A search that can be paused. `goals` are the open goals that it supports.
trait Engine<'a>: Send {
    /// How much of the work it asks for, as the facts stand. `None` if it is of no use now.
    fn share(&self, goals: &Goals<'a>, facts: &Facts) -> Option<Share>;

    fn standing(&self) -> Standing {
        Standing::Ordinary
    }

    /// Does about `slice` work, and adds what it learns to the facts.
    fn take_turn(
        &mut self,
        goals: Goals<'a>,
        slice: Work,
        facts: &mut Facts,
        budget: &mut Budget<'_>,
    ) -> Result<Done, Reason>;

    fn bytes(&self) -> usize;
}

/// What an engine did in one turn.
struct Done {
    work: Work,
    /// Whether it has nothing more to find.
    is_finished: bool,
}

/// `None` for an engine that could be of no use on its task.
type MaybeEngine<'a> = Option<Box<dyn Engine<'a> + 'a>>;
