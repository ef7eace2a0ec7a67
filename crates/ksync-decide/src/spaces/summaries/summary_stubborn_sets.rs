//! [`Reduction::SummaryStubbornSets`](crate::Reduction::SummaryStubbornSets): partial-order reduction on keys.
//!
//! The set that moves depends on the key alone. So it defines a reduced graph of *real* configurations, which the
//! fixpoint covers, and it is enough that this graph reaches each case that can be reached.
//!
//! A process *waits for* those that may yet send into an empty queue that it looks at, for those that may send into
//! a shared slot that it is about to send into, and for the readers of a queue that it looks at or finds full. Take a
//! set that waits for no outsider, and a run from here to a case. If a member moves in the run, its first step can be
//! moved to the front, which leaves a shorter run. Otherwise the run changes neither the members' local states nor any
//! head that they look at. The set *serves* a case if that makes such a run impossible. For the cases that it does not
//! serve, it must have one step that [keeps](Case::is_kept_by) them all, so that the run is still there after it. The
//! [ignoring proviso](super::ignoring_proviso) sees that following such steps leads, for each case, to a set that
//! serves it.

use super::case::Case;
use super::flooding::Flooding;
use super::key::Key;
use crate::model::compiled::{Move, PairId, Process};
use crate::model::goal::Goal;
use crate::support::collections::BitRow;
use crate::support::tuning::step_costs;

#[derive(Default)]
pub(super) struct StubbornSet {
    /// The steps to take.
    pub(super) moves: Vec<Move>,
    /// The cases, by position, that the set does not serve.
    pub(super) unserved: Vec<usize>,
    /// The position among `moves` of a step that keeps those cases.
    pub(super) keeper: usize,
    /// By process: what its steps cost, which is 0 if it has none, and whom it waits for.
    costs: Vec<usize>,
    awaited: Vec<Vec<Process>>,
    members: Vec<u64>,
    unvisited: Vec<Process>,
    candidates: Vec<(usize, Process)>,
}

impl StubbornSet {
    pub(super) fn choose_all(&mut self, key: Key<'_>) {
        self.moves.clear();
        self.moves.extend(key.scope.processes.iter().flat_map(|&process| key.moves(process)));
        self.unserved.clear();
    }

    /// Chooses a cheap set that serves at least the `forced` cases.
    pub(super) fn choose(&mut self, key: Key<'_>, cases: &[Case<'_>], forced: &[usize], flooding: &Flooding) {
        self.survey(key, cases, flooding);

        let mut best: Option<(usize, Process)> = None;
        for at in 0..self.candidates.len() {
            let (own_cost, seed) = self.candidates[at];
            if best.is_some_and(|(cost, _)| cost <= own_cost) {
                break;
            }
            let cost = self.grow(key, seed, cases, forced);
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, seed));
            }
        }

        let Some((_, seed)) = best else { return self.choose_all(key) };
        self.grow(key, seed, cases, forced);
        self.add_the_harmless(key);
        self.list_unserved(key, cases);
    }

    fn survey(&mut self, key: Key<'_>, cases: &[Case<'_>], flooding: &Flooding) {
        let count = key.scope.group.process_count();
        self.costs.resize(count, 0);
        self.awaited.resize(count, Vec::new());
        self.candidates.clear();

        let sees_blocking = cases.iter().any(|case| matches!(case, Case::Unspecified(_) | Case::Stuck(..)));
        for &process in &key.scope.processes {
            let cost = key.moves(process).map(|step| cost(key, step, flooding)).sum();
            self.costs[process.index()] = cost;
            if cost > 0 {
                self.candidates.push((cost, process));
            }
            list_awaited(key, process, sees_blocking, &mut self.awaited[process.index()]);
        }
        self.candidates.sort_unstable();
    }

    /// Makes the set that starts from this process, and returns its cost.
    fn grow(&mut self, key: Key<'_>, seed: Process, cases: &[Case<'_>], forced: &[usize]) -> usize {
        self.members.clear();
        self.members.resize(key.scope.group.process_count().div_ceil(64), 0);
        self.moves.clear();

        let mut cost = self.add(key, seed);
        for &case in forced {
            cost += self.serve(key, cases[case]);
        }
        loop {
            self.list_unserved(key, cases);
            let keeps_all = |&step: &Move| self.unserved.iter().all(|&case| is_kept(key, cases[case], step));
            if let Some(keeper) = self.moves.iter().position(keeps_all) {
                self.keeper = keeper;
                return cost;
            }
            let lost = self.unserved.iter().find(|&&case| !is_kept(key, cases[case], self.moves[0]));
            cost += self.serve(key, cases[*lost.expect("the first step is no keeper")]);
        }
    }

    /// Adds a process with all that it waits for, and returns what that costs.
    fn add(&mut self, key: Key<'_>, process: Process) -> usize {
        let mut cost = 0;
        self.unvisited.push(process);
        while let Some(process) = self.unvisited.pop() {
            if !self.members.has(process.index()) {
                self.members.add(process.index());
                cost += self.costs[process.index()];
                if self.costs[process.index()] > 0 {
                    self.moves.extend(key.moves(process));
                }
                self.unvisited.extend(&self.awaited[process.index()]);
            }
        }
        cost
    }

    fn serve(&mut self, key: Key<'_>, case: Case<'_>) -> usize {
        if self.serves(key, case) {
            return 0;
        }
        let processes = key.scope.processes.iter().copied();
        match processes.clone().find(|&process| case.is_excluded_by(key, process)) {
            Some(process) => self.add(key, process),
            None => processes.filter(|&process| is_watched(case, process)).map(|process| self.add(key, process)).sum(),
        }
    }

    fn serves(&self, key: Key<'_>, case: Case<'_>) -> bool {
        let is_member = |process: Process| self.members.has(process.index());
        if let Case::Unspecified(process) | Case::Waits(process) = case {
            return is_member(process);
        }
        let processes = || key.scope.processes.iter().copied();
        processes().any(|process| is_member(process) && case.is_excluded_by(key, process))
            || processes().all(|process| is_member(process) || !is_watched(case, process))
    }

    fn list_unserved(&mut self, key: Key<'_>, cases: &[Case<'_>]) {
        let mut unserved = std::mem::take(&mut self.unserved);
        unserved.clear();
        unserved.extend((0..cases.len()).filter(|&case| !self.serves(key, cases[case])));
        self.unserved = unserved;
    }

    /// Adds the processes that cannot move and wait only for members or each other. That serves cases for nothing.
    fn add_the_harmless(&mut self, key: Key<'_>) {
        let mut outsiders: Vec<Process> = Vec::new();
        for &process in &key.scope.processes {
            if !self.members.has(process.index()) && self.costs[process.index()] == 0 {
                self.members.add(process.index());
                outsiders.push(process);
            }
        }

        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            outsiders.retain(|process| {
                let stays = self.awaited[process.index()].iter().all(|other| self.members.has(other.index()));
                if !stays {
                    self.members.discard(process.index());
                    has_changed = true;
                }
                stays
            });
        }
    }
}

