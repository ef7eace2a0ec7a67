//! The end of an execution: the sends and internal steps that lead to no further exchange.
//!
//! Those of different actors are independent, so with [lazy sends](super::run_ups) they are taken one actor at a time,
//! by only the actors that the fault or the target needs, and only while it can still come about. Without lazy sends
//! they are ordinary steps.

use super::faults::Standing;
use super::state::{Phase, State};
use super::{Exchanges, Fate, Scratch, Sent};
use crate::net::{Actor, Move, OwnMove, PairId};
use crate::search::{Controls, Halt, Link, Outcome, Sink};

impl Exchanges<'_> {
    pub(super) fn settle(&self, scratch: &mut Scratch, sink: &mut impl Sink) -> Result<(), Halt> {
        let (phase, faults) = (scratch.state.phase, self.sought.faults);
        if phase != Phase::Running || !self.is_lazy {
            return self.pursue(phase, scratch, sink);
        }
        let stalling = faults.has_stuck().then_some(Phase::Stalling);
        let jamming = self
            .net
            .actors()
            .take_while(|_| faults.has(Outcome::Unspecified))
            .map(|target| Phase::Jamming(target, None));
        let coasting = self.sought.controls.map(|_| Phase::Coasting);
        stalling.into_iter().chain(jamming).chain(coasting).try_for_each(|phase| self.pursue(phase, scratch, sink))
    }

    /// Moves whoever has to move next in this phase.
    #[inline]
    fn pursue(&self, phase: Phase, scratch: &mut Scratch, sink: &mut impl Sink) -> Result<(), Halt> {
        let (net, state) = (self.net, &scratch.state);
        if !self.is_promising(state, phase) {
            return Ok(());
        }
        let node = |actor: Actor| state.control[actor.index()];
        let mover = match (phase, self.sought.controls) {
            (Phase::Stalling, _) => {
                // An actor with a message waiting goes first, since it may show that this is not the end.
                let addressees = state.closed.iter().map(|closed| net.pair(closed.pair).receiver);
                addressees.chain(net.actors()).find(|&actor| !net.is_quiet(node(actor)))
            }
            (Phase::Jamming(target, _), _) if !net.is_quiet(node(target)) => Some(target),
            (Phase::Jamming(target, _), _) if state.standing(net, target) == Standing::Jammed => None,
            (Phase::Jamming(_, Some(pair)), _) => Some(net.pair(pair).sender),
            (Phase::Jamming(target, None), _) if net.is_contested(target) => {
                return net
                    .inbound(target)
                    .try_for_each(|pair| self.pursue(Phase::Jamming(target, Some(pair)), scratch, sink));
            }
            (Phase::Jamming(target, None), _) => {
                net.listened(node(target)).find(|&pair| state.is_open(pair)).map(|pair| net.pair(pair).sender)
            }
            (Phase::Coasting, Some(Controls::Goal(goal))) => net.actors().find(|&actor| !goal[node(actor).index()]),
            _ => return net.actors().try_for_each(|actor| self.step(actor, phase, scratch, sink)),
        };
        mover.map_or(Ok(()), |actor| self.step(actor, phase, scratch, sink))
    }

    fn step(&self, actor: Actor, phase: Phase, scratch: &mut Scratch, sink: &mut impl Sink) -> Result<(), Halt> {
        let Scratch { state, next, words, .. } = scratch;
        for own in self.net.own_moves(state.control[actor.index()]) {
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
                (next.control[actor.index()], next.phase) = (own.target(), phase);
                sink.spend(2 * next.effort(), 0)?;
                let is_causal = sent.is_none_or(|sent| next.send(self.net, sent));
                if phase == Phase::Coasting {
                    next.forget_queues();
                }
                if is_causal && self.is_promising(next, phase) {
                    let moves = || sent.map_or_else(|| vec![Move::from(own)], |sent| sent.moves().collect());
                    sink.successor(next.pack(self.net, words), Link::PLAIN, moves)?;
                }
            }
        }
        Ok(())
    }

    /// A necessary condition for the phase to get what it is after.
    #[inline]
    fn is_promising(&self, state: &State, phase: Phase) -> bool {
        match phase {
            Phase::Stalling => self.net.actors().all(|actor| self.may_stall(state, actor)),
            Phase::Jamming(target, pair) => {
                self.soon.jams(state.control[target.index()]) && self.may_be_jammed(state, target, pair)
            }
            Phase::Running | Phase::Pinned(_) | Phase::Coasting => true,
        }
    }

    fn may_stall(&self, state: &State, actor: Actor) -> bool {
        let node = state.control[actor.index()];
        match state.standing(self.net, actor) {
            Standing::Active => !self.net.is_quiet(node) && self.soon.rests(node),
            Standing::Undetermined => self.soon.jams(node) && self.may_be_jammed(state, actor, None),
            Standing::Waiting | Standing::Jammed => true,
        }
    }

    fn may_be_jammed(&self, state: &State, target: Actor, chosen: Option<PairId>) -> bool {
        let (net, node) = (self.net, state.control[target.index()]);
        let may_supply = |pair: PairId| {
            state.is_open(pair) && self.soon.sends_to(state.control[net.pair(pair).sender.index()], target)
        };
        let may_have_head = |pair: PairId| !state.is_open(pair) || may_supply(pair);
        match state.standing(net, target) {
            Standing::Active => !net.is_quiet(node) && net.inbound(target).any(may_have_head),
            Standing::Jammed => true,
            _ if net.is_contested(target) => chosen.map_or_else(|| net.inbound(target).any(may_supply), may_supply),
            _ => net.listened(node).all(may_have_head),
        }
    }
}
