//! Choosing one among the [symmetric](super::symmetry) images of a state, by sorting the symmetric processes.
//!
//! If client 1 is waiting and client 2 is idle, or the other way round, the search should store the same state. So each
//! process gets a key that describes its situation without naming it, and the processes are swapped until their keys
//! are in order. The key is a hash of what each local state and each queued message is to that process: its own, one
//! that refers to it, or nothing special.
//!
//! The keys only steer which swaps are applied, and any swap is sound. A poor key stores more states, but loses none.

use super::steps::Steps;
use super::symmetry::{self, Swap};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::Goals;
use crate::model::scope::Scope;
use crate::search::Store;
use crate::support::collections::Lists;
use crate::support::tuning::LARGE_SYMMETRY_CLASS;

#[derive(Default)]
pub(super) struct CanonicalOrder(Vec<Class>);

/// Its members are numbered from 0. An *item* is a local state, or a message counted on from those.
struct Class {
    /// Of member 0 with member 1, with member 2, and so on.
    swaps: Vec<Swap>,
    /// For each item, the members to whom it is something special, and a number for what that is.
    roles: Lists<(usize, u64)>,
}

#[derive(Default)]
pub(crate) struct Keys {
    unsorted: Vec<u64>,
    sorted: Vec<u64>,
}

impl CanonicalOrder {
    pub(super) fn new(steps: &Steps<'_>, goals: &Goals<'_>) -> Self {
        Self(symmetry::classes(steps, goals).into_iter().map(|swaps| Class { roles: roles(&swaps), swaps }).collect())
    }

    pub(super) fn class_count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn has_large_class(&self) -> bool {
        self.0.iter().any(|class| class.swaps.len() + 1 >= LARGE_SYMMETRY_CLASS)
    }

    pub(super) fn bytes(&self) -> usize {
        let bytes = |swap: &Swap| size_of_val(&*swap.locals) + size_of_val(&*swap.messages);
        self.0.iter().map(|class| class.roles.bytes() + class.swaps.iter().map(bytes).sum::<usize>()).sum()
    }

    pub(super) fn swaps(&self) -> impl Iterator<Item = &[Swap]> {
        self.0.iter().map(|class| &class.swaps[..])
    }

    /// Tells `applied` of each swap, in order.
    #[inline]
    pub(super) fn sort<'a>(
        &'a self,
        scope: &Scope<'_>,
        state: &mut Configuration,
        keys: &mut Keys,
        applied: impl FnMut(&'a Swap),
    ) {
        self.sort_any(&mut Exact { scope, state, applied }, keys);
    }

    #[inline]
    pub(super) fn sort_any<'a>(&'a self, state: &mut impl Swappable<'a>, Keys { unsorted, sorted }: &mut Keys) {
        for class in &self.0 {
            unsorted.clear();
            unsorted.resize(class.swaps.len() + 1, 0);
            state.list_items(|item, position| {
                for &(member, role) in &class.roles[item] {
                    unsorted[member] = unsorted[member].wrapping_add(role.rotate_left(position.wrapping_mul(7)));
                }
            });
            if unsorted.is_sorted() {
                continue;
            }

            sorted.clone_from(unsorted);
            sorted.sort_unstable();
            for first in 0..sorted.len() {
                if unsorted[first] == sorted[first] {
                    continue;
                }
                let is_wanted = |&other: &usize| unsorted[other] == sorted[first] && unsorted[other] != sorted[other];
                let Some(second) = (first + 1..sorted.len()).find(is_wanted) else { continue };
                unsorted.swap(first, second);
                for member in [first, second, first].into_iter().filter(|&member| member > 0) {
                    state.swap(&class.swaps[member - 1]);
                }
            }
            state.tidy();
        }
    }
}

/// A state in any form of storage.
pub(crate) trait Swappable<'a> {
    /// Gives each of its [items](Class), with its position in its queue.
    fn list_items(&self, add: impl FnMut(usize, u32));

    fn swap(&mut self, swap: &'a Swap);

    /// Called after some swaps.
    fn tidy(&mut self) {}
}

struct Exact<'s, F> {
    scope: &'s Scope<'s>,
    state: &'s mut Configuration,
    applied: F,
}

impl<'a, F: FnMut(&'a Swap)> Swappable<'a> for Exact<'_, F> {
    #[inline]
    fn list_items(&self, mut add: impl FnMut(usize, u32)) {
        self.state.control.iter().for_each(|local| add(local.index(), 0));
        for (message, position) in ExactQueues(self.scope, self.state).filled().flat_map(|queue| queue.iter().zip(0..))
        {
            add(self.scope.group.local_state_count() + message.index(), position);
        }
    }

    #[inline]
    fn swap(&mut self, swap: &'a Swap) {
        swap.apply(self.state);
        (self.applied)(swap);
    }

    #[inline]
    fn tidy(&mut self) {
        self.state.queued.sort_by_key(|&message| self.scope.slot_of(message));
    }
}

/// An item is the same to a member as another item is to another member, if some swaps map the one pair to the other.
fn roles(swaps: &[Swap]) -> Lists<(usize, u64)> {
    let (local_count, members) = (swaps[0].locals.len(), swaps.len() + 1);
    let item_count = local_count + swaps[0].messages.len();
    // The first swap, and all of them in a row, generate every order of the members.
    let generators = [&swaps[..1], swaps].map(|swaps| {
        let item_image = |item: usize| match item.checked_sub(local_count) {
            None => swaps.iter().fold(item, |local, swap| swap.locals[local].index()),
            Some(message) => local_count + swaps.iter().fold(message, |message, swap| swap.messages[message].index()),
        };
        let member_image =
            |member: usize| if member <= swaps.len() { (member + 1) % (swaps.len() + 1) } else { member };
        ((0..item_count).map(item_image).collect::<Vec<_>>(), (0..members).map(member_image).collect::<Vec<_>>())
    });

    // The orbit of each pair, named by its first.
    let mut orbits: Vec<Option<u32>> = vec![None; item_count * members];
    let mut unvisited = Vec::new();
    for first in 0..orbits.len() {
        unvisited.push(first);
        while let Some(pair) = unvisited.pop() {
            if orbits[pair].is_none() {
                orbits[pair] = Some(first as u32);
                unvisited.extend(
                    generators.iter().map(|(items, images)| items[pair / members] * members + images[pair % members]),
                );
            }
        }
    }

    let mut roles = Lists::default();
    for orbits in orbits.chunks(members) {
        let is_usual = |orbit: &&Option<u32>| 2 * orbits.iter().filter(|other| other == orbit).count() > members;
        let usual = orbits.iter().take(3).find(is_usual);
        let special = orbits.iter().enumerate().filter(|&(_, orbit)| Some(orbit) != usual);
        roles.push(special.map(|(member, orbit)| (member, Store::hash(&[1, orbit.unwrap_or(0)]))));
    }
    roles
}
