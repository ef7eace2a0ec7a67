//! Goals, split into *cases* that each speak of few processes.
//!
//! "Somebody has an unspecified reception" depends on every process, but "this process has one" depends on few. Each
//! case can be ruled out by itself, by a search that leaves the other processes out.

use super::key::Key;
use crate::model::compiled::{Group, Move, PairId, Process};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::{Ending, Goal};
use crate::model::queue_test::QueueTest;
use crate::model::queues::Queues;
use crate::model::scope::Scope;

/// A goal is reached exactly when one of its cases is.
#[derive(Clone, Copy)]
pub(super) enum Case<'a> {
    Unspecified(Process),
    Stuck(Ending, Culprit),
    /// A goal about victims has one of these for every process. It never holds, but a fixpoint that serves them all
    /// puts no process off for ever.
    Waits(Process),
    /// A goal about control states or the contents of queues, whole.
    Control(&'a Goal<'a>),
}

/// Who makes a stuck configuration one of its kind.
#[derive(Clone, Copy)]
pub(super) enum Culprit {
    Anybody,
    NotFinal(Process),
    NotEmpty(PairId),
}

impl<'a> Case<'a> {
    /// As few cases as a summary of all processes needs.
    pub(super) fn coarse(group: &Group, goal: &'a Goal<'a>) -> Vec<Self> {
        match goal {
            Goal::Stuck(ending) => vec![Self::Stuck(*ending, Culprit::Anybody)],
            Goal::Unspecified => {
                let may_be_blocked =
                    |process: &Process| group.local_states_of(*process).any(|local| group.may_be_blocked(local));
                group.processes().filter(may_be_blocked).map(Self::Unspecified).collect()
            }
            Goal::Starvation | Goal::Undeliverable => group.processes().map(Self::Waits).collect(),
            _ => vec![Self::Control(goal)],
        }
    }

    /// As many cases as let each name only one process, or one pair.
    pub(super) fn fine(group: &Group, goal: &'a Goal<'a>) -> Vec<Self> {
        match goal {
            Goal::Stuck(ending @ Ending::Deadlock) => {
                let may_hang = |&process: &Process| {
                    group.local_states_of(process).any(|local| group.may_wait(local) && !group.is_final(local))
                };
                group
                    .processes()
                    .filter(may_hang)
                    .map(|process| Self::Stuck(*ending, Culprit::NotFinal(process)))
                    .collect()
            }
            Goal::Stuck(ending @ Ending::Orphan) => {
                let pairs = (0..group.pairs().len()).map(PairId::new).filter(|&pair| group.pair(pair).send_count > 0);
                pairs.map(|pair| Self::Stuck(*ending, Culprit::NotEmpty(pair))).collect()
            }
            _ => Self::coarse(group, goal),
        }
    }

    /// Those that a localised scope starts with.
    pub(super) fn named_processes(self, group: &Group) -> Vec<Process> {
        match self {
            Self::Unspecified(process) | Self::Waits(process) | Self::Stuck(_, Culprit::NotFinal(process)) => {
                vec![process]
            }
            Self::Stuck(_, Culprit::NotEmpty(pair)) => vec![group.pair(pair).sender, group.pair(pair).receiver],
            Self::Stuck(_, Culprit::Anybody) => Vec::new(),
            Self::Control(goal) => goal.watched(group),
        }
    }

    /// The process to add to the scope after a real path that does not end in the case: one that was thought to block a
    /// queue, or else one that can still move.
    pub(super) fn missing_process(self, scope: &Scope<'_>, real_scope: &Scope<'_>, moves: &[Move]) -> Option<Process> {
        let (group, end) = (scope.group, Configuration::after(real_scope, moves)?);
        let real = ExactQueues(real_scope, &end);
        let (sender, is_missing) = (|pair| group.pair(pair).sender, |&process: &Process| !scope.has(process));
        if let Self::Unspecified(process) = self {
            let pairs = group.listened(real.local(process)).chain(group.inbound(process));
            return pairs.filter(|&pair| group.may_refuse(real.local(process), pair)).map(sender).find(is_missing);
        }
        let neighbours = scope.processes.iter().flat_map(|&process| group.inbound(process)).map(sender);
        neighbours.chain(group.processes()).filter(is_missing).find(|&process| real.may_move(process))
    }

    pub(super) fn queue_test(self) -> Option<&'a QueueTest> {
        if let Self::Control(Goal::Queues(test)) = self { Some(test) } else { None }
    }

    /// Whether some configuration with this key may be in the case.
    pub(super) fn may_hold(self, key: Key<'_>) -> bool {
        let group = key.scope.group;
        let mut processes = key.scope.processes.iter().copied();
        match self {
            Self::Unspecified(process) => key.may_be_blocked(process),
            Self::Waits(_) => false,
            Self::Control(Goal::Queues(test)) => key.may_pass(test),
            Self::Control(goal) => goal.is_reached_at(group, &key.state.control),
            Self::Stuck(..) if processes.clone().any(|process| self.is_excluded_by(key, process)) => false,
            Self::Stuck(_, Culprit::NotEmpty(pair)) => key.scope.slot(pair).is_none_or(|slot| !key.is_empty(slot)),
            Self::Stuck(Ending::Deadlock, _) => processes.any(|process| !group.is_final(key.local(process))),
            Self::Stuck(Ending::Orphan, _) => key.scope.slots().any(|slot| !key.is_empty(slot)),
            Self::Stuck(Ending::Any | Ending::AllFinal, _) => true,
        }
    }

    /// Given that the case does not hold now: whether it cannot until this process, or one that it waits for, moves.
    pub(super) fn is_excluded_by(self, key: Key<'_>, process: Process) -> bool {
        let local = key.local(process);
        match self {
            Self::Unspecified(own) | Self::Waits(own) => process == own,
            Self::Stuck(ending, culprit) => {
                let must_be_final = matches!(ending, Ending::AllFinal | Ending::Orphan);
                let must_not_be_final = matches!(culprit, Culprit::NotFinal(culprit) if culprit == process);
                let is_final = key.scope.group.is_final(local);
                (if is_final { must_not_be_final } else { must_be_final }) || !key.may_be_stuck(process)
            }
            Self::Control(Goal::Target(is_allowed) | Goal::Queues(QueueTest { is_allowed, .. })) => {
                !is_allowed[local.index()]
            }
            Self::Control(_) => false,
        }
    }

    /// Whether a run to the case, in which this step's processes do not move, still leads to it after the step.
    pub(super) fn is_kept_by(self, key: Key<'_>, step: Move) -> bool {
        let group = key.scope.group;
        step.targets().all(|to| match self {
            Self::Unspecified(own) | Self::Waits(own) => group.owner(to) != own,
            Self::Stuck(..) => false,
            Self::Control(goal) => goal.survives(group, key.local(group.owner(to)), step, to),
        })
    }
}
