//! Fixpoints for claims of liveness, each sharper than the last.

use super::super::case::Case;
use super::super::fixpoint::{Fixpoint, Liveness, Pause};
use super::super::flooding::Flooding;
use super::super::precision::{Precision, Sharpening};
use super::super::queue::Detail;
use super::super::refinement::Conclusion;
use super::super::symmetric::Sorter;
use super::judge::{Judge, Judgement};
use crate::model::compiled::{Group, PairId};
use crate::model::goal::{GoalId, Goals};
use crate::model::queues::Queues;
use crate::model::scope::{Mailboxes, Scope, Slot};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::budget::Budget;
use crate::support::tuning::{FIRST_LIVENESS_LOOK, LIVENESS_LOOK_FACTOR, STATES_SEEN_FOR_GROWTH, Work};
use crate::support::unknown::Reason;

/// How the queues are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Queueing {
    Exact,
    Summarised,
}

pub(crate) struct LivenessProver<'a> {
    /// One at first, and then one for each [`Sharpening`].
    sequences: Vec<Sequence<'a>>,
}

struct Sequence<'a> {
    group: &'a Group,
    /// Those that it has neither settled nor given up.
    goals: Goals<'a>,
    switches: Switches,
    flooding: Flooding,
    /// That of the fixpoint under way, or of the next. `None` keeps the queues whole.
    precision: Option<Precision>,
    attempt: Option<Attempt<'a>>,
    earlier_work: Work,
}

struct Attempt<'a> {
    fixpoint: Fixpoint<'a>,
    keeps_fair_executions: bool,
    /// When it has done this much work, it is looked at for violations.
    next_look: Work,
}

impl<'a> LivenessProver<'a> {
    pub(crate) fn new(group: &'a Group, goals: Goals<'a>, queueing: Queueing, switches: Switches) -> Self {
        let precision = (queueing == Queueing::Summarised)
            .then(|| Precision::coarsest(group, group.processes().collect(), Mailboxes::Exact, Sharpening::Tags));
        let flooding = Flooding::of(group);
        Self {
            sequences: vec![Sequence { group, goals, switches, flooding, precision, attempt: None, earlier_work: 0 }],
        }
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.sequences.iter().all(|sequence| sequence.goals.is_empty())
    }

    pub(crate) fn work(&self) -> Work {
        self.sequences.iter().map(Sequence::work).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.sequences.iter().map(Sequence::bytes).sum()
    }

    /// Stops working on the goals that are settled.
    pub(crate) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        self.sequences.iter_mut().for_each(|sequence| sequence.goals.retain(&is_open));
    }

    /// The pairs whose queues seem to grow in the latest states.
    pub(crate) fn growing_pairs(&self) -> Vec<PairId> {
        let mut pairs = Vec::new();
        for Attempt { fixpoint, .. } in self.sequences.iter().filter_map(|sequence| sequence.attempt.as_ref()) {
            let older = fixpoint.states().len().saturating_sub(STATES_SEEN_FOR_GROWTH);
            for state in fixpoint.states().skip(older).map(|index| fixpoint.state(index)) {
                let grows = |&slot: &Slot| fixpoint.scope.seems_to_grow(slot, fixpoint.key(&state).length(slot));
                let last = |slot: Slot| fixpoint.table.shape(state.queues[slot.index()]).front().last();
                let messages = fixpoint.scope.slots().filter(grows).filter_map(last);
                pairs.extend(messages.map(|message| fixpoint.scope.group.pair_of(message)));
            }
        }
        pairs
    }

    /// Works for about `slice`, or until it has judged a fixpoint. Conclusions are added even if it is stopped.
    pub(crate) fn run(
        &mut self,
        slice: Work,
        conclusions: &mut Vec<Conclusion>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Reason> {
        let (bytes, may_fork) = (self.bytes(), self.sequences.len() == 1);
        let running = self.sequences.iter_mut().filter(|sequence| !sequence.goals.is_empty());
        let Some(sequence) = running.min_by_key(|sequence| sequence.work()) else { return Ok(()) };

        let held_elsewhere = bytes - sequence.bytes();
        budget.held_elsewhere += held_elsewhere;
        let doubt = sequence.advance(slice, conclusions, budget);
        budget.held_elsewhere -= held_elsewhere;

        let Some((fixpoint, blamed)) = doubt? else { return Ok(()) };
        let fork = may_fork.then(|| sequence.by_counts());
        sequence.sharpen(&fixpoint, &blamed);
        if let Some(mut fork) = fork {
            fork.sharpen(&fixpoint, &blamed);
            self.sequences.push(fork);
        }
        Ok(())
    }
}

impl<'a> Sequence<'a> {
    fn work(&self) -> Work {
        self.earlier_work + self.attempt.as_ref().map_or(0, |attempt| attempt.fixpoint.work())
    }

    fn bytes(&self) -> usize {
        self.attempt.as_ref().map_or(0, |attempt| attempt.fixpoint.bytes())
    }

