//! [`Reduction::SummaryStubbornSets`](crate::Reduction::SummaryStubbornSets):
//! [partial-order reduction](crate::search::partial_order) on keys.
//!
//! The set that moves depends on the key alone. So it defines a reduced graph of *real* configurations, which the
//! fixpoint covers, and it is enough that this graph reaches each case that can be reached.
//!
//! A process waits for those that may yet send into a queue in which it looks for a head, and for its
//! [competitors](Queues::list_competitors). A run in which no member moves then changes neither the members' local
//! states nor any head that they look at. The set serves a case if that makes the case impossible. For the cases that
//! it does not serve, it must have one step that is reliable for them all.

use super::case::Case;
use super::flooding::Flooding;
use super::key::Key;
use crate::model::compiled::{Move, PairId, Process};
use crate::model::goal::Goal;
use crate::model::liveness::Claim;
use crate::model::queues::Queues;
use crate::search::partial_order::{StubbornSet, Waits};
use crate::soundness::Features;
use crate::support::tuning::step_costs;

#[derive(Clone, Copy)]
struct Situation<'a> {
    key: Key<'a>,
    cases: &'a [Case<'a>],
    /// The claims that see the order of some steps.
    ordering: &'a [&'a Claim<'a>],
    /// Whether some case depends on a mailbox being blocked.
    sees_blocking: bool,
}

impl Waits for Situation<'_> {
    fn list_awaited(self, process: Process, awaited: &mut Vec<Process>) {
        let Self { key, sees_blocking, .. } = self;
        let (group, local) = (key.scope.group, key.local(process));
        let is_empty = |pair: &PairId| key.scope.slot(*pair).is_some_and(|slot| key.head_for(local, slot).is_none());
        awaited.extend(group.listened(local).filter(is_empty).filter_map(|pair| key.active_sender(pair)));
        if sees_blocking && group.only_receives(local) && group.has_shared_mailbox(process) {
            let may_block = |pair: &PairId| is_empty(pair) && group.may_refuse(local, *pair);
            awaited.extend(group.inbound(process).filter(may_block).filter_map(|pair| key.active_sender(pair)));
        }
        key.list_competitors(process, awaited);
        for claim in self.ordering.iter().filter(|claim| claim.sees_order_at(local)) {
            awaited.extend(&claim.watched);
        }
    }
}

#[derive(Default)]
pub(super) struct Choice {
    /// The steps to take.
    pub(super) moves: Vec<Move>,
    /// The cases, by position, that the set does not serve.
    pub(super) unserved: Vec<usize>,
    /// The position among `moves` of a step that is reliable for those cases.
    pub(super) keeper: usize,
    set: StubbornSet,
    /// By process: what its steps cost, which is 0 if it has none.
    costs: Vec<usize>,
    candidates: Vec<(usize, Process)>,
}

impl Choice {
    pub(super) fn choose_all(&mut self, key: Key<'_>) {
        self.moves.clear();
        self.moves.extend(key.scope.processes.iter().flat_map(|&process| key.moves(process)));
        self.unserved.clear();
    }

