//! The steps between visited states, for what can never happen after one.

use std::ops::ControlFlow;

use super::visited::VisitId;
use crate::support::collections::{Lists, Tarjan};

/// The successors of each state, given in the order of the states.
#[derive(Debug, Default)]
pub struct Graph {
    successors: Lists<VisitId>,
    /// By state: whether it also has a step that leaves the graph.
    has_exit: Vec<bool>,
}

impl Graph {
    /// Adds the next state.
    pub fn push(&mut self, successors: impl IntoIterator<Item = VisitId>, has_exit: bool) {
        self.successors.push(successors);
        self.has_exit.push(has_exit);
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.successors.bytes() + self.has_exit.len()
    }

    /// Gives each component, with whether no step leaves it. Every state must have been added.
    pub fn each_component<B>(&self, mut visit: impl FnMut(&[VisitId], bool) -> ControlFlow<B>) -> ControlFlow<B> {
        let (mut is_done, mut members) = (vec![false; self.has_exit.len()], Vec::new());
        let successors =
            |state: usize, list: &mut Vec<usize>| list.extend(self.successors[state].iter().map(|next| next.index()));
        Tarjan::each(self.has_exit.len(), successors, |component| {
            let stays = |&state: &usize| {
                !self.has_exit[state] && self.successors[state].iter().all(|next| !is_done[next.index()])
            };
            let is_bottom = component.iter().all(stays);
            component.iter().for_each(|&state| is_done[state] = true);
            members.clear();
            members.extend(component.iter().map(|&state| VisitId::new(state)));
            visit(&members, is_bottom)
        })
    }
}
