//! In every fair execution, each configuration that is a trigger is, or is followed by, one in the target.

use std::collections::HashMap;
use std::ops::Range;

use ksync_automata::msc::ProcessId;
use ksync_automata::{Configuration, Execution, System};

use super::can_reach::CanReach;
use super::condition::Condition;
use super::livelock;
use super::liveness::{MOST_SHOWN, home};
use super::specification::Specification;
use crate::evidence::witness::{History, ProvedVictim, Run, Violation, Witness, is_fair_loop, without_needless_turns};
use crate::model::compiled::Group;
use crate::model::goal::Goal;
use crate::model::liveness::{Claim, Trigger};
use crate::soundness::GoalKinds;
use crate::support::tuning::{MOST_LOOP_STARTS, MOST_SHORTER_LOOPS};

/// When the target is owed.
#[derive(Clone)]
pub(crate) enum Owed {
    Once,
    AgainAndAgain,
    After(Condition),
}

#[derive(Clone)]
pub(crate) struct Eventually {
    owed: Owed,
    target: Condition,
    watched: Vec<ProcessId>,
}

impl Eventually {
    pub(crate) fn new(owed: Owed, target: Condition) -> Self {
        let mut watched = target.processes();
        if let Owed::After(trigger) = &owed {
            watched.extend(trigger.processes().into_iter().filter(|id| !target.processes().contains(id)));
        }
        Self { owed, target, watched }
    }

    pub(crate) fn has_target_of(&self, other: &CanReach) -> bool {
        self.target.is_same_as(&other.target)
    }

    /// How many steps the execution takes until it owes the target for the rest of it, if it does.
    fn owes_from(&self, execution: &Execution) -> Option<usize> {
        let update = |since: Option<usize>, steps: usize, now: &Configuration| {
            let is_trigger = match &self.owed {
                Owed::Once => steps == 0,
                Owed::AgainAndAgain => true,
                Owed::After(trigger) => trigger.holds_in(now.control()),
            };
            since.or(is_trigger.then_some(steps)).filter(|_| !self.target.holds_in(now.control()))
        };
        let mut now = execution.system().start();
        let mut since = update(None, 0, &now);
        for (&step, steps) in execution.steps().iter().zip(1..) {
            now.step(step).ok()?;
            since = if now.is_mid_rendezvous() { since } else { update(since, steps, &now) };
        }
        since
    }

    /// Its target, and the trigger if it has one.
    fn describe(&self, system: &System) -> String {
        match &self.owed {
            Owed::After(trigger) => {
                format!("{}, which is owed after {}", self.target.describe(system), trigger.describe(system))
            }
            Owed::Once | Owed::AgainAndAgain => self.target.describe(system),
        }
    }

    fn loop_witness(&self, mut execution: Execution, mut start: usize) -> Option<Witness> {
        let shows_it = |execution: &Execution, start| {
            self.owes_from(execution).is_some_and(|since| since <= start) && is_fair_loop(execution, start)
        };
        if !shows_it(&execution, start) {
            return None;
        }

        let system = execution.system().clone();
        let shorter = earlier_loops(&execution, start).into_iter().take(MOST_SHORTER_LOOPS).find_map(|turn| {
            let shorter = Execution::replay(&system, execution.steps()[..turn.end].iter().copied()).ok()?;
            shows_it(&shorter, turn.start).then_some((shorter, turn.start))
        });
        (execution, start) = shorter.unwrap_or((execution, start));

        let explanation = format!(
            "The loop is fair, and can be repeated for ever: {}. It never gets to {}.",
            livelock::what_recurs(&execution, start),
            self.describe(&system)
        );
        Some(Witness::new(History::new(execution), Violation::Livelock { start }, Vec::new(), explanation))
    }
}

/// The stretches that come back to their control state, and are no longer than the loop from `start`. Those that end
/// first come first. A search's loop may repeat itself, or start later than it has to.
fn earlier_loops(execution: &Execution, start: usize) -> Vec<Range<usize>> {
    let (mut control, mut loops) = (execution.system().start().control().to_vec(), Vec::new());
    let mut visits = HashMap::from([(control.clone(), vec![0])]);
    for (step, end) in execution.steps().iter().zip(1..) {
        control[step.process.index()] = step.transition.to;
        let starts = visits.entry(control.clone()).or_default();
        loops.extend(starts.iter().rev().take(MOST_LOOP_STARTS).map(|&earlier| earlier..end));
        starts.push(end);
    }
    loops.retain(|turn| turn.len() <= execution.steps().len() - start);
    loops
}

impl Specification for Eventually {
    fn kinds(&self) -> GoalKinds {
        GoalKinds::EVENTUALLY
    }

    fn goal(&self, group: &Group) -> Option<Goal<'_>> {
        group.origin.process(home(&self.watched))?;
        let trigger = match &self.owed {
            Owed::Once => Trigger::Start,
            Owed::AgainAndAgain => Trigger::Always,
            Owed::After(trigger) => Trigger::When(trigger.test(group)?),
        };
        Some(Goal::Avoidable(Claim::new(group, trigger, self.target.test(group)?)))
    }

    /// The witness has to be fair to the other groups too.
    fn goal_of_others(&self, group: &Group) -> Option<Goal<'_>> {
        group.origin.process(home(&self.watched)).is_none().then(|| Goal::Avoidable(Claim::impossible(group)))
    }

    fn ties(&self) -> &[ProcessId] {
        &self.watched
    }

    /// For an execution that ends stuck.
    fn witness(&self, execution: Execution, _: Option<ProvedVictim>) -> Option<Witness> {
        let shows_it =
            |execution: &Execution| execution.end().enabled().is_empty() && self.owes_from(execution).is_some();
        let history = History::new(Some(without_needless_turns(execution, shows_it)).filter(shows_it)?);

        let end = history.execution().end();
        let waiting = self.watched.first().map(|&id| format!(": {}", end.situation(id))).unwrap_or_default();
        let explanation = format!("Nobody can move{waiting}. So it never gets to {}.", self.describe(end.system()));
        let shown = || self.watched.iter().copied().take(MOST_SHOWN);
        let culprits = shown().flat_map(|id| history.heads(id)).collect();
        Some(Witness::new(history, Violation::Stopped, culprits, explanation).showing_states(shown()))
    }

    fn witness_of_runs(&self, system: &System, runs: &[Run<'_>]) -> Option<Witness> {
        let (execution, start) = Run::realise_with_loops(system, runs)?;
        if start == execution.steps().len() {
            self.witness(execution, None)
        } else {
            self.loop_witness(execution, start)
        }
    }
}
