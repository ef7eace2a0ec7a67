//! Turns that are taken at the same time.
//!
//! In a round, each engine works on its own copy of the facts, as they stood at the start. The copies are then added in a
//! fixed order, up to the first that leaves nothing open. That is so on one thread too. So verdicts, witnesses and
//! counts of states are the same for any number of threads.

use super::facts::Facts;
use super::portfolio::Member;
use crate::support::budget::{Budget, Cancel};
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

pub(super) struct Turn<'t, 'a> {
    /// Its place in its team.
    pub(super) member: usize,
    pub(super) engine: &'t mut (dyn Member + 'a),
    pub(super) slice: Work,
}

/// The member, and the work that it has done.
pub(super) type Outcome = (usize, Result<Work, Reason>);

/// A turn, with its own copy of what it changes.
struct Job<'t, 'a, 'b> {
    turn: Turn<'t, 'a>,
    facts: Facts,
    budget: Budget<'b>,
    /// `None` until it has run.
    outcome: Option<Outcome>,
    /// Those of the later jobs.
    withdrawals: Vec<Cancel>,
}

/// All engines together hold `bytes`.
pub(super) fn play(
    mut turns: Vec<Turn<'_, '_>>,
    bytes: usize,
    facts: &mut Facts,
    budget: &mut Budget<'_>,
) -> Vec<Outcome> {
    if let [only] = &mut turns[..] {
        return vec![only.take(bytes, facts, budget)];
    }
    // With the longest first, the threads end at about the same time.
    turns.sort_by_key(|turn| std::cmp::Reverse(turn.slice));

    let withdrawals: Vec<Cancel> = turns.iter().map(|_| Cancel::new()).collect();
    let job = |(at, turn)| Job {
        turn,
        facts: facts.clone(),
        budget: budget.fork(at == 0, Cancel::clone(&withdrawals[at])),
        outcome: None,
        withdrawals: withdrawals[at + 1..].to_vec(),
    };
    let mut jobs: Vec<Job<'_, '_, '_>> = turns.into_iter().enumerate().map(job).collect();
    #[cfg(feature = "threads")]
    run_on_threads(&mut jobs, bytes, budget);

    let (start, spent, mut outcomes) = (facts.clone(), budget.statistics, Vec::new());
    for mut job in jobs.drain(..) {
        if facts.is_answered() {
            break;
        }
        job.run(bytes);
        facts.absorb(job.facts, &start);
        budget.join(&job.budget, spent);
        outcomes.extend(job.outcome);
    }
    outcomes
}

/// Runs them all, unless there is only one thread.
#[cfg(feature = "threads")]
fn run_on_threads(jobs: &mut [Job<'_, '_, '_>], bytes: usize, budget: &Budget<'_>) {
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::{Mutex, PoisonError};

    let Some(pool) = budget.pool() else { return };
    budget.unfinished_turns.store(jobs.len(), Relaxed);
    let mut jobs: Vec<_> = jobs.iter_mut().collect();
    // The longest turns are mostly of the same engines. If each stays on its thread, its memory stays in that core's cache.
    let later = Mutex::new(jobs.split_off(pool.current_num_threads().min(jobs.len())).into_iter());
    jobs.sort_by_key(|job| job.turn.member);
    let firsts: Vec<_> = jobs.into_iter().map(|job| Mutex::new(Some(job))).collect();
    pool.broadcast(|thread| {
        let first =
            firsts.get(thread.index()).and_then(|job| job.lock().unwrap_or_else(PoisonError::into_inner).take());
        let next = || later.lock().unwrap_or_else(PoisonError::into_inner).next();
        for job in first.into_iter().chain(std::iter::from_fn(next)) {
            job.run(bytes);
            budget.unfinished_turns.fetch_sub(1, Relaxed);
        }
    });
}

impl Job<'_, '_, '_> {
    fn run(&mut self, bytes: usize) {
        let Self { turn, facts, budget, .. } = self;
        self.outcome.get_or_insert_with(|| turn.take(bytes, facts, budget));
        if self.facts.is_answered() {
            self.withdrawals.iter().for_each(Cancel::cancel);
        }
    }
}

impl Turn<'_, '_> {
    fn take(&mut self, bytes: usize, facts: &mut Facts, budget: &mut Budget<'_>) -> Outcome {
        budget.held_elsewhere = bytes - self.engine.bytes();
        (self.member, self.engine.take_turn(self.slice, facts, budget))
    }
}
