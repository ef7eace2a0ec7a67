//! The paper's procedure: a search, by whole exchanges, of the k-synchronous executions. It ends for every k.
//!
//! A step is an *atomic* exchange: at most k messages, sent and then received, that form one component of the conflict
//! graph. A message that its exchange does not receive stays unmatched, and *closes* its pair. A [`state`] is the
//! control state, the closed pairs and, under mailboxes, the [`rows`] that keep the chart causal.
//!
//! One search answers two questions. It may [`pin`] an unmatched message and follow what receiving it later would
//! close; [`growth`] then says whether k is enough. If so, it has covered every chart, and the [`faults`] and the
//! control states that it did not see cannot occur. `docs/theory.md` relates this to the paper's constructions.

mod builder;
mod dead_pins;
mod eager_receives;
mod faults;
mod growth;
mod lazy_sends;
mod own_paths;
mod partial_exchange;
mod pin;
mod rows;
mod settling;
mod state;

use bitvec::vec::BitVec;

use self::builder::Builder;
pub(crate) use self::growth::{Growth, Pump};
use self::own_paths::OwnPaths;
use self::state::{Phase, State};
use crate::Reduction;
use crate::compiled::{Edge, Group, InternalClosure, Move, PairId};
use crate::reduction::Reductions;
use crate::search::{Finding, Halt, Link, Sought, Space, StateIndex, Visitor};

/// What becomes of a message in its exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Fate {
    Matched,
    Unmatched,
    /// Unmatched, and first in its queue.
    Head,
    /// First in its queue, to be received at the very end.
    Pin,
}

#[derive(Clone, Copy, Debug)]
struct Sent {
    edge: Edge,
    fate: Fate,
}

impl Sent {
    fn moves(self) -> impl Iterator<Item = Move> {
        [Move::Send(self.edge)].into_iter().chain((self.fate == Fate::Head).then_some(Move::Head(self.edge.pair)))
    }
}

pub(crate) struct Exchanges<'a> {
    group: &'a Group,
    pub(crate) k: usize,
    sought: Sought<'a>,
    /// The pairs on which to try a pin. Empty if k is known to be enough.
    pinnable: BitVec,
    own_paths: OwnPaths,
    is_lazy: bool,
    is_eager: bool,
    drops_dead_pins: bool,
}

#[derive(Default)]
pub(crate) struct Scratch {
    state: State,
    next: State,
    builder: Builder,
    internal: InternalClosure,
    words: Vec<u32>,
}

impl<'a> Exchanges<'a> {
    pub(crate) fn new(
        group: &'a Group,
        k: usize,
        sought: Sought<'a>,
        pinnable: BitVec,
        reductions: Reductions,
    ) -> Self {
        Self {
            group,
            k,
            sought,
            pinnable,
            own_paths: OwnPaths::of(group),
            is_lazy: reductions.has(Reduction::LazySends),
            is_eager: reductions.has(Reduction::EagerReceives) && sought.controls.is_none(),
            drops_dead_pins: reductions.has(Reduction::DeadPins),
        }
    }

    pub(crate) fn has_pins(&self) -> bool {
        !self.pinnable.is_empty()
    }

    /// The fates, other than a pin, of a message that stays unmatched.
    fn unmatched_fates(&self, state: &State, pair: PairId, is_open: bool) -> &'static [Fate] {
        let receiver = self.group.pair(pair).receiver;
        if !is_open || self.sought.faults.is_empty() || matches!(state.phase, Phase::Pinned(_)) {
            &[Fate::Unmatched]
        } else if !self.group.is_contested(receiver) {
            &[Fate::Head]
        } else if state.rows.has_head(receiver) {
            &[Fate::Unmatched]
        } else {
            &[Fate::Unmatched, Fate::Head]
        }
    }

    fn take_exchanges(&self, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let Scratch { state, next, builder, internal, words } = scratch;
        builder.begin(self, state);
        while let Some(exchange) = builder.next_exchange(self, state, visitor)? {
            if !state.allows(exchange) {
                continue;
            }
            next.copy_from(state);
            visitor.spend(next.effort() * exchange.members().len(), 0)?;
            if !next.apply(self.group, exchange) {
                continue;
            }
            if !(self.drops_dead_pins && self.is_dead(next, internal)) {
                let link = Link { weight: exchange.members().len(), ..Link::PLAIN };
                visitor.successor(next.pack(self.group, words), link, || exchange.moves())?;
            }
        }
        Ok(())
    }
}

impl Space for Exchanges<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        _: StateIndex,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let state = &mut scratch.state;
        state.unpack(self.group, packed);
        visitor.spend(state.effort() + 4 * self.group.process_count(), 0)?;
        if let Phase::Pinned(pin) = state.phase {
            if let Some(edge) = state.closing_receive(self.group, &mut scratch.internal) {
                // How large the component is depends on the path here, so that is left to `growth`.
                visitor.finding(if pin.has_rs_edge { Finding::RsCycle } else { Finding::Closing }, || {
                    vec![Move::Receive(edge)]
                });
            }
            return self.take_exchanges(scratch, visitor);
        }
        self.inspect(state, visitor);
        if state.phase == Phase::Running {
            self.take_exchanges(scratch, visitor)?;
        }
        self.settle(scratch, visitor)
    }
}