    /// Chooses a cheap set that serves at least the `forced` cases.
    pub(super) fn choose(
        &mut self,
        key: Key<'_>,
        cases: &[Case<'_>],
        ordering: &[&Claim<'_>],
        forced: &[usize],
        flooding: &Flooding,
    ) {
        let sees_blocking = cases.iter().any(|case| matches!(case, Case::Unspecified(_) | Case::Stuck(..)));
        let situation = Situation { key, cases, ordering, sees_blocking };
        self.set.reset(key.scope.group.process_count());
        self.costs.resize(key.scope.group.process_count(), 0);
        self.candidates.clear();
        let has_crashes = key.scope.group.layout.has(Features::CRASHES);
        for &process in &key.scope.processes {
            let cost = key.moves(process).map(|step| cost(key, step, flooding)).sum();
            self.costs[process.index()] = cost;
            let can_move = cost > 0 && (!has_crashes || key.moves(process).any(|step| !step.is_crash()));
            self.candidates.extend(can_move.then_some((cost, process)));
        }
        self.candidates.sort_unstable();

        let mut best: Option<(usize, Process)> = None;
        for at in 0..self.candidates.len() {
            let (own_cost, seed) = self.candidates[at];
            if best.is_some_and(|(cost, _)| cost <= own_cost) {
                break;
            }
            let cost = self.grow(situation, seed, forced);
            best = best.filter(|&(least, _)| least <= cost).or(Some((cost, seed)));
        }
        let Some((_, seed)) = best else { return self.choose_all(key) };
        self.grow(situation, seed, forced);

        // Processes that cannot move, and wait for no outsider that can, may serve further cases for nothing.
        for &process in
            key.scope.processes.iter().filter(|process| self.costs[process.index()] == 0 && !self.unserved.is_empty())
        {
            let count = self.set.members().len();
            self.set.add(situation, [process]);
            if self.cost_from(count) > 0 {
                self.set.truncate(count);
            }
        }
        self.unserved.retain(|&case| !serves(&self.set, key, cases[case]));
    }

    /// The cost of all but the first members.
    fn cost_from(&self, first: usize) -> usize {
        self.set.members()[first..].iter().map(|member| self.costs[member.index()]).sum()
    }

    /// Makes the set that starts from this process, and returns its cost.
    fn grow(&mut self, situation: Situation<'_>, seed: Process, forced: &[usize]) -> usize {
        let Situation { key, cases, .. } = situation;
        self.set.truncate(0);
        self.set.add(situation, [seed]);
        forced.iter().for_each(|&case| self.serve(situation, cases[case]));
        loop {
            let movers = self.set.members().iter().filter(|member| self.costs[member.index()] > 0);
            self.moves.clear();
            self.moves.extend(movers.flat_map(|&member| key.moves(member)));
            self.unserved.clear();
            self.unserved.extend((0..cases.len()).filter(|&case| !serves(&self.set, key, cases[case])));

            let lost_by = |step: Move| self.unserved.iter().find(|&&case| !is_kept(key, cases[case], step));
            if let Some(keeper) = self.moves.iter().position(|&step| lost_by(step).is_none()) {
                self.keeper = keeper;
                return self.cost_from(0);
            }
            self.serve(situation, cases[*lost_by(self.moves[0]).expect("the first step is not reliable")]);
        }
    }

    fn serve(&mut self, situation: Situation<'_>, case: Case<'_>) {
        if serves(&self.set, situation.key, case) {
            return;
        }
        let processes = situation.key.scope.processes.iter().copied();
        match processes.clone().find(|&process| case.is_excluded_by(situation.key, process)) {
            Some(process) => self.set.add(situation, [process]),
            None => self.set.add(situation, processes.filter(|&process| is_watched(case, process))),
        }
    }
}

fn serves(set: &StubbornSet, key: Key<'_>, case: Case<'_>) -> bool {
    if let Case::Unspecified(process) | Case::Waits(process) = case {
        return set.has(process);
    }
    let processes = || key.scope.processes.iter().copied();
    processes().any(|process| set.has(process) && case.is_excluded_by(key, process))
        || processes().all(|process| set.has(process) || !is_watched(case, process))
}

/// Whether the case depends on the process at all.
fn is_watched(case: Case<'_>, process: Process) -> bool {
    match case {
        Case::Control(Goal::Test(test)) => test.watched.contains(&process),
        Case::Control(Goal::Queues(test)) => test.can_be_helped_by(process),
        _ => true,
    }
}

/// A copy would do, but its twin makes more headway.
fn is_kept(key: Key<'_>, case: Case<'_>, step: Move) -> bool {
    !matches!(step, Move::Copy(_) | Move::Crash(_)) && case.is_kept_by(key, step)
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
        Move::Internal(to) if flooding.is_prelude(to) => step_costs::FLOODING_LONG_QUEUE,
        _ => step_costs::OWN_MOVE,
    }
}
