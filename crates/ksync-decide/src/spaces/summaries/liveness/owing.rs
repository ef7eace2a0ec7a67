//! The states in which the target of a claim is owed, each with a shortest way there.

use std::collections::VecDeque;

use super::super::fixpoint::Fixpoint;
use super::super::transitions::MoveId;
use crate::model::compiled::Move;
use crate::model::liveness::Claim;
use crate::search::StateIndex;

/// A state, and whether the execution that got there owes the target.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Visit(StateIndex, bool);

impl Visit {
    fn index(self) -> usize {
        2 * self.0.index() + usize::from(self.1)
    }
}

pub(super) struct Owing {
    /// Nearest first.
    pub(super) states: Vec<StateIndex>,
    first: Visit,
    /// By visit. That of the first one means nothing.
    came_from: Vec<Option<(Visit, MoveId)>>,
}

impl Owing {
    pub(super) const BYTES_PER_STATE: usize = 2 * size_of::<Option<(Visit, MoveId)>>() + 16;

    pub(super) fn of(fixpoint: &Fixpoint<'_>, claim: &Claim<'_>) -> Self {
        let mut control = Vec::new();
        let marks = fixpoint.states().map(|state| {
            fixpoint.load_control(state, &mut control);
            (claim.is_trigger(&control), claim.is_target(&control))
        });
        let marks: Vec<(bool, bool)> = marks.collect();
        let enter = |state: StateIndex, was_owing: bool| {
            let (is_trigger, is_target) = marks[state.index()];
            Visit(state, (was_owing || is_trigger) && !is_target)
        };

        let first = enter(StateIndex::new(0), claim.is_triggered_at_start());
        let mut owing = Self { states: Vec::new(), first, came_from: vec![None; 2 * marks.len()] };
        owing.came_from[first.index()] = Some((first, MoveId::new(0)));
        let mut frontier = VecDeque::from([first]);
        while let Some(visit @ Visit(state, is_owing)) = frontier.pop_front() {
            owing.states.extend(is_owing.then_some(state));
            for (step, to) in fixpoint.transitions.from(state) {
                let next = enter(to, is_owing);
                if owing.came_from[next.index()].is_none() && (next.1 || !claim.is_triggered_at_start()) {
                    owing.came_from[next.index()] = Some((visit, step));
                    frontier.push_back(next);
                }
            }
        }
        owing
    }

    /// The moves to one of its states.
    pub(super) fn way_to(&self, fixpoint: &Fixpoint<'_>, state: StateIndex) -> Vec<Move> {
        let (mut moves, mut visit) = (Vec::new(), Visit(state, true));
        while let Some((before, step)) = self.came_from[visit.index()].filter(|_| visit != self.first) {
            moves.push(fixpoint.transitions.step(step));
            visit = before;
        }
        moves.reverse();
        moves
    }
}