    fn new_attempt(&self) -> Attempt<'a> {
        let (group, scope) = (self.group, Scope::whole(self.group, Mailboxes::Exact));
        let detail = |slot| match &self.precision {
            Some(precision) => precision.detail(&scope, slot, &self.flooding),
            None => Detail::exact(group.has_skipped_message(scope.queue(slot))),
        };
        let details = scope.slots().map(detail).collect();
        Attempt {
            fixpoint: new_fixpoint(scope, details, &self.goals, self.switches, None),
            keeps_fair_executions: self.goals.has(GoalKinds::EVENTUALLY),
            next_look: FIRST_LIVENESS_LOOK,
        }
    }

    /// Returns a complete fixpoint that left some goals in doubt, with the slots that are to blame.
    fn advance(
        &mut self,
        slice: Work,
        conclusions: &mut Vec<Conclusion>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<(Fixpoint<'a>, Vec<Slot>)>, Reason> {
        let mut attempt = self.attempt.take().unwrap_or_else(|| self.new_attempt());
        let end = attempt.fixpoint.work().saturating_add(slice).min(attempt.next_look);
        let is_complete = attempt.fixpoint.run(end, budget)? == Pause::Complete;
        let mut blamed = Vec::new();
        if is_complete || attempt.fixpoint.work() >= attempt.next_look {
            if !is_complete {
                // What leads to no state that is yet to be expanded must keep the proviso already.
                attempt.fixpoint.enforce_proviso();
            }
            attempt.next_look = LIVENESS_LOOK_FACTOR.saturating_mul(attempt.fixpoint.work());
            blamed = self.judge(&attempt, is_complete, conclusions, budget)?;
        }
        if !is_complete {
            self.attempt = Some(attempt);
            return Ok(None);
        }
        self.earlier_work += attempt.fixpoint.work();
        Ok((!blamed.is_empty()).then_some((attempt.fixpoint, blamed)))
    }

    fn judge(
        &mut self,
        attempt: &Attempt<'a>,
        is_complete: bool,
        conclusions: &mut Vec<Conclusion>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Slot>, Reason> {
        let mut judge = Judge::new(&attempt.fixpoint, is_complete, attempt.keeps_fair_executions);
        let (mut blamed, mut broken) = (Vec::new(), GoalKinds::empty());
        for (id, goal) in self.goals.clone().iter() {
            // One violation settles a property, so the other claims of its kind will most likely be withdrawn.
            let Some(claim) = goal.claim().filter(|_| !goal.is(broken) || is_complete) else { continue };
            match judge.judge(goal, claim, budget)? {
                Judgement::Broken(moves) => {
                    broken |= goal.kind();
                    conclusions.push(Conclusion::Reached(id, moves));
                }
                _ if !is_complete => continue,
                Judgement::NoViolation => conclusions.push(Conclusion::Unreachable(id)),
                Judgement::NeedsEveryOrder => {
                    self.switches = self.switches.without(Reduction::SummaryStubbornSets);
                    continue;
                }
                Judgement::Doubtful(slots) => {
                    let slots = if slots.is_empty() { attempt.fixpoint.long_slots() } else { slots };
                    if !slots.is_empty() {
                        blamed.extend(slots);
                        continue;
                    }
                }
            }
            self.goals.retain(|other| other != id);
        }
        self.earlier_work += judge.work();
        Ok(blamed)
    }

    fn by_counts(&self) -> Self {
        let mut precision = self.precision.clone();
        precision.iter_mut().for_each(|precision| precision.sharpening = Sharpening::Counts);
        Self {
            goals: self.goals.clone(),
            flooding: self.flooding.clone(),
            precision,
            attempt: None,
            earlier_work: 0,
            ..*self
        }
    }

    /// Gives up if the slots cannot be made sharper.
    fn sharpen(&mut self, fixpoint: &Fixpoint<'_>, blamed: &[Slot]) {
        let is_sharper = self.precision.as_mut().is_some_and(|precision| {
            precision.sharpen_slots(
                &precision.clone(),
                &fixpoint.scope,
                [blamed, &fixpoint.long_slots()],
                &self.flooding,
            )
        });
        self.goals.retain(|_| is_sharper);
    }
}

/// It keeps every fair execution if some goal is about those.
pub(super) fn new_fixpoint<'a>(
    scope: Scope<'a>,
    details: Vec<Detail>,
    goals: &Goals<'a>,
    switches: Switches,
    sorter: Option<Sorter<'a>>,
) -> Fixpoint<'a> {
    let group = scope.group;
    let ordering = goals.iter().filter_map(|(_, goal)| goal.claim()).filter(|claim| claim.sees_any_order()).collect();
    let liveness = Liveness { ordering, guards_every_cycle: goals.has(GoalKinds::EVENTUALLY), sorter };
    let cases = group.processes().map(Case::Waits).collect();
    Fixpoint::new(scope, details, cases, Flooding::of(group).with_preludes(group), switches.given(goals.needs(group)))
        .for_liveness(liveness)
}
