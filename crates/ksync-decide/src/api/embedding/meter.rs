//! One set of limits for several searches and checks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::api::checker::Checker;
use crate::support::budget::{Cancel, Limits, PROGRESS_INTERVAL};
use crate::support::statistics::{Progress, Statistics};
use crate::support::unknown::{Reason, Unknown};

/// The limits of a checker, with one clock, and what has been spent so far.
pub struct Meter {
    limits: Limits,
    started: Instant,
    last_progress: Duration,
    spent: Statistics,
    held: usize,
}

impl Meter {
    /// Starts the clock.
    pub fn new(checker: &Checker) -> Self {
        let (limits, started) = (checker.limits.clone(), Instant::now());
        Self { limits, started, last_progress: Duration::ZERO, spent: Statistics::default(), held: 0 }
    }

    /// Checks the clock and the flag, and tells the observer how things stand.
    ///
    /// # Errors
    /// If the time is up, or the flag is raised.
    pub fn poll(&mut self) -> Result<(), Reason> {
        let statistics = self.statistics();
        if let Some(observer) = &self.limits.observer
            && statistics.elapsed >= self.last_progress + PROGRESS_INTERVAL
        {
            self.last_progress = statistics.elapsed;
            observer(Progress { k_at_least: 1, statistics });
        }
        if self.limits.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Err(Reason::Cancelled)
        } else if self.limits.time.is_some_and(|time| statistics.elapsed >= time) {
            Err(Reason::Timeout)
        } else {
            Ok(())
        }
    }

    /// Notes how many bytes are held now.
    ///
    /// # Errors
    /// If that is more than the limit.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Reason> {
        self.held = bytes;
        self.spent.peak_bytes = self.spent.peak_bytes.max(bytes);
        if self.limits.bytes.is_some_and(|limit| bytes > limit) { Err(Reason::MemoryLimit) } else { Ok(()) }
    }

    /// Whether that many more bytes would fit.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.limits.bytes.is_none_or(|limit| self.held.saturating_add(bytes) <= limit)
    }

    /// Counts further stored states.
    pub fn count_states(&mut self, states: usize) {
        self.spent.states += states;
    }

    /// Counts what a [check](Meter::confine) has cost.
    pub fn count(&mut self, statistics: Statistics) {
        self.spent.states += statistics.states;
        self.spent.packed_bytes += statistics.packed_bytes;
        self.spent.peak_bytes = self.spent.peak_bytes.max(self.held + statistics.peak_bytes);
    }

    /// The checker, with only the time and the memory that are left. Its progress continues this meter's.
    pub fn confine(&self, mut checker: Checker) -> Checker {
        let before = self.statistics();
        checker.limits.time = self.limits.time.map(|time| time.saturating_sub(before.elapsed));
        checker.limits.bytes = self.limits.bytes.map(|bytes| bytes.saturating_sub(self.held));
        if let Some(observer) = self.limits.observer.clone() {
            checker.limits.observer = Some(Arc::new(move |mut progress: Progress| {
                progress.statistics.states += before.states;
                progress.statistics.elapsed += before.elapsed;
                observer(progress);
            }));
        }
        checker
    }

    /// What [`Checker::max_states`] gave.
    pub fn max_states(&self) -> Option<usize> {
        self.limits.states
    }

    /// Whether a search that is unlikely to end has had the time that [`Checker::patience`] gave.
    pub fn is_out_of_patience(&self) -> bool {
        self.limits.states.is_none() && self.limits.patience.is_some_and(|time| self.started.elapsed() >= time)
    }

    /// The cost so far.
    pub fn statistics(&self) -> Statistics {
        Statistics { elapsed: self.started.elapsed(), ..self.spent }
    }

    /// No answer, for this reason.
    pub fn unknown(&self, reason: Reason) -> Unknown {
        Unknown { reason, states: self.spent.states, k_at_least: 1 }
    }
}

impl std::fmt::Debug for Meter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Meter").field(&self.statistics()).finish()
    }
}
