//! The engines of a [relaxed](crate::model::static_reductions::relaxation) group, which is the same group on a network
//! that allows more.
//!
//! They are the ordinary engines, but they write into facts of their own. A violation that they find may be impossible
//! on the real network, so only what they rule out is passed on to the real task.

use super::registry;
use super::task::Task;
use crate::engines::facts::{Facts, Status};
use crate::engines::portfolio::Member;
use crate::engines::shares::{Share, Standing};
use crate::support::budget::Budget;
use crate::support::tuning::{MOST_UNLIKELY_RELAXED_WORK, Work};
use crate::support::unknown::Reason;

/// None, if the task is not relaxed.
pub(crate) fn members<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Member + 'a>> {
    let engines = task.relaxed.iter().flat_map(|relaxed| registry::members(relaxed));
    engines.map(|engine| Box::new(Relaxed { engine, unlikely_work: 0 }) as _).collect()
}

struct Relaxed<'a> {
    engine: Box<dyn Member + 'a>,
    unlikely_work: Work,
}

impl Member for Relaxed<'_> {
    fn share(&self, real: &Facts) -> Option<Share> {
        let own = real.relaxed.as_deref()?;
        let is_of_use = own.has_open_goal() && self.unlikely_work < MOST_UNLIKELY_RELAXED_WORK;
        let share = is_of_use.then(|| self.engine.share(own))??;
        // The real group goes first, since it may have a witness at once.
        Some(Share { delay: share.delay + 1, ..share })
    }

    fn standing(&self) -> Standing {
        self.engine.standing()
    }

    fn take_turn(&mut self, slice: Work, real: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let Some(mut own) = real.relaxed.take() else { return Ok(0) };
        let work = self.engine.take_turn(slice, &mut own, budget);
        if own.reason_to_give_up().is_some() {
            self.unlikely_work += work.unwrap_or(0);
        }
        let ruled_out = real.open_goals().filter_map(|goal| match own.status(goal) {
            Status::Unreachable(basis) => Some((goal, *basis)),
            _ => None,
        });
        let ruled_out: Vec<_> = ruled_out.collect();
        real.relaxed = Some(own);
        ruled_out.into_iter().for_each(|(goal, basis)| real.settle(goal, Status::Unreachable(basis)));
        work
    }

    fn bytes(&self) -> usize {
        self.engine.bytes()
    }

    fn release(&mut self) {
        self.engine.release();
    }
}
