//! [`Reduction::LazySends`](crate::Reduction::LazySends): sending unmatched messages as late as possible.
//!
//! A process that can send a message which nobody receives could do so between any two exchanges of the others. All
//! those executions have the same chart, so one of them is enough.
//!
//! An unmatched send that is an exchange by itself precedes nothing but its sender's later events. So it can be moved
//! to just before its sender's next exchange, and the chart stays the same. Such sends are called the *prefix* of that
//! exchange, and get no states of their own. Those that have no next exchange are left to
//! [`settling`](super::settling). There is one exception. After a pin, the sends of a process that has already acted
//! count towards the component, so they remain steps.

use std::ops::Range;

use smallvec::SmallVec;

use super::fate::{Fate, Sent};
use super::space::Exchanges;
use super::state::State;
use crate::model::compiled::{Edge, Group, InternalClosure, LocalState, Message, Move, PairId, Process};
use crate::search::{Halt, Visitor};
use crate::support::collections::HashSet;

/// The first send on each open pair. Its message is kept only for a head.
type Firsts = SmallVec<[(PairId, Fate, Message); 2]>;

struct SendPrefix {
    end: LocalState,
    firsts: Firsts,
    /// The prefix that this one extends, and the send that it adds.
    origin: Option<(usize, Sent)>,
}

/// The prefixs from one state, found for each process when it first needs them.
#[derive(Default)]
pub(super) struct SendPrefixes {
    all: Vec<SendPrefix>,
    by_process: Vec<Range<usize>>,
    seen: HashSet<(LocalState, Firsts)>,
    internal: InternalClosure,
}

impl SendPrefixes {
    pub(super) fn reset(&mut self, processes: usize) {
        self.all.clear();
        self.by_process.clear();
        self.by_process.resize(processes, 0..0);
    }

    /// The prefixs of a process, the empty one first. No two have the same effect.
    #[inline]
    pub(super) fn of(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        process: Process,
        visitor: &mut impl Visitor,
    ) -> Result<Range<usize>, Halt> {
        if self.by_process[process.index()].is_empty() {
            let first = self.all.len();
            let end = state.control[process.index()];
            self.all.push(SendPrefix { end, firsts: Firsts::new(), origin: None });
            if space.has_lazy_sends() && !space.group.is_quiet(end) && !state.is_touched(process) {
                self.extend(space, state, first, visitor)?;
            }
            self.by_process[process.index()] = first..self.all.len();
        }
        Ok(self.by_process[process.index()].clone())
    }

    fn extend(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        mut at: usize,
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let group = space.group;
        let Self { all, seen, internal, .. } = self;
        let start = all[at].end;
        let mut bytes = 0;
        seen.clear();

        while at < all.len() {
            for &edge in internal.closure(group, all[at].end).iter().flat_map(|&local| group.sends(local)) {
                let is_open = state.is_open(edge.pair) && all[at].firsts.iter().all(|first| first.0 != edge.pair);
                visitor.spend(8 + all[at].firsts.len(), bytes)?;
                if is_open && space.is_awaited(state, edge) {
                    continue;
                }
                for &fate in space.unmatched_fates(state, edge.pair, is_open) {
                    let sent = Sent { edge, fate };
                    let mut firsts = all[at].firsts.clone();
                    if is_open {
                        add_first(group, &mut firsts, sent);
                    }
                    if (edge.to != start || !firsts.is_empty()) && seen.insert((edge.to, firsts.clone())) {
                        bytes += 2 * (size_of::<SendPrefix>() + size_of_val(&*firsts));
                        all.push(SendPrefix { end: edge.to, firsts, origin: Some((at, sent)) });
                    }
                }
            }
            at += 1;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn end(&self, prefix: usize) -> LocalState {
        self.all[prefix].end
    }

    /// The sends of a prefix that close a pair.
    #[inline]
    pub(super) fn closing_sends(&self, prefix: usize) -> impl Iterator<Item = Sent> + '_ {
        let SendPrefix { end, firsts, .. } = &self.all[prefix];
        firsts.iter().map(|&(pair, fate, message)| Sent { edge: Edge { message, pair, to: *end }, fate })
    }

    pub(super) fn moves(&self, prefix: usize) -> impl Iterator<Item = Move> + use<> {
        let origins = std::iter::successors(self.all[prefix].origin, |&(earlier, _)| self.all[earlier].origin);
        origins.collect::<Vec<_>>().into_iter().rev().flat_map(|(_, sent)| sent.moves())
    }
}

/// Keeps the list sorted where the order cannot matter, which is between the heads of shared mailboxes.
fn add_first(group: &Group, firsts: &mut Firsts, Sent { edge, fate }: Sent) {
    let message = if fate == Fate::Head { edge.message } else { group.pair(edge.pair).messages.start };
    let commutes = |first: &(PairId, Fate, Message)| {
        first.1 != Fate::Head || !group.has_shared_mailbox(group.pair(first.0).receiver)
    };
    let new = (edge.pair, fate, message);
    let passed = firsts.iter().rev().take_while(|&first| commutes(&new) && commutes(first) && new < *first).count();
    firsts.insert(firsts.len() - passed, new);
}
