//! All that the operations of one search work on.

use std::ops::Range;

use super::cache::Call;
use super::effects::Effects;
use super::events::{self, Event, EventId, Opening, Turn};
use super::forest::{Allowance, Forest, Level, Node, Value};
use super::starts::{Play, Start};
use super::variables::Variables;
use crate::model::compiled::Group;
use crate::model::goal::Goals;
use crate::soundness::reduction::Reductions;
use crate::support::budget::Budget;
use crate::support::collections::HashMap;
use crate::support::tuning::Work;

pub(super) struct Space<'a> {
    pub(super) group: &'a Group,
    pub(super) forest: Forest,
    pub(super) variables: Variables<'a>,
    pub(super) effects: Effects,
    pub(super) events: Vec<Event>,
    /// By local state.
    pub(super) is_resting: Vec<bool>,
    /// By level: the events whose highest change is there.
    pub(super) events_by_level: Vec<Vec<EventId>>,
    pub(super) starts: Vec<Start>,
    pub(super) start_positions: HashMap<(Play, Level, Value), Range<usize>>,
    /// By queue: the events that remove a message from it.
    pub(super) receives: Vec<Vec<EventId>>,
    /// How often the set of restricted events has changed.
    pub(super) restrictions: usize,
    /// For each saturation that was paused, how far it had got.
    pub(super) paused: HashMap<Call, Node>,
}

impl<'a> Space<'a> {
    pub(super) fn new(variables: Variables<'a>, goals: &Goals<'_>, reductions: Reductions) -> Self {
        let (group, mut effects) = (variables.scope.group, Effects::new());
        let (events, is_resting) = events::of(&variables, goals, reductions, &mut effects);

        let mut events_by_level = vec![Vec::new(); variables.domains.len()];
        let mut receives = vec![Vec::new(); group.layout.queues().len()];
        for (event, id) in events.iter().zip((0..).map(EventId::new)) {
            events_by_level[effects.get(event.effect).level.index()].push(id);
            if let (Opening::Receive(slot), Turn::Always | Turn::IfFirst) = (event.opening, event.turn) {
                receives[variables.scope.queue(slot).index()].push(id);
            }
        }
        let mut forest = Forest::new();
        forest.work = 100 * group.size() as Work;
        let (starts, start_positions, paused) = Default::default();
        Self {
            group,
            forest,
            variables,
            effects,
            events,
            is_resting,
            events_by_level,
            starts,
            start_positions,
            receives,
            restrictions: 0,
            paused,
        }
    }

    /// Lets the operations do about `slice` more work, and take `room` more bytes.
    pub(super) fn allow(&mut self, slice: Work, room: usize, budget: &Budget<'_>) {
        let (work, bytes) = (self.forest.work.saturating_add(slice), self.forest.bytes().saturating_add(room));
        self.forest.allow(Allowance { work, bytes, alarm: budget.alarm.clone() });
    }

    pub(super) fn work(&self) -> Work {
        self.forest.work + self.variables.table.work
    }

    /// How many nodes and values it has stored.
    pub(super) fn size(&self) -> usize {
        self.forest.node_count() + self.variables.value_count
    }

    pub(super) fn bytes(&self) -> usize {
        self.forest.bytes() + self.variables.bytes() + self.effects.bytes() + size_of_val(&*self.starts)
    }
}
