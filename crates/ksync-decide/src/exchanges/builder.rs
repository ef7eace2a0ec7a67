//! Listing the atomic exchanges of a state, by backtracking.
//!
//! An exchange starts with the first send of its lowest sender and grows only on demand: a pending message pulls in its
//! receiver, and an awaited pair pulls in its sender. So every message reaches the first in the conflict graph. It is
//! finished when nothing is pending, and abandoned as soon as a part of it is finished by itself. Each is found once.

use std::ops::Range;

use smallvec::SmallVec;

use super::draft::{Choice, Draft, Stage, Undo};
use super::state::{Phase, State};
use super::{Exchanges, Fate, Sent};
use crate::net::{Actor, Edge, Internal, PairId};
use crate::search::{Halt, Sink};

/// A point of choice.
struct Fork {
    first: usize,
    untried: Range<usize>,
    taken: Option<Undo>,
}

#[derive(Default)]
pub(super) struct Builder {
    draft: Draft,
    forks: Vec<Fork>,
    choices: Vec<Choice>,
    internal: Internal,
    /// The actors that have yet to start an exchange.
    starters: Range<usize>,
    may_pin: bool,
}

impl Builder {
    pub(super) fn begin(&mut self, space: &Exchanges<'_>, state: &State) {
        self.draft.reset(state);
        self.forks.clear();
        self.choices.clear();
        self.starters = 0..state.control.len();
        self.may_pin = state.phase == Phase::Running && space.has_pins() && state.rows.head_count() == 0;
    }

    pub(super) fn next_exchange(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        sink: &mut impl Sink,
    ) -> Result<Option<&Draft>, Halt> {
        loop {
            let first = self.choices.len();
            let Some(fork) = self.forks.last_mut() else {
                let Some(starter) = self.starters.find(|&actor| !space.net.is_quiet(state.control[actor])) else {
                    return Ok(None);
                };
                self.offer_joins(space, state, Actor::new(starter), sink)?;
                self.fork(first);
                continue;
            };
            fork.taken.take().into_iter().for_each(|undo| self.draft.revert(undo));
            let Some(choice) = fork.untried.next().map(|at| self.choices[at]) else {
                self.choices.truncate(fork.first);
                self.forks.pop();
                continue;
            };
            fork.taken = Some(self.draft.apply(space.net, choice));
            if matches!(choice, Choice::Receive(message, _) if self.draft.splits_at(message)) {
                continue;
            }
            if !self.offer(space, state, sink)? {
                return Ok(Some(&self.draft));
            }
            sink.spend(4 + self.draft.messages().len() + self.choices.len() - first, size_of_val(&*self.choices))?;
            self.fork(first);
        }
    }

    #[inline]
    fn fork(&mut self, first: usize) {
        if self.choices.len() > first {
            self.forks.push(Fork { first, untried: first..self.choices.len(), taken: None });
        }
    }

    /// The actor whose send is the first of the exchange. No lower one may send.
    fn starter(&self) -> Actor {
        Actor::new(self.starters.start - 1)
    }

    /// Lists the ways to go on. Returns false if the exchange is finished.
    #[inline]
    fn offer(&mut self, space: &Exchanges<'_>, state: &State, sink: &mut impl Sink) -> Result<bool, Halt> {
        let (net, awaited) = (space.net, self.draft.awaited);
        let pending = self.draft.pending().find(|(_, edge)| awaited.is_none_or(|pair| pair == edge.pair));
        let actor = match (pending, awaited) {
            (Some((message, edge)), Some(_)) => {
                self.offer_receives(space, message, edge);
                return Ok(true);
            }
            (Some((_, edge)), None) => net.pair(edge.pair).receiver,
            (None, Some(pair)) => net.pair(pair).sender,
            (None, None) if self.draft.messages().is_empty() => self.starter(),
            (None, None) => return Ok(false),
        };
        if self.draft.line(actor).stage == Stage::Absent {
            self.offer_joins(space, state, actor, sink)?;
            return Ok(true);
        }
        if self.may_send(space, actor) {
            self.offer_sends(space, state, actor);
        }
        if pending.is_some() {
            self.offer_listening(space, state, actor);
        }
        Ok(true)
    }

