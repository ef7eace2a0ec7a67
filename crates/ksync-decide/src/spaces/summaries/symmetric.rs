//! Storing one of the summarised states that differ only by the order of symmetric processes.
//!
//! No symbol may have a tag, and all queues that a swap maps to each other must be equally sharp.

use std::sync::Arc;

use super::key::State;
use super::table::{Summary, Table};
use crate::model::compiled::{Message, Process};
use crate::model::scope::{Scope, Slot};
use crate::spaces::atomic_steps::{Keys, Swap, Swappable, SymmetricClaims};
use crate::support::collections::HashMap;
use crate::support::tuning::Work;

pub(super) struct Sorter<'a> {
    pub(super) claims: Arc<SymmetricClaims<'a>>,
    /// A swap goes by its second process.
    images: HashMap<(Process, Summary), Summary>,
    keys: Keys,
    queues: Vec<Summary>,
}

struct Sorting<'s, 'a> {
    scope: &'s Scope<'a>,
    table: &'s mut Table,
    state: &'s mut State,
    images: &'s mut HashMap<(Process, Summary), Summary>,
    queues: &'s mut Vec<Summary>,
}

impl<'a> Sorter<'a> {
    pub(super) fn new(claims: Arc<SymmetricClaims<'a>>) -> Self {
        Self { claims, images: HashMap::default(), keys: Keys::default(), queues: Vec::new() }
    }

    pub(super) fn sort(&mut self, scope: &Scope<'_>, table: &mut Table, state: &mut State) {
        let Self { claims, images, keys, queues } = self;
        claims.sort(&mut Sorting { scope, table, state, images, queues }, keys);
    }

    /// The process, with all that it can trade places with.
    pub(super) fn class_of(&self, process: Process) -> Vec<Process> {
        let members =
            |swaps: &[Swap]| swaps.iter().map(|swap| swap.processes[1]).chain([swaps[0].processes[0]]).collect();
        self.claims
            .classes()
            .map(members)
            .find(|class: &Vec<_>| class.contains(&process))
            .unwrap_or_else(|| vec![process])
    }

    pub(super) fn bytes(&self) -> usize {
        self.claims.bytes() + 32 * self.images.len()
    }
}

impl Swappable<'_> for Sorting<'_, '_> {
    fn list_items(&self, mut add: impl FnMut(usize, u32)) {
        self.state.control.iter().for_each(|local| add(local.index(), 0));
        for &queue in self.state.queues.iter().filter(|queue| !queue.is_empty()) {
            let shape = self.table.shape(queue);
            for (symbol, position) in shape.prefix.iter().chain(&shape.last).zip(0..) {
                add(self.scope.group.local_state_count() + symbol.message.index(), position);
            }
        }
    }

    fn swap(&mut self, swap: &Swap) {
        let Self { scope, table, state, images, queues } = self;
        state.control.iter_mut().for_each(|local| *local = swap.locals[local.index()]);
        state.control.swap(swap.processes[0].index(), swap.processes[1].index());

        let rename = |message: Message| swap.messages[message.index()];
        queues.clear();
        queues.resize(state.queues.len(), Summary::EMPTY);
        for (&queue, slot) in state.queues.iter().zip((0..).map(Slot::new)).filter(|(queue, _)| !queue.is_empty()) {
            let image = images.entry((swap.processes[1], queue)).or_insert_with(|| table.renamed(queue, rename));
            queues[scope.slot_of(rename(scope.messages(slot).start)).index()] = *image;
        }
        std::mem::swap(&mut state.queues, *queues);
        table.work += (4 + state.control.len() + state.queues.len()) as Work;
    }
}
