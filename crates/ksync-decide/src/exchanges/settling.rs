//! The end of an execution: the sends and internal steps that lead to no further exchange.
//!
//! Those of different processes are independent, so with [lazy sends](super::lazy_sends) they are taken one process at a time,
//! by only the processes that the fault or the target needs, and only while it can still come about. Without lazy sends
//! they are ordinary steps.

use super::faults::Standing;
use super::state::{Phase, State};
use super::{Exchanges, Fate, Scratch, Sent};
use crate::compiled::{Move, OwnMove, PairId, Process};
use crate::search::{Controls, Halt, Link, Outcome, Visitor};

impl Exchanges<'_> {
    pub(super) fn settle(&self, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let (phase, faults) = (scratch.state.phase, self.sought.faults);
        if phase != Phase::Running || !self.is_lazy {
            return self.pursue(phase, scratch, visitor);
        }
        let stalling = faults.has_stuck().then_some(Phase::Stalling);
        let jamming = self
            .group
            .processes()
            .take_while(|_| faults.has(Outcome::Unspecified))
            .map(|target| Phase::Jamming(target, None));
        let reaching = self.sought.controls.map(|_| Phase::Reaching);
        stalling.into_iter().chain(jamming).chain(reaching).try_for_each(|phase| self.pursue(phase, scratch, visitor))
    }

    /// Moves whoever has to move next in this phase.
    #[inline]
    fn pursue(&self, phase: Phase, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let (group, state) = (self.group, &scratch.state);
        if !self.is_promising(state, phase) {
            return Ok(());
        }
        let local = |process: Process| state.control[process.index()];
        let mover = match (phase, self.sought.controls) {
            (Phase::Stalling, _) => {
                // A process with a message waiting goes first, since it may show that this is not the end.
                let addressees = state.closed.iter().map(|closed| group.pair(closed.pair).receiver);
                addressees.chain(group.processes()).find(|&process| !group.is_quiet(local(process)))
            }
            (Phase::Jamming(target, _), _) if !group.is_quiet(local(target)) => Some(target),
            (Phase::Jamming(target, _), _) if state.standing(group, target) == Standing::Jammed => None,
            (Phase::Jamming(_, Some(pair)), _) => Some(group.pair(pair).sender),
            (Phase::Jamming(target, None), _) if group.is_contested(target) => {
                return group
                    .inbound(target)
                    .try_for_each(|pair| self.pursue(Phase::Jamming(target, Some(pair)), scratch, visitor));
            }
            (Phase::Jamming(target, None), _) => {
                group.listened(local(target)).find(|&pair| state.is_open(pair)).map(|pair| group.pair(pair).sender)
            }
            (Phase::Reaching, Some(Controls::Goal(goal))) => {
                group.processes().find(|&process| !goal[local(process).index()])
            }
            _ => return group.processes().try_for_each(|process| self.step(process, phase, scratch, visitor)),
        };
        mover.map_or(Ok(()), |process| self.step(process, phase, scratch, visitor))
    }

    fn step(
        &self,
        process: Process,
        phase: Phase,
        scratch: &mut Scratch,
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let Scratch { state, next, words, .. } = scratch;
        for own in self.group.own_moves(state.control[process.index()]) {
            let (edge, fates) = match own {
                OwnMove::Internal(_) => (None, &[Fate::Unmatched][..]),
                OwnMove::Send(edge)
                    if phase == Phase::Running && state.is_open(edge.pair) && self.is_awaited(state, edge) =>
                {
                    continue;
                }
                OwnMove::Send(edge) => (Some(edge), self.unmatched_fates(state, edge.pair, state.is_open(edge.pair))),
            };
            for &fate in fates {
                let sent = edge.map(|edge| Sent { edge, fate });
                next.copy_from(state);
                (next.control[process.index()], next.phase) = (own.target(), phase);
                visitor.spend(2 * next.effort(), 0)?;
                let is_causal = sent.is_none_or(|sent| next.send(self.group, sent));
                if phase == Phase::Reaching {
                    next.forget_queues();
                }
                if is_causal && self.is_promising(next, phase) {
                    let moves = || sent.map_or_else(|| vec![Move::from(own)], |sent| sent.moves().collect());
                    visitor.successor(next.pack(self.group, words), Link::PLAIN, moves)?;
                }
            }
        }
        Ok(())
    }

    /// A necessary condition for the phase to get what it is after.
    #[inline]
    fn is_promising(&self, state: &State, phase: Phase) -> bool {
        match phase {
            Phase::Stalling => self.group.processes().all(|process| self.may_stall(state, process)),
            Phase::Jamming(target, pair) => {
                self.own_paths.jams(state.control[target.index()]) && self.may_be_jammed(state, target, pair)
            }
            Phase::Running | Phase::Pinned(_) | Phase::Reaching => true,
        }
    }

    fn may_stall(&self, state: &State, process: Process) -> bool {
        let local = state.control[process.index()];
        match state.standing(self.group, process) {
            Standing::Active => !self.group.is_quiet(local) && self.own_paths.rests(local),
            Standing::Undetermined => self.own_paths.jams(local) && self.may_be_jammed(state, process, None),
            Standing::Waiting | Standing::Jammed => true,
        }
    }

    fn may_be_jammed(&self, state: &State, target: Process, chosen: Option<PairId>) -> bool {
        let (group, local) = (self.group, state.control[target.index()]);
        let may_supply = |pair: PairId| {
            state.is_open(pair) && self.own_paths.sends_to(state.control[group.pair(pair).sender.index()], target)
        };
        let may_have_head = |pair: PairId| !state.is_open(pair) || may_supply(pair);
        match state.standing(group, target) {
            Standing::Active => !group.is_quiet(local) && group.inbound(target).any(may_have_head),
            Standing::Jammed => true,
            _ if group.is_contested(target) => chosen.map_or_else(|| group.inbound(target).any(may_supply), may_supply),
            _ => group.listened(local).all(may_have_head),
        }
    }
}