    #[inline]
    fn may_send(&self, space: &Exchanges<'_>, actor: Actor) -> bool {
        self.draft.messages().len() < space.k && actor >= self.starter() && !self.draft.line(actor).has_received()
    }

    #[inline]
    fn offer_joins(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        actor: Actor,
        sink: &mut impl Sink,
    ) -> Result<(), Halt> {
        let run_ups = self.draft.run_ups.of(space, state, actor, sink)?;
        self.choices.extend(run_ups.map(|run_up| Choice::Join(actor, run_up)));
        Ok(())
    }

    #[inline]
    fn offer_sends(&mut self, space: &Exchanges<'_>, state: &State, actor: Actor) {
        let (net, Self { draft, choices, internal, may_pin, .. }) = (space.net, self);
        let (line, is_alone) = (draft.line(actor), draft.messages().is_empty());
        // Nothing leads to an unmatched message that is first on its line, so it can only be an exchange by itself.
        let may_stay = is_alone || line.last.is_some();
        let may_pin = *may_pin && may_stay && draft.pinned().is_none();
        // Unless it follows from a pin, such an exchange is part of a run-up or a step of `settling`.
        let may_leave = if is_alone { state.is_touched(actor) } else { may_stay };
        for &edge in internal.closure(net, line.node).iter().flat_map(|&node| net.sends(node)) {
            let is_open = draft.is_open(state, edge.pair);
            let mut offer = |fate| choices.push(Choice::Send(Sent { edge, fate }));
            if is_open {
                offer(Fate::Matched);
            }
            if is_open && may_pin && space.pinnable[edge.pair.index()] {
                offer(Fate::Pin);
            }
            if may_leave && !(is_alone && is_open && space.is_awaited(state, edge)) {
                space.unmatched_fates(state, edge.pair, is_open).iter().copied().for_each(offer);
            }
        }
    }

    /// Offers the next receive of an actor: of a message that is pending, or of one that is yet to be sent.
    #[inline]
    fn offer_listening(&mut self, space: &Exchanges<'_>, state: &State, actor: Actor) {
        let net = space.net;
        let is_oldest = |draft: &Draft, message: usize, pair: PairId| {
            draft.pending().find(|(_, edge)| edge.pair == pair).is_some_and(|(oldest, _)| oldest == message)
        };
        for message in 0..self.draft.messages().len() {
            let edge = self.draft.messages()[message].sent.edge;
            if net.pair(edge.pair).receiver == actor && is_oldest(&self.draft, message, edge.pair) {
                self.offer_receives(space, message, edge);
            }
        }
        if self.draft.messages().len() < space.k {
            let nodes = self.internal.closure(net, self.draft.line(actor).node);
            let mut pairs: SmallVec<[PairId; 8]> = nodes.iter().flat_map(|&node| net.listened(node)).collect();
            pairs.sort_unstable();
            pairs.dedup();
            pairs.retain(|&mut pair| {
                let sender = net.pair(pair).sender;
                sender != actor
                    && self.may_send(space, sender)
                    && space.soon.sends_to(self.draft.line(sender).node, actor)
                    && self.draft.is_open(state, pair)
                    && self.draft.pending().all(|(_, edge)| edge.pair != pair)
            });
            self.choices.extend(pairs.into_iter().map(Choice::Await));
        }
    }

    #[inline]
    fn offer_receives(&mut self, space: &Exchanges<'_>, message: usize, sent: Edge) {
        let net = space.net;
        let nodes = self.internal.closure(net, self.draft.line(net.pair(sent.pair).receiver).node);
        self.choices.extend(
            nodes
                .iter()
                .flat_map(|&node| net.receives_of(node, sent.letter))
                .map(|edge| Choice::Receive(message, edge)),
        );
    }
}
