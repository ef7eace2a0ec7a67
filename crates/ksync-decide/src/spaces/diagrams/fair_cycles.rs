//! The configurations from which a fair execution may stay in a set for ever.
//!
//! Take those that such an execution visits infinitely often. Each can reach all others, and a step that meets any
//! [duty](crate::model::fairness) that is raised among them. So a configuration is dropped if it raises a duty and cannot
//! get to such a step within what is left. In the same way, an event that raises one is no longer taken from there. This
//! is repeated until nothing changes, after Emerson and Lei. If nothing is left, there is no such execution.
//!
//! Steps are not joined here and mailboxes are whole, so the values of a configuration say just which steps it enables.

use super::effects::EffectId;
use super::events::{Event, EventId, Opening};
use super::forest::{Level, Node, Pausable};
use super::space::Space;
use super::starts::Play;
use super::variables::Variable;
use crate::model::compiled::Move;
use crate::model::fairness::Duties;

/// The events that have to do with one duty.
#[derive(Clone, Default)]
pub(super) struct Parties {
    pub(super) raising_if_enabled: Vec<EventId>,
    pub(super) raising_if_taken: Vec<EventId>,
    pub(super) meeting: Vec<EventId>,
}

#[derive(Clone)]
pub(super) struct FairCycles {
    pub(super) left: Node,
    /// By event: the configurations that it may be taken from, unless it may from all.
    sources: Vec<Option<Node>>,
    /// The last is looked at next.
    pub(super) duties: Vec<Parties>,
    /// How many have been looked at since anything was dropped.
    tried: usize,
}

impl FairCycles {
    /// No configuration of the set may be stuck.
    pub(super) fn new(space: &mut Space<'_>, set: Node) -> Self {
        let numbers = Duties::new(space.group);
        let mut duties = vec![Parties::default(); numbers.count()];
        for (event, id) in
            space.events.iter().zip((0..).map(EventId::new)).filter(|(event, _)| event.opening != Opening::Crash)
        {
            let step = as_move(space, event);
            numbers.of_movers(step).for_each(|duty| duties[duty.index()].raising_if_enabled.push(id));
            numbers.met_by(step).into_iter().for_each(|duty| duties[duty.index()].meeting.push(id));
            // Only a summary could be read for ever without being refilled.
            let is_exact = matches!(event.opening, Opening::Receive(slot)
                if !space.variables.domain(space.variables.level(Variable::Slot(slot))).is_doubtful);
            numbers
                .raised_by(step)
                .filter(|_| !is_exact)
                .into_iter()
                .for_each(|duty| duties[duty.index()].raising_if_taken.push(id));
        }
        duties.retain(|duty| !duty.raising_if_enabled.is_empty() || !duty.raising_if_taken.is_empty());
        space.events.iter_mut().for_each(|event| event.is_restricted = false);
        space.restrictions += 1;
        Self { left: set, sources: vec![None; space.events.len()], duties, tried: 0 }
    }

    /// A part of the set that has every fair cycle in it.
    pub(super) fn finish(&mut self, space: &mut Space<'_>) -> Pausable<Node> {
        while self.left != Node::EMPTY && self.tried < self.duties.len() {
            let has_dropped = self.drop_for(space, self.duties[self.duties.len() - 1].clone())?;
            self.tried = if has_dropped { 0 } else { self.tried + 1 };
            self.duties.rotate_right(1);
        }
        Ok(self.left)
    }

    /// Says whether it has dropped anything.
    fn drop_for(&mut self, space: &mut Space<'_>, duty: Parties) -> Pausable<bool> {
        let meeting = self.before_any(space, &duty.meeting, self.left)?;
        let able = self.leading_to(space, meeting)?;
        let unable = space.forest.difference(self.left, able)?;
        let effects: Vec<EffectId> =
            duty.raising_if_enabled.iter().map(|event| space.events[event.index()].effect).collect();
        let dropped = space.enabling_any(unable, effects)?;

        let mut restricted = Vec::new();
        for &event in &duty.raising_if_taken {
            let sources = self.before_any(space, &[event], self.left)?;
            let fewer = space.forest.intersection(sources, able)?;
            restricted.extend((fewer != sources).then_some((event, fewer)));
        }
        self.left = space.forest.difference(self.left, dropped)?;
        for &(event, sources) in &restricted {
            self.sources[event.index()] = Some(sources);
            space.restrictions += usize::from(!std::mem::replace(&mut space.events[event.index()].is_restricted, true));
        }
        Ok(dropped != Node::EMPTY || !restricted.is_empty())
    }

    /// What is left of the configurations from which one of the events may be taken into the target.
    pub(super) fn before_any(&self, space: &mut Space<'_>, events: &[EventId], target: Node) -> Pausable<Node> {
        events.iter().try_fold(Node::EMPTY, |found, event| {
            let sources = space.forest.intersection(self.sources[event.index()].unwrap_or(self.left), self.left)?;
            let more =
                space.preimage(Play::Possible, space.events[event.index()].effect, Level::ROOT, target, sources)?;
            space.forest.union(found, more)
        })
    }

    /// By event: the part of a set that a fair cycle may take it from.
    pub(super) fn sources_within(&self, space: &mut Space<'_>, set: Node) -> Pausable<Vec<Node>> {
        let of_event = |(at, sources): (usize, &Option<Node>)| match Play::Possible.counts(&space.events[at]) {
            true => space.forest.intersection(sources.unwrap_or(set), set),
            false => Ok(Node::EMPTY),
        };
        self.sources.iter().enumerate().map(of_event).collect()
    }

    /// What is left of the configurations from which a fair cycle may get to the target.
    pub(super) fn leading_to(&self, space: &mut Space<'_>, mut target: Node) -> Pausable<Node> {
        let restricted: Vec<EventId> =
            (0..self.sources.len()).filter(|&at| self.sources[at].is_some()).map(EventId::new).collect();
        loop {
            target = space.attractor(Play::Unrestricted(space.restrictions), Level::ROOT, target, self.left)?;
            let more = if target == self.left { target } else { self.before_any(space, &restricted, target)? };
            let larger = space.forest.union(target, more)?;
            if std::mem::replace(&mut target, larger) == larger {
                return Ok(target);
            }
        }
    }
}

/// One of the moves of an event. All have the same duties.
fn as_move(space: &Space<'_>, event: &Event) -> Move {
    let route = &event.routes[0];
    match event.opening {
        Opening::Rendezvous(message, reader) => {
            Move::Rendezvous { message, sender: route.to, receiver: space.group.initial(reader) }
        }
        _ => route.steps[0].taken,
    }
}
