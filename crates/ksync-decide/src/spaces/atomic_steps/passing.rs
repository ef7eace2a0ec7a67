//! The local states that a search need not store.
//!
//! A send is *free* if its slot has no capacity and no other writer. A local state is *passing* if all that it can do
//! is one free send or one internal step, and that spoils no goal. Such a transition can be moved earlier, right up to
//! the previous one of its process, because a free send disables nothing and changes the order of no queue. And an
//! execution that ends in a goal with a process in a passing state is still in the goal after that transition. So no
//! goal is lost if passing states are never stored. This is Lipton's reduction (*Reduction: a method of proving
//! properties of parallel programs*, 1975).
//!
//! A free send on a lossy queue has a twin that loses its message, and leads to the same state. A state with just those
//! two is passing as well, since either can be moved in this way. A step then comes in one form for each choice of losses.
//!
//! This holds on every network. An early message takes nothing from a state that defers, since it stands behind any head
//! that the state has. A state that can crash has a second transition, and so is not passing. A rendezvous is no free
//! send, but free sends may follow it on both sides.

use super::slicing::Slice;
use crate::model::compiled::{Edge, Group, LocalState, Move};
use crate::model::goal::Goals;
use crate::model::scope::Scope;
use crate::support::tuning::{MOST_ATOMIC_LOSSES, MOST_ATOMIC_SENDS};

/// Which of the sends that may be lost in a step are lost: a bit for each, the first send lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Losses(u32);

/// All that a passing state does.
#[derive(Clone, Copy)]
struct Onward {
    step: Move,
    /// The twin that loses its message.
    lost: Option<Move>,
}

/// By local state.
pub(super) struct PassingStates(Vec<Option<Onward>>);

impl PassingStates {
    pub(super) fn none(group: &Group) -> Self {
        Self(vec![None; group.local_state_count()])
    }

    /// As many as leave the steps few and short enough.
    pub(super) fn find(scope: &Scope<'_>, goals: &Goals<'_>, slice: &Slice) -> Self {
        let group = scope.group;
        let mut passing = Self(group.local_states().map(|local| onward(scope, goals, slice, local)).collect());
        passing.break_loops();
        if !passing.has_short_steps(group) {
            passing.0.iter_mut().for_each(|onward| *onward = onward.filter(|onward| onward.lost.is_none()));
        }
        if passing.has_short_steps(group) { passing } else { Self::none(group) }
    }

    pub(super) fn has(&self, local: LocalState) -> bool {
        self.0[local.index()].is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn after(&self, first: Move) -> impl Iterator<Item = Onward> {
        let next = |last: Move| self.0[last.target()?.index()];
        std::iter::successors(next(first), move |last| next(last.step))
    }

    /// Each choice of losses for the sends that follow this move.
    pub(super) fn losses(&self, first: Move) -> impl Iterator<Item = Losses> + use<> {
        (0..1 << self.after(first).filter(|onward| onward.lost.is_some()).count()).map(Losses)
    }

    /// The moves that follow this one.
    pub(super) fn moves_after(&self, first: Move, Losses(mut losses): Losses) -> impl Iterator<Item = Move> {
        self.after(first).map(move |Onward { step, lost }| {
            let is_lost = losses % 2 == 1;
            losses >>= u32::from(lost.is_some());
            lost.filter(|_| is_lost).unwrap_or(step)
        })
    }

    /// Whether the joined steps would have few enough moves in all. Many steps can share one long run of passing states.
    fn has_short_steps(&self, group: &Group) -> bool {
        let mut firsts = group.local_states().filter(|&local| !self.has(local)).flat_map(|local| group.moves(local));
        let spend = |left: usize, first| {
            let (length, losses) =
                (self.after(first).count(), self.after(first).filter(|onward| onward.lost.is_some()).count());
            left.checked_sub((1 + length) << Some(losses).filter(|&losses| losses <= MOST_ATOMIC_LOSSES)?)
        };
        firsts.try_fold(MOST_ATOMIC_SENDS, spend).is_some()
    }

    /// A loop of passing states needs one that is stored.
    fn break_loops(&mut self) {
        let mut walked_from = vec![None; self.0.len()];
        for start in 0..self.0.len() {
            let mut at = start;
            while let (None, Some(to)) = (walked_from[at], self.0[at].and_then(|onward| onward.step.target())) {
                walked_from[at] = Some(start);
                at = to.index();
            }
            if walked_from[at] == Some(start) {
                self.0[at] = None;
            }
        }
    }
}

fn onward(scope: &Scope<'_>, goals: &Goals<'_>, slice: &Slice, local: LocalState) -> Option<Onward> {
    let group = scope.group;
    let has_one_writer = |slot| scope.pairs(slot).len() == 1;
    let is_free = |pair| group.layout.carrier(pair).capacity.is_none() && scope.slot(pair).is_none_or(has_one_writer);
    let mut moves = slice.moves(group, local);
    let is_lost = |send: Edge| group.kind(send.message).is_lost;
    let (step, lost) = match (moves.next()?, moves.next(), moves.next()) {
        (step @ Move::Internal(_), None, _) => (step, None),
        (step @ Move::Send(send), None, _) if is_free(send.pair) => (step, None),
        (step @ Move::Send(send), Some(lost @ Move::Internal(_)), None) if is_free(send.pair) => (step, Some(lost)),
        (Move::Send(first), Some(Move::Send(second)), None) if is_lost(first) != is_lost(second) => {
            let (send, lost) = if is_lost(first) { (second, first) } else { (first, second) };
            (Some(Move::Send(send)).filter(|_| is_free(send.pair))?, Some(Move::Send(lost)))
        }
        _ => return None,
    };
    let to = step.target().filter(|&to| lost.is_none_or(|lost| lost.target() == Some(to)))?;
    let keeps_goals = !goals.any(|goal| !goal.survives(group, local, step, to));
    (keeps_goals && local != group.initial(group.owner(local))).then_some(Onward { step, lost })
}
