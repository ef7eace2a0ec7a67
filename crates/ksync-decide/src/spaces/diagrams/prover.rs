//! Attempts with ever sharper precisions, until the goals are settled.
//!
//! An attempt that leaves a goal in doubt is followed by one for each way of sharpening it. There is no telling which
//! will help, and one that does not may be far larger, so they take turns.

use super::attempt::{Attempt, News};
use super::export;
use super::forest::Pause;
use super::spare::Spare;
use super::variables::{Precision, Purpose, Variables};
use crate::certificate::diagram::contents::Diagram;
use crate::model::compiled::Group;
use crate::model::goal::{GoalId, Goals};
use crate::model::scope::Mailboxes;
use crate::soundness::reduction::{Reduction, Reductions, Switches};
use crate::spaces::summaries::{Conclusion, Naming};
use crate::support::budget::Budget;
use crate::support::tuning::{
    FEW_SENDERS, LONGEST_DIAGRAM_PREFIX, MANY_SUMMARIES, MOST_LEVELS, POLL_INTERVAL, TURN_FRACTION,
    WHOLE_MAILBOX_DELAY, Work,
};
use crate::support::unknown::Reason;

/// The operations on diagrams call themselves once for each level.
pub(crate) fn has_room_on_the_stack(group: &Group) -> bool {
    group.process_count() + group.pairs().len() <= MOST_LEVELS
}

pub(crate) struct Prover<'a> {
    group: &'a Group,
    goals: Goals<'a>,
    reductions: Reductions,
    /// The guess that the next attempt starts with.
    spare: Spare,
    attempts: Vec<Attempt<'a>>,
    /// Those of all attempts so far.
    precisions: Vec<Precision>,
    work: Work,
    /// How many nodes and values all attempts have stored.
    size: usize,
    /// For a certificate: the attempt that has just ended, with the goals that it has not ruled out.
    ended: Option<Attempt<'a>>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, switches: Switches, purpose: Purpose) -> Self {
        let reductions = switches.given(goals.needs(group));
        // The checker of certificates goes by the system, in which a state that is never entered may defer messages.
        let is_read_selectively =
            purpose == Purpose::Certificate && group.layout.queues().iter().any(|queue| queue.is_read_selectively);
        let splits =
            reductions.has(Reduction::UnorderedSenders) && group.layout.has_shared_queue() && !is_read_selectively;
        let mailboxes = if splits { Mailboxes::Split } else { Mailboxes::Exact };
        let mut prover = Self {
            group,
            goals,
            reductions,
            spare: Spare::first_guess(group, purpose, reductions),
            attempts: Vec::new(),
            precisions: Vec::new(),
            work: 0,
            size: 0,
            ended: None,
        };
        prover.start(Precision { prefix: 1, is_tagged: false, is_widened: false, mailboxes, purpose });
        prover
    }

    fn start(&mut self, precision: Precision) {
        if precision.prefix <= LONGEST_DIAGRAM_PREFIX && !self.precisions.contains(&precision) {
            self.precisions.push(precision);
            self.add_attempt(precision);
        }
    }

    fn add_attempt(&mut self, precision: Precision) {
        let variables = Variables::new(self.group, precision, self.spare.clone());
        let attempt = Attempt::new(variables, &self.goals, self.reductions);
        self.work += attempt.space.work();
        self.attempts.push(attempt);
    }

    pub(crate) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        self.goals.retain(&is_open);
        self.attempts.retain(|_| !self.goals.is_empty());
        self.attempts.iter_mut().for_each(|attempt| attempt.retain(&is_open));
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.attempts.is_empty()
    }

    pub(crate) fn work(&self) -> Work {
        self.work
    }

    pub(crate) fn bytes(&self) -> usize {
        self.attempts.iter().map(|attempt| attempt.space.bytes()).sum()
    }

    /// Works for about `slice`, or until there is a conclusion.
    pub(crate) fn run(&mut self, slice: Work, budget: &mut Budget<'_>) -> Result<Option<Conclusion>, Reason> {
        let has_few_orders = || self.group.layout.queues().iter().all(|queue| queue.pairs.len() <= FEW_SENDERS);
        if self.work() > WHOLE_MAILBOX_DELAY && has_few_orders() {
            self.start(Precision { mailboxes: Mailboxes::Exact, ..self.precisions[0] });
        }
        let room = budget.hold(self.bytes())?;
        let used = |attempt: &Attempt<'_>| attempt.space.work() * attempt.precision().prefix as Work;
        let Some(at) = (0..self.attempts.len()).min_by_key(|&at| used(&self.attempts[at])) else { return Ok(None) };
        let attempt = &mut self.attempts[at];
        // With short turns, the attempts and their games get even shares.
        let slice = slice.min(attempt.space.work() / TURN_FRACTION + POLL_INTERVAL);
        attempt.space.allow(slice, room, budget);

        let (size, work) = (attempt.space.size(), attempt.space.work());
        let outcome = attempt.advance();
        self.work += attempt.space.work() - work;
        self.size += attempt.space.size() - size;
        match outcome {
            Ok(News::Concluded(conclusion)) => return Ok(Some(conclusion)),
            Ok(News::Overflow(queues)) => {
                let precision = self.attempts.remove(at).precision();
                self.spare.rule_out(self.group, queues);
                self.add_attempt(precision);
            }
            Ok(News::Ended) => {
                let attempt = self.attempts.remove(at);
                self.sharpen(&attempt);
                self.ended = (attempt.precision().purpose == Purpose::Certificate).then_some(attempt);
            }
            Err(Pause) if attempt.space.variables.domains.iter().any(|domain| domain.values.len() > MANY_SUMMARIES) => {
                let precision = attempt.precision();
                self.start(Precision { is_widened: true, ..precision });
            }
            Err(Pause) => {}
        }
        self.attempts.retain(|_| budget.allows_nodes(self.size));
        budget.hold(self.bytes()).and_then(|_| budget.poll()).map(|()| None)
    }

    /// For a certificate: the invariant of the attempt that has just ended, with the goals that it does not rule out.
    pub(crate) fn take_invariant(&mut self, naming: &mut Naming<'_>) -> Option<(Diagram, Vec<GoalId>)> {
        let attempt = self.ended.take()?;
        let root = attempt.invariant()?;
        Some((export::diagram(&attempt.space, root, naming), attempt.doubtful))
    }

    /// Starts the successors of an attempt that has ended.
    fn sharpen(&mut self, Attempt { space, doubtful, .. }: &Attempt<'_>) {
        if doubtful.is_empty() {
            return self.attempts.clear();
        }
        let precision = space.variables.precision;
        if precision.mailboxes == Mailboxes::Split
            && precision.prefix == 1
            && !precision.is_tagged
            && !precision.is_widened
        {
            self.start(Precision { mailboxes: Mailboxes::Exact, ..precision });
        }
        if space.variables.domains.iter().any(|domain| domain.is_doubtful) {
            self.start(Precision { prefix: 1, is_tagged: true, ..precision });
            if !precision.is_widened {
                self.start(Precision { prefix: 2 * precision.prefix, ..precision });
            }
        }
    }
}
