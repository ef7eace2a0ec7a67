//! Listing the atomic exchanges that are possible in a state, by backtracking.
//!
//! Trying every set of at most k sends would mostly give exchanges that fall apart into smaller ones. So an exchange
//! starts with the first send of its lowest sender, and grows only on demand. A message that is *pending*, that is,
//! sent and yet to be received, pulls in its receiver. A process that wants to receive what has not been sent pulls in
//! the sender. In this way every message reaches the first one in the conflict graph.
//!
//! The exchange is finished when nothing is pending. It is abandoned as soon as a part of it is finished by itself,
//! since it is then not atomic. Each atomic exchange is found once.

use std::ops::Range;

use smallvec::SmallVec;

use super::fate::{Fate, Sent};
use super::partial_exchange::{Choice, PartialExchange, Stage, Undo};
use super::space::Exchanges;
use super::state::{Phase, State};
use crate::model::compiled::{Edge, InternalClosure, PairId, Process};
use crate::search::{Halt, Visitor};

/// A point of choice.
struct Fork {
    first: usize,
    untried: Range<usize>,
    taken: Option<Undo>,
}

#[derive(Default)]
pub(super) struct Builder {
    exchange: PartialExchange,
    forks: Vec<Fork>,
    choices: Vec<Choice>,
    internal: InternalClosure,
    /// The processes that have yet to start an exchange.
    starters: Range<usize>,
    may_pin: bool,
}

impl Builder {
    pub(super) fn begin(&mut self, space: &Exchanges<'_>, state: &State) {
        self.exchange.reset(state);
        self.forks.clear();
        self.choices.clear();
        self.starters = 0..state.control.len();
        self.may_pin = state.phase == Phase::Running && space.has_pins() && state.rows.head_count() == 0;
    }

    pub(super) fn next_exchange(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        visitor: &mut impl Visitor,
    ) -> Result<Option<&PartialExchange>, Halt> {
        loop {
            let first = self.choices.len();
            let Some(fork) = self.forks.last_mut() else {
                let Some(starter) = self.starters.find(|&process| !space.group.is_quiet(state.control[process])) else {
                    return Ok(None);
                };
                self.offer_joins(space, state, Process::new(starter), visitor)?;
                self.fork(first);
                continue;
            };

            if let Some(undo) = fork.taken.take() {
                self.exchange.revert(undo);
            }
            let Some(choice) = fork.untried.next().map(|at| self.choices[at]) else {
                self.choices.truncate(fork.first);
                self.forks.pop();
                continue;
            };

            fork.taken = Some(self.exchange.apply(space.group, choice));
            if matches!(choice, Choice::Receive(member, _) if self.exchange.splits_at(member)) {
                continue;
            }
            if !self.offer(space, state, visitor)? {
                return Ok(Some(&self.exchange));
            }
            visitor
                .spend(4 + self.exchange.members().len() + self.choices.len() - first, size_of_val(&*self.choices))?;
            self.fork(first);
        }
    }

    #[inline]
    fn fork(&mut self, first: usize) {
        if self.choices.len() > first {
            self.forks.push(Fork { first, untried: first..self.choices.len(), taken: None });
        }
    }

    /// The process whose send is the first of the exchange. No lower one may send.
    fn starter(&self) -> Process {
        Process::new(self.starters.start - 1)
    }

    /// Lists the ways to go on. Returns false if the exchange is finished.
    #[inline]
    fn offer(&mut self, space: &Exchanges<'_>, state: &State, visitor: &mut impl Visitor) -> Result<bool, Halt> {
        let group = space.group;
        let awaited = self.exchange.awaited;
        let pending = self.exchange.pending().find(|(_, edge)| awaited.is_none_or(|pair| pair == edge.pair));
        let process = match (pending, awaited) {
            (Some((member, edge)), Some(_)) => {
                self.offer_receives(space, member, edge);
                return Ok(true);
            }
            (Some((_, edge)), None) => group.pair(edge.pair).receiver,
            (None, Some(pair)) => group.pair(pair).sender,
            (None, None) if self.exchange.members().is_empty() => self.starter(),
            (None, None) => return Ok(false),
        };

        if self.exchange.line(process).stage == Stage::Absent {
            self.offer_joins(space, state, process, visitor)?;
            return Ok(true);
        }
        if self.may_send(space, process) {
            self.offer_sends(space, state, process);
        }
        if pending.is_some() {
            self.offer_listening(space, state, process);
        }
        Ok(true)
    }

