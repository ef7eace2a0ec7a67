//! [`Reduction::Localisation`](crate::Reduction::Localisation): summarising only the processes that a case needs.
//!
//! A process that is left out may have sent, at any time, any message that it has a transition for, and need have sent
//! none. What is sent to it is dropped. Take any execution and keep the steps of the processes that are left in: that
//! is an execution of this smaller system, with the same local states and the same queues between them. A case [may
//! hold](Case::may_hold) there if it holds in the whole, since that test assumes the worst of whoever is left out.
//!
//! A case starts with the processes that it names, and gains one whenever a path counts on that one doing what it does
//! not. So a claim about two voters is proved with those two and their leader, however many others there are.

use super::case::{Case, Culprit};

use super::scope::Scope;
use crate::model::compiled::{Group, Move, PairId, Process};
use crate::model::goal::{Ending, Goal};
use crate::model::ordered_queues::Configuration;

/// The cases of a goal, each with the processes that it names.
pub(super) fn cases<'a>(group: &Group, goal: &'a Goal<'a>) -> Vec<Case<'a>> {
    match goal {
        Goal::Stuck(Ending::Deadlock) => {
            let may_hang = |process: &Process| {
                group.local_states_of(*process).any(|local| group.is_quiet(local) && !group.is_final(local))
            };
            group
                .processes()
                .filter(may_hang)
                .map(|process| Case::Stuck(Ending::Deadlock, Culprit::NotFinal(process)))
                .collect()
        }
        Goal::Stuck(Ending::Orphan) => {
            let pairs = (0..group.pairs().len()).map(PairId::new).filter(|&pair| group.pair(pair).send_count > 0);
            pairs.map(|pair| Case::Stuck(Ending::Orphan, Culprit::NotEmpty(pair))).collect()
        }
        _ => Case::coarse(group, goal),
    }
}

pub(super) fn named_processes(group: &Group, case: Case<'_>) -> Vec<Process> {
    match case {
        Case::Unspecified(process) | Case::Waits(process) | Case::Stuck(_, Culprit::NotFinal(process)) => vec![process],
        Case::Stuck(_, Culprit::NotEmpty(pair)) => vec![group.pair(pair).sender, group.pair(pair).receiver],
        Case::Stuck(_, Culprit::Anybody) => Vec::new(),
        Case::Control(goal) => goal.watched(group),
    }
}

/// The process to take in next, after a path to the case that is faithful to the queues in scope.
pub(super) fn missing_process(scope: &Scope<'_>, case: Case<'_>, moves: &[Move]) -> Option<Process> {
    let group = scope.group;
    let is_missing = |process: &Process| !scope.has(*process);
    let receives = moves.iter().rev().filter(|step| matches!(step, Move::Receive(_))).filter_map(|step| step.edge());
    let supposed_senders = receives.map(|edge| group.pair(edge.pair).sender);

    let real = Configuration::after(group, moves);
    let senders = |process: Process| group.inbound(process).map(|pair| group.pair(pair).sender);
    let suspects: Vec<Process> = match (case, &real) {
        (Case::Unspecified(process), Some(real)) => {
            let local = real.control[process.index()];
            let refused =
                group.listened(local).chain(group.inbound(process)).filter(|&pair| group.may_refuse(local, pair));
            refused.map(|pair| group.pair(pair).sender).collect()
        }
        (_, Some(real)) => {
            let neighbours = scope.processes.iter().flat_map(|&process| senders(process));
            neighbours.chain(group.processes()).filter(|&process| real.is_enabled(group, process)).collect()
        }
        (_, None) => Vec::new(),
    };
    supposed_senders.chain(suspects).find(is_missing)
}
