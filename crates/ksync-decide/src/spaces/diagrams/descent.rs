//! Real moves to a set of configurations.
//!
//! The set is widened in *layers*, each by the configurations from which one event may lead into the last. The run then
//! starts in the initial configuration, and always takes the event of the first layer that it is in.
//!
//! Where the summaries are exact, that leads down the layers. Elsewhere an event may have another outcome on the real
//! queues than the one that was hoped for: a queue is not yet full, say. The run then goes on from where it really is,
//! and so repeats a loop until the hope comes true. It gives up after more steps than it would take to fill every queue.

use std::collections::VecDeque;

use super::events::{EventId, Opening};
use super::forest::{Level, Node, Pausable, Value};
use super::space::Space;
use super::starts::Play;
use super::variables::{Change, Contents, Domain, Variable};
use crate::model::compiled::Move;
use crate::model::scope::Access;
use crate::spaces::summaries::{Shape, Symbol};
use crate::support::tuning::{DESCENT_STEPS_PER_PLACE, MOST_DESCENT_STEPS};

pub(super) struct Descent {
    reachable: Node,
    target: Node,
    /// Each includes those before it.
    layers: Vec<(Node, EventId)>,
    /// How many events have been tried in all, and how many had been when the last layer was added.
    tries: usize,
    last_success: usize,
    /// By level: where the run is.
    values: Vec<Value>,
    real: Vec<RealContents>,
    moves: Vec<Move>,
    events_taken: usize,
}

/// What a variable that is no process really holds.
#[derive(Clone, Default)]
struct RealContents {
    symbols: VecDeque<Symbol>,
    count: usize,
}

impl Descent {
    pub(super) fn new(space: &Space<'_>, target: Node, reachable: Node) -> Self {
        let values = space.variables.initial_values();
        let real = vec![RealContents::default(); values.len()];
        let (layers, moves) = Default::default();
        Self { reachable, target, layers, tries: 0, last_success: 0, values, real, moves, events_taken: 0 }
    }

    /// The moves are real for the slots of the scope. `None` if it has found none.
    pub(super) fn finish(&mut self, space: &mut Space<'_>) -> Pausable<Option<Vec<Move>>> {
        let capacities = space.variables.domains.iter().filter_map(|domain| Some(domain.lengths?.capacity));
        let places = capacities.fold(self.values.len(), usize::saturating_add);
        let most_repeats = places.saturating_mul(DESCENT_STEPS_PER_PLACE * space.group.process_count());

        while !space.forest.contains(self.target, &self.values) {
            space.forest.spend(4 * self.values.len())?;
            let first = self.layers.partition_point(|&(layer, _)| !space.forest.contains(layer, &self.values));
            let goes_on = match self.layers.get(first) {
                Some(&(_, event)) => self.take(space, event, self.layer_before(first))?,
                None => self.add_layer(space)?,
            };
            if !goes_on || self.events_taken > self.layers.len() + most_repeats.min(MOST_DESCENT_STEPS) {
                return Ok(None);
            }
        }
        Ok(Some(std::mem::take(&mut self.moves)))
    }

    fn layer_before(&self, position: usize) -> Node {
        position.checked_sub(1).map_or(self.target, |before| self.layers[before].0)
    }