    #[inline]
    fn may_send(&self, space: &Exchanges<'_>, process: Process) -> bool {
        self.exchange.members().len() < space.k
            && process >= self.starter()
            && !self.exchange.line(process).has_received()
    }

    #[inline]
    fn offer_joins(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        process: Process,
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let prefixes = self.exchange.prefixes.of(space, state, process, visitor)?;
        self.choices.extend(prefixes.map(|prefix| Choice::Join(process, prefix)));
        Ok(())
    }

    #[inline]
    fn offer_sends(&mut self, space: &Exchanges<'_>, state: &State, process: Process) {
        let group = space.group;
        let Self { exchange, choices, internal, may_pin, .. } = self;
        let line = exchange.line(process);
        let is_alone = exchange.members().is_empty();

        // Nothing leads to an unmatched message that is first on its line, so it can only be an exchange by itself.
        let may_stay = is_alone || line.last.is_some();
        let may_pin = *may_pin && may_stay && exchange.pinned().is_none();
        // Unless it follows from a pin, such an exchange is part of a prefix or a step of `settling`.
        let may_leave = if is_alone { state.is_touched(process) } else { may_stay };

        for &edge in internal.closure(group, line.local).iter().flat_map(|&local| group.sends(local)) {
            let is_open = exchange.is_open(state, edge.pair);
            let mut offer = |fate| choices.push(Choice::Send(Sent { edge, fate }));
            if is_open {
                offer(Fate::Matched);
            }
            if is_open && may_pin && space.may_pin(edge.pair) {
                offer(Fate::Pin);
            }
            if may_leave && !(is_alone && is_open && space.is_awaited(state, edge)) {
                space.unmatched_fates(state, edge.pair, is_open).iter().copied().for_each(offer);
            }
        }
    }

    /// Offers the next receive of a process: of a message that is pending, or of one that is yet to be sent.
    #[inline]
    fn offer_listening(&mut self, space: &Exchanges<'_>, state: &State, process: Process) {
        let group = space.group;
        let is_oldest = |exchange: &PartialExchange, member: usize, pair: PairId| {
            exchange.pending().find(|(_, edge)| edge.pair == pair).is_some_and(|(oldest, _)| oldest == member)
        };
        for member in 0..self.exchange.members().len() {
            let edge = self.exchange.members()[member].sent.edge;
            if group.pair(edge.pair).receiver == process && is_oldest(&self.exchange, member, edge.pair) {
                self.offer_receives(space, member, edge);
            }
        }

        if self.exchange.members().len() < space.k {
            let locals = self.internal.closure(group, self.exchange.line(process).local);
            let mut pairs: SmallVec<[PairId; 8]> = locals.iter().flat_map(|&local| group.listened(local)).collect();
            pairs.sort_unstable();
            pairs.dedup();
            pairs.retain(|&mut pair| {
                let sender = group.pair(pair).sender;
                sender != process
                    && self.may_send(space, sender)
                    && space.own_paths.sends_to(self.exchange.line(sender).local, process)
                    && self.exchange.is_open(state, pair)
                    && self.exchange.pending().all(|(_, edge)| edge.pair != pair)
            });
            self.choices.extend(pairs.into_iter().map(Choice::Await));
        }
    }

    #[inline]
    fn offer_receives(&mut self, space: &Exchanges<'_>, member: usize, sent: Edge) {
        let group = space.group;
        let locals = self.internal.closure(group, self.exchange.line(group.pair(sent.pair).receiver).local);
        self.choices.extend(
            locals
                .iter()
                .flat_map(|&local| group.receives_of(local, sent.message))
                .map(|edge| Choice::Receive(member, edge)),
        );
    }
}
