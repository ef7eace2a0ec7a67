//! [`Reduction::LazySends`](crate::Reduction::LazySends): sending unmatched messages as late as possible.
//!
//! An unmatched send that is an exchange by itself precedes nothing but its sender's later events. So it can move to
//! just before its sender's next exchange, and the chart stays the same. Such sends are that exchange's *run-up*, and
//! get no states of their own. Those with no next exchange are left to [`settling`](super::settling). After a pin, the
//! sends of an actor that has already acted count towards the component, so they stay steps.

use std::ops::Range;

use smallvec::SmallVec;

use super::state::State;
use super::{Exchanges, Fate, Sent};
use crate::net::{Actor, Edge, Internal, Letter, Move, Net, Node, PairId};
use crate::search::{Halt, HashSet, Sink};

/// The first send on each open pair. Its letter is kept only for a head.
type Firsts = SmallVec<[(PairId, Fate, Letter); 2]>;

struct RunUp {
    end: Node,
    firsts: Firsts,
    /// The run-up that this one extends, and the send that it adds.
    origin: Option<(usize, Sent)>,
}

/// The run-ups from one state, found for each actor when it first needs them.
#[derive(Default)]
pub(super) struct RunUps {
    all: Vec<RunUp>,
    by_actor: Vec<Range<usize>>,
    seen: HashSet<(Node, Firsts)>,
    internal: Internal,
}

impl RunUps {
    pub(super) fn reset(&mut self, actors: usize) {
        self.all.clear();
        self.by_actor.clear();
        self.by_actor.resize(actors, 0..0);
    }

    /// The run-ups of an actor, the empty one first. No two have the same effect.
    #[inline]
    pub(super) fn of(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        actor: Actor,
        sink: &mut impl Sink,
    ) -> Result<Range<usize>, Halt> {
        if self.by_actor[actor.index()].is_empty() {
            let (first, end) = (self.all.len(), state.control[actor.index()]);
            self.all.push(RunUp { end, firsts: Firsts::new(), origin: None });
            if space.is_lazy && !space.net.is_quiet(end) && !state.is_touched(actor) {
                self.extend(space, state, first, sink)?;
            }
            self.by_actor[actor.index()] = first..self.all.len();
        }
        Ok(self.by_actor[actor.index()].clone())
    }

    fn extend(
        &mut self,
        space: &Exchanges<'_>,
        state: &State,
        mut at: usize,
        sink: &mut impl Sink,
    ) -> Result<(), Halt> {
        let (net, Self { all, seen, internal, .. }) = (space.net, self);
        let (start, mut bytes) = (all[at].end, 0);
        seen.clear();
        while at < all.len() {
            for &edge in internal.closure(net, all[at].end).iter().flat_map(|&node| net.sends(node)) {
                let is_open = state.is_open(edge.pair) && all[at].firsts.iter().all(|first| first.0 != edge.pair);
                sink.spend(8 + all[at].firsts.len(), bytes)?;
                if is_open && space.is_awaited(state, edge) {
                    continue;
                }
                for &fate in space.unmatched_fates(state, edge.pair, is_open) {
                    let (sent, mut firsts) = (Sent { edge, fate }, all[at].firsts.clone());
                    if is_open {
                        add_first(net, &mut firsts, sent);
                    }
                    if (edge.to != start || !firsts.is_empty()) && seen.insert((edge.to, firsts.clone())) {
                        bytes += 2 * (size_of::<RunUp>() + size_of_val(&*firsts));
                        all.push(RunUp { end: edge.to, firsts, origin: Some((at, sent)) });
                    }
                }
            }
            at += 1;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn end(&self, run_up: usize) -> Node {
        self.all[run_up].end
    }

    /// The sends of a run-up that close a pair.
    #[inline]
    pub(super) fn closing_sends(&self, run_up: usize) -> impl Iterator<Item = Sent> + '_ {
        let RunUp { end, firsts, .. } = &self.all[run_up];
        firsts.iter().map(|&(pair, fate, letter)| Sent { edge: Edge { letter, pair, to: *end }, fate })
    }

    pub(super) fn moves(&self, run_up: usize) -> impl Iterator<Item = Move> + use<> {
        let origins = std::iter::successors(self.all[run_up].origin, |&(earlier, _)| self.all[earlier].origin);
        origins.collect::<Vec<_>>().into_iter().rev().flat_map(|(_, sent)| sent.moves())
    }
}

/// Keeps the list sorted where the order cannot matter, which is between the heads of contested mailboxes.
fn add_first(net: &Net, firsts: &mut Firsts, Sent { edge, fate }: Sent) {
    let letter = if fate == Fate::Head { edge.letter } else { net.pair(edge.pair).letters.start };
    let commutes =
        |first: &(PairId, Fate, Letter)| first.1 != Fate::Head || !net.is_contested(net.pair(first.0).receiver);
    let new = (edge.pair, fate, letter);
    let passed = firsts.iter().rev().take_while(|&first| commutes(&new) && commutes(first) && new < *first).count();
    firsts.insert(firsts.len() - passed, new);
}
