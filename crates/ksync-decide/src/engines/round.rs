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

/// Turns that one thread takes, one after the other.
struct Job<'t, 'a, 'b> {
    turns: Vec<Turn<'t, 'a>>,
    facts: Facts,
    budget: Budget<'b>,
    /// `None` until it has run.
    outcomes: Option<Vec<Outcome>>,
    /// Those of the later jobs.
    withdrawals: Vec<Cancel>,
}

/// All engines together hold `bytes`.
pub(super) fn play(turns: Vec<Turn<'_, '_>>, bytes: usize, facts: &mut Facts, budget: &mut Budget<'_>) -> Vec<Outcome> {
    if turns.len() == 1 || turns.iter().all(|turn| !turn.engine.is_independent()) {
        return one_by_one(turns, bytes, facts, budget);
    }
    let (independent, dependent): (Vec<_>, Vec<_>) = turns.into_iter().partition(|turn| turn.engine.is_independent());
    let mut lists: Vec<Vec<Turn<'_, '_>>> = independent.into_iter().map(|turn| vec![turn]).chain([dependent]).collect();
    lists.retain(|turns| !turns.is_empty());
    // With the longest first, the threads end at about the same time.
    lists.sort_by_key(|turns| std::cmp::Reverse(turns.iter().map(|turn| turn.slice).sum::<Work>()));

    let withdrawals: Vec<Cancel> = lists.iter().map(|_| Cancel::new()).collect();
    let job = |(at, turns)| Job {
        turns,
        facts: facts.clone(),
        budget: budget.fork(at == 0, Cancel::clone(&withdrawals[at])),
        outcomes: None,
        withdrawals: withdrawals[at + 1..].to_vec(),
    };
    let mut jobs: Vec<Job<'_, '_, '_>> = lists.into_iter().enumerate().map(job).collect();
    #[cfg(feature = "threads")]
    if let Some(pool) = budget.pool() {
        use rayon::iter::{ParallelBridge, ParallelIterator};
        pool.install(|| jobs.iter_mut().par_bridge().for_each(|job| job.run(bytes)));
    }

    let (start, spent, mut outcomes) = (facts.clone(), budget.statistics, Vec::new());
    for mut job in jobs.drain(..) {
        if facts.is_answered() {
            break;
        }
        job.run(bytes);
        facts.absorb(job.facts, &start);
        budget.join(&job.budget, spent);
        outcomes.extend(job.outcomes.into_iter().flatten());
    }
    outcomes
}

impl Job<'_, '_, '_> {
    fn run(&mut self, bytes: usize) {
        let Self { turns, facts, budget, .. } = self;
        self.outcomes.get_or_insert_with(|| one_by_one(std::mem::take(turns), bytes, facts, budget));
        if self.facts.is_answered() {
            self.withdrawals.iter().for_each(Cancel::cancel);
        }
    }
}

fn one_by_one(turns: Vec<Turn<'_, '_>>, bytes: usize, facts: &mut Facts, budget: &mut Budget<'_>) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for Turn { member, engine, slice } in turns {
        // An earlier turn may have left it nothing to do.
        if outcomes.is_empty() || !facts.is_answered() && engine.share(facts).is_some() {
            budget.held_elsewhere = bytes - engine.bytes();
            outcomes.push((member, engine.take_turn(slice, facts, budget)));
        }
    }
    outcomes
}
