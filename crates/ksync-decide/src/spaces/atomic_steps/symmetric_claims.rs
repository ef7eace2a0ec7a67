//! Joined steps and symmetry, as the proofs of [liveness](crate::spaces::summaries) use them.
//!
//! A claim about one voter names that voter, so only the others may trade places. But the same claim about each other
//! voter is its image, and needs no proof of its own.

use super::canonical_order::{CanonicalOrder, Keys, Swappable};
use super::passing::Losses;
use super::slicing::Slice;
use super::steps::Steps;
use super::symmetry::{self, Swap};
use crate::model::compiled::{Group, LocalState, Move};
use crate::model::goal::{Goal, GoalId, Goals};
use crate::model::scope::{Mailboxes, Scope};
use crate::soundness::reduction::Reductions;

pub(crate) struct SymmetricClaims<'a> {
    steps: Steps<'a>,
    /// Its swaps leave each of the representatives as it is.
    order: CanonicalOrder,
    pub(crate) representatives: Goals<'a>,
    /// Each other goal, with the representative that it is an image of.
    pub(crate) images: Vec<(GoalId, GoalId)>,
}

impl<'a> SymmetricClaims<'a> {
    /// `None` if no processes can trade places.
    pub(crate) fn find(group: &'a Group, goals: &Goals<'a>, reductions: Reductions) -> Option<Self> {
        let steps = Steps::new(Scope::whole(group, Mailboxes::Exact), goals, &Slice::whole(group), reductions);
        let mut images = Vec::new();
        for swap in
            Some(symmetry::classes(&steps, &Goals::default())).filter(|classes| !classes.is_empty())?.iter().flatten()
        {
            let [of_first, of_other] = swap.processes.map(|process| {
                goals.iter().filter(move |(_, goal)| goal.claim().is_some_and(|claim| claim.watched == [process]))
            });
            for (id, goal) in of_other {
                let original = of_first.clone().find(|(_, first)| is_image(&steps, swap, first, goal));
                images.extend(original.map(|(original, _)| (id, original)));
            }
        }
        let mut representatives = goals.clone();
        representatives.retain(|id| images.iter().all(|&(image, _)| image != id));
        let order = CanonicalOrder::new(&steps, &representatives);
        (order.class_count() > 0).then_some(Self { steps, order, representatives, images })
    }

    /// For each class of processes, the swaps of its first with each of the others.
    pub(crate) fn classes(&self) -> impl Iterator<Item = &[Swap]> {
        self.order.swaps()
    }

    pub(crate) fn sort<'s>(&'s self, state: &mut impl Swappable<'s>, keys: &mut Keys) {
        self.order.sort_any(state, keys);
    }

    /// Each choice of losses for the sends that follow a move, by each process that takes part in it.
    pub(crate) fn losses(&self, first: Move) -> impl Iterator<Item = [Losses; 2]> + use<> {
        let mut each = first.targets().map(|to| self.steps.losses(Move::Internal(to)).collect::<Vec<_>>());
        let [own, partner] = [(); 2].map(|()| each.next().unwrap_or_else(|| vec![Losses::default()]));
        own.into_iter().flat_map(move |own| partner.clone().into_iter().map(move |partner| [own, partner]))
    }

    /// The sends and internal steps that follow a move at once.
    pub(crate) fn moves_after(&self, first: Move, losses: [Losses; 2]) -> impl Iterator<Item = Move> {
        first.targets().zip(losses).flat_map(|(to, losses)| self.steps.moves_from(Move::Internal(to), losses).skip(1))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.steps.bytes() + self.order.bytes()
    }
}

/// For two claims that each watch one of the swapped processes, and no other.
fn is_image(steps: &Steps<'_>, swap: &Swap, goal: &Goal<'_>, other: &Goal<'_>) -> bool {
    let group = steps.group;
    let marks = |goal: &Goal<'_>, local: LocalState| {
        let mut control: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
        control[group.owner(local).index()] = local;
        goal.claim().map(|claim| (claim.is_triggered_at_start(), claim.is_trigger(&control), claim.is_target(&control)))
    };
    let mut stored = group.local_states_of(swap.processes[0]).filter(|&local| steps.is_stored(local));
    goal.kind() == other.kind() && stored.all(|local| marks(goal, local) == marks(other, swap.locals[local.index()]))
}