/// Whether the case depends on the process at all.
fn is_watched(case: Case<'_>, process: Process) -> bool {
    match case {
        Case::Control(Goal::Test(test)) => test.watched.contains(&process),
        Case::Control(Goal::Queues(test)) => test.can_be_helped_by(process),
        _ => true,
    }
}

fn is_kept(key: Key<'_>, case: Case<'_>, step: Move) -> bool {
    let group = key.scope.group;
    step.target().is_some_and(|to| case.is_kept_by(key.local(group.owner(to)), step, group))
}

fn cost(key: Key<'_>, step: Move, flooding: &Flooding) -> usize {
    let slot = step.edge().and_then(|edge| key.scope.slot(edge.pair));
    let lengthens = || slot.is_some_and(|slot| key.head(slot).is_some());
    match step {
        Move::Receive(_) if slot.is_some_and(|slot| key.has_tail(slot)) => step_costs::RECEIVE_FROM_LONG_QUEUE,
        Move::Receive(_) if slot.is_some() => step_costs::RECEIVE,
        Move::Receive(_) => step_costs::FLOODING,
        Move::Send(edge) if flooding.has(edge) && lengthens() => step_costs::FLOODING_LONG_QUEUE,
        Move::Send(edge) if flooding.has(edge) => step_costs::FLOODING,
        Move::Send(_) if lengthens() => step_costs::SEND_TO_LONG_QUEUE,
        _ => step_costs::OWN_MOVE,
    }
}

fn list_awaited(key: Key<'_>, process: Process, sees_blocking: bool, awaited: &mut Vec<Process>) {
    let (scope, group) = (key.scope, key.scope.group);
    let local = key.local(process);
    let active_sender = |pair: &PairId| {
        let pair = group.pair(*pair);
        (pair.sender != process && group.may_send_to(key.local(pair.sender), pair.receiver)).then_some(pair.sender)
    };
    let is_empty = |pair: &PairId| scope.slot(*pair).is_some_and(|slot| key.is_empty(slot));

    awaited.clear();
    awaited.extend(group.listened(local).filter(is_empty).filter_map(|pair| active_sender(&pair)));
    let other_readers = |pair: PairId| {
        let readers = group.layout.carrier(pair).readers.iter().copied();
        readers.filter(move |&reader| reader != process && group.may_read(key.local(reader), pair))
    };
    for (queue, edges) in group.receives_by_queue(local) {
        let pairs = &group.layout.queue(queue).pairs;
        if sees_blocking && pairs.len() > 1 && group.only_receives(local) {
            let may_be_blocked = |pair: &&PairId| is_empty(pair) && group.may_refuse(local, **pair);
            awaited.extend(pairs.iter().filter(may_be_blocked).filter_map(active_sender));
        }
        awaited.extend(other_readers(edges[0].pair));
    }
    for edge in group.sends(local) {
        awaited.extend(scope.slot(edge.pair).into_iter().flat_map(|slot| scope.pairs(slot)).filter_map(active_sender));
        if key.is_full(edge.pair) {
            awaited.extend(other_readers(edge.pair));
        }
    }
}