    /// Returns false if no event adds anything.
    fn add_layer(&mut self, space: &mut Space<'_>) -> Pausable<bool> {
        let (last, count) = (self.layer_before(self.layers.len()), space.events.len());
        while self.tries < self.last_success + count {
            let event = EventId::new(count - 1 - self.tries % count);
            let (effect, counts) =
                (space.events[event.index()].effect, Play::Anything.counts(&space.events[event.index()]));
            let before =
                if counts { space.preimage(Play::Anything, effect, Level::ROOT, last, self.reachable)? } else { last };
            let layer = space.forest.union(last, before)?;
            self.tries += 1;
            if layer != last {
                self.layers.push((layer, event));
                self.last_success = self.tries;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes the event in a way that may lead to the `nearer` set. Returns false if the real queues have no such step.
    fn take(&mut self, space: &mut Space<'_>, event: EventId, nearer: Node) -> Pausable<bool> {
        let (effect, here) = (space.events[event.index()].effect, space.forest.singleton(&self.values));
        let image = space.image::<false>(effect, Level::ROOT, here)?;
        let hoped = space.forest.intersection(image, nearer)?;
        let hoped = space.forest.first(hoped);
        let Some(moves) = self.moves_of(space, event, &hoped) else { return Ok(false) };
        self.moves.extend(moves);
        self.events_taken += 1;

        for part in space.effects.parts(effect).collect::<Vec<_>>() {
            let (at, change) = (part.level.index(), space.effects.change(part.change));
            if matches!(change, Change::Control(_))
                || matches!(change, Change::PutOrNot(_)) && hoped[at] == self.values[at]
            {
                self.values[at] = hoped[at];
                continue;
            }
            let (variables, real) = (&mut space.variables, &mut self.real[at]);
            real.apply(change, variables.domains[at].is_set(&variables.scope));

            let choice = space.effects.choices(part, self.values[at], variables).start;
            let domain = variables.domain(part.level);
            let is_real = |value: &&Value| {
                let contents = domain.values[value.index()];
                real.fits(domain, contents, variables.table.shape(contents.summary))
            };
            let Some(&value) = space.effects.outcomes(choice).iter().find(is_real) else { return Ok(false) };
            self.values[at] = value;
        }
        Ok(true)
    }

    fn moves_of(&self, space: &Space<'_>, event: EventId, hoped: &[Value]) -> Option<Vec<Move>> {
        let (event, variables) = (&space.events[event.index()], &space.variables);
        let local = |values: &[Value], process| {
            Some(values.get(variables.level(Variable::Process(process)).index())?.local_state())
        };
        let (from, to) = (local(&self.values, event.process)?, local(hoped, event.process)?);
        if let Opening::Rendezvous(message, reader) = event.opening {
            return Some(vec![Move::Rendezvous { message, sender: to, receiver: local(hoped, reader)? }]);
        }

        let leaves_queue_alone = |send: Move| {
            let Access::Writes(slot) = variables.scope.access(send) else { return true };
            let at = variables.level(Variable::Slot(slot)).index();
            hoped[at] == self.values[at]
        };
        let route = event.routes.iter().find(|route| (route.from, route.to) == (from, to))?;
        Some(
            route
                .steps
                .iter()
                .map(|step| step.instead.filter(|_| leaves_queue_alone(step.taken)).unwrap_or(step.taken))
                .collect(),
        )
    }
}

impl RealContents {
    fn apply(&mut self, change: &Change, is_set: bool) {
        match change {
            Change::Put(_) | Change::PutOrNot(_) if is_set && self.count > 0 => {}
            Change::Put(symbol) | Change::PutOrNot(symbol) => {
                self.symbols.push_back(*symbol);
                self.count += 1;
            }
            Change::Take(head) => {
                let oldest = self.symbols.iter().position(|symbol| symbol.message == head.message);
                self.count -= usize::from(oldest.and_then(|at| self.symbols.remove(at)).is_some());
            }
            Change::CountUp => self.count += 1,
            Change::CountDown => self.count -= 1,
            Change::Control(_) | Change::Offers(_) | Change::HasRoom | Change::IsEmpty => {}
        }
    }

    /// Among the outcomes of one change, that is true of just one.
    fn fits(&self, domain: &Domain, contents: Contents, shape: &Shape) -> bool {
        let mut firsts = Vec::new();
        for &symbol in self.symbols.iter().skip(shape.prefix.len()).take_while(|_| !shape.firsts.is_empty()) {
            firsts.extend((!firsts.contains(&symbol)).then_some(symbol));
        }
        domain.lengths.is_none_or(|lengths| lengths.of(self.count) == contents.length)
            && self.symbols.iter().take(shape.prefix.len()).eq(&shape.prefix)
            && shape.has_tail() == (self.symbols.len() > shape.prefix.len())
            && shape.firsts == firsts
    }
}
