//! The end of an execution: the sends and internal steps that lead to no further exchange.
//!
//! Before a system is stuck, each process may still make some steps by itself. Those of different processes are
//! independent. So with [lazy sends](super::lazy_sends) they are taken for one process at a time, only by the processes
//! that the goal needs, and only for as long as the goal can still come about. Without lazy sends they are ordinary
//! steps.

use super::fate::{Fate, Sent};
use super::faults::Standing;
use super::space::Exchanges;
use super::state::{Phase, State};
use crate::model::compiled::{Move, OwnMove, PairId, Process};
use crate::model::goal::Goal;
use crate::search::{Halt, Link, Visitor};
use crate::soundness::GoalKinds;

pub(super) struct Settling<'a> {
    pub(super) space: &'a Exchanges<'a>,
    pub(super) state: &'a State,
    pub(super) next: &'a mut State,
    pub(super) words: &'a mut Vec<u32>,
}

impl Settling<'_> {
    pub(super) fn run(&mut self, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let space = self.space;
        if self.state.phase != Phase::Running || !space.has_lazy_sends() {
            return self.pursue(self.state.phase, visitor);
        }

        if space.goals.any(|goal| matches!(goal, Goal::Stuck(_)) || goal.is(GoalKinds::VICTIMS)) {
            self.pursue(Phase::Stalling, visitor)?;
        }
        if space.goals.has(GoalKinds::UNSPECIFIED) {
            space.group.processes().try_for_each(|target| self.pursue(Phase::Blocking(target, None), visitor))?;
        }
        if !space.seeks_faults {
            space.goals.ids().try_for_each(|goal| self.pursue(Phase::Reaching(goal), visitor))?;
        }
        Ok(())
    }

    /// Moves whoever has to move next in this phase.
    #[inline]
    fn pursue(&mut self, phase: Phase, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let Self { space, state, .. } = *self;
        let group = space.group;
        if !is_promising(space, state, phase) {
            return Ok(());
        }

        let local = |process: Process| state.control[process.index()];
        let mover = match phase {
            Phase::Stalling => {
                // A process with a message waiting goes first, since it may show that this is not the end.
                let addressees = state.closed.iter().map(|closed| group.pair(closed.pair).receiver);
                addressees.chain(group.processes()).find(|&process| !group.is_quiet(local(process)))
            }
            Phase::Blocking(target, _) if !group.is_quiet(local(target)) => Some(target),
            Phase::Blocking(target, _) if state.standing(group, target) == Standing::Blocked => None,
            Phase::Blocking(_, Some(pair)) => Some(group.pair(pair).sender),
            Phase::Blocking(target, None) if group.has_shared_mailbox(target) => {
                return group
                    .inbound(target)
                    .try_for_each(|pair| self.pursue(Phase::Blocking(target, Some(pair)), visitor));
            }
            Phase::Blocking(target, None) => {
                group.listened(local(target)).find(|&pair| state.is_open(pair)).map(|pair| group.pair(pair).sender)
            }
            Phase::Reaching(goal) => match space.goals.get(goal) {
                Some(Goal::Target(is_allowed)) => {
                    group.processes().find(|&process| !is_allowed[local(process).index()])
                }
                _ => return self.step_everybody(phase, visitor),
            },
            Phase::Running | Phase::Pinned(_) => return self.step_everybody(phase, visitor),
        };
        mover.map_or(Ok(()), |process| self.step(process, phase, visitor))
    }

    fn step_everybody(&mut self, phase: Phase, visitor: &mut impl Visitor) -> Result<(), Halt> {
        self.space.group.processes().try_for_each(|process| self.step(process, phase, visitor))
    }

    fn step(&mut self, process: Process, phase: Phase, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let Self { space, state, .. } = *self;
        for own in space.group.own_moves(state.control[process.index()]) {
            let OwnMove::Send(edge) = own else {
                self.take(process, own, None, phase, visitor)?;
                continue;
            };

            let is_open = state.is_open(edge.pair);
            if phase == Phase::Running && is_open && space.is_awaited(state, edge) {
                continue;
            }
            for &fate in space.unmatched_fates(state, edge.pair, is_open) {
                self.take(process, own, Some(fate), phase, visitor)?;
            }
        }
        Ok(())
    }

    /// `fate` is that of the message, if the move is a send.
    fn take(
        &mut self,
        process: Process,
        own: OwnMove,
        fate: Option<Fate>,
        phase: Phase,
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let (group, next) = (self.space.group, &mut *self.next);
        next.copy_from(self.state);
        next.control[process.index()] = own.target();
        next.phase = phase;
        visitor.spend(2 * next.effort(), 0)?;

        let sent = match (own, fate) {
            (OwnMove::Send(edge), Some(fate)) => Some(Sent { edge, fate }),
            _ => None,
        };
        let is_causal = sent.is_none_or(|sent| next.send(group, sent));
        if matches!(phase, Phase::Reaching(_)) {
            next.forget_queues();
        }
        if !is_causal || !is_promising(self.space, next, phase) {
            return Ok(());
        }

        let moves = || sent.map_or_else(|| vec![Move::from(own)], |sent| sent.moves().collect());
        visitor.successor(next.pack(group, self.words), Link::PLAIN, moves)
    }
}

/// A necessary condition for the phase to get what it is after.
#[inline]
fn is_promising(space: &Exchanges<'_>, state: &State, phase: Phase) -> bool {
    match phase {
        Phase::Stalling => space.group.processes().all(|process| may_stall(space, state, process)),
        Phase::Blocking(target, pair) => {
            space.own_paths.may_block(state.control[target.index()]) && may_be_blocked(space, state, target, pair)
        }
        Phase::Running | Phase::Pinned(_) | Phase::Reaching(_) => true,
    }
}

fn may_stall(space: &Exchanges<'_>, state: &State, process: Process) -> bool {
    let local = state.control[process.index()];
    match state.standing(space.group, process) {
        Standing::Active => !space.group.is_quiet(local) && space.own_paths.rests(local),
        Standing::Undetermined => space.own_paths.may_block(local) && may_be_blocked(space, state, process, None),
        Standing::Waiting | Standing::Blocked => true,
    }
}

fn may_be_blocked(space: &Exchanges<'_>, state: &State, target: Process, chosen: Option<PairId>) -> bool {
    let group = space.group;
    let local = state.control[target.index()];
    let may_supply = |pair: PairId| {
        state.is_open(pair) && space.own_paths.sends_to(state.control[group.pair(pair).sender.index()], target)
    };
    let may_have_head = |pair: PairId| !state.is_open(pair) || may_supply(pair);

    match state.standing(group, target) {
        Standing::Active => !group.is_quiet(local) && group.inbound(target).any(may_have_head),
        Standing::Blocked => true,
        _ if group.has_shared_mailbox(target) => {
            chosen.map_or_else(|| group.inbound(target).any(may_supply), may_supply)
        }
        _ => group.listened(local).all(may_have_head),
    }
}
