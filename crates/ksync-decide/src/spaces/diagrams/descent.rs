//! Real moves to a set of configurations.
//!
//! The set is widened in *layers*, each by the configurations from which one event may lead into the last. A
//! [run](super::run) then always takes the event of the first layer that it is in.
//!
//! Where the summaries are exact, that leads down the layers. Elsewhere an event may have another outcome on the real
//! queues than the one that was hoped for: a queue is not yet full, say. The run then goes on from where it really is,
//! and so repeats a loop until the hope comes true. It gives up after more steps than it would take to fill every queue.

use super::events::EventId;
use super::forest::{Level, Node, Pausable};
use super::run::Run;
use super::space::Space;
use super::starts::Play;
use crate::support::tuning::{DESCENT_STEPS_PER_PLACE, MOST_DESCENT_STEPS};

pub(super) struct Descent {
    target: Node,
    /// By event: the configurations that it may be taken from.
    sources: Vec<Node>,
    /// Each includes those before it.
    layers: Vec<(Node, EventId)>,
    /// How many events have been tried in all, and how many had been when the last layer was added.
    tries: usize,
    last_success: usize,
    /// How many more events than there are layers it may take.
    most_repeats: usize,
    events_taken: usize,
}

/// What a descent has just done.
pub(super) enum Stride {
    Took(EventId),
    Arrived,
    GaveUp,
}

impl Descent {
    /// By any events, within a set that includes the target.
    pub(super) fn within(space: &Space<'_>, target: Node, set: Node) -> Self {
        let sources = space.events.iter().map(|event| if Play::Anything.counts(event) { set } else { Node::EMPTY });
        Self::new(space, target, sources.collect())
    }

    pub(super) fn new(space: &Space<'_>, target: Node, sources: Vec<Node>) -> Self {
        let domains = &space.variables.domains;
        let capacities = domains.iter().filter_map(|domain| Some(domain.lengths?.capacity));
        let places = capacities.fold(domains.len(), usize::saturating_add);
        let most_repeats =
            places.saturating_mul(DESCENT_STEPS_PER_PLACE * space.group.process_count()).min(MOST_DESCENT_STEPS);
        Self { target, sources, layers: Vec::new(), tries: 0, last_success: 0, most_repeats, events_taken: 0 }
    }

    /// Says whether the run has got there.
    pub(super) fn finish(&mut self, space: &mut Space<'_>, run: &mut Run) -> Pausable<bool> {
        loop {
            match self.advance(space, run)? {
                Stride::Took(_) => {}
                Stride::Arrived => return Ok(true),
                Stride::GaveUp => return Ok(false),
            }
        }
    }

    pub(super) fn advance(&mut self, space: &mut Space<'_>, run: &mut Run) -> Pausable<Stride> {
        if run.is_in(space, self.target) {
            return Ok(Stride::Arrived);
        }
        while self.events_taken <= self.layers.len() + self.most_repeats {
            space.forest.spend(4 * run.values.len())?;
            let first = self.layers.partition_point(|&(layer, _)| !run.is_in(space, layer));
            if let Some(&(_, event)) = self.layers.get(first) {
                let is_taken = run.take(space, event, self.layer_before(first))?;
                self.events_taken += 1;
                return Ok(if is_taken { Stride::Took(event) } else { Stride::GaveUp });
            } else if !self.add_layer(space)? {
                break;
            }
        }
        Ok(Stride::GaveUp)
    }

    fn layer_before(&self, position: usize) -> Node {
        position.checked_sub(1).map_or(self.target, |before| self.layers[before].0)
    }

    /// Returns false if no event adds anything.
    fn add_layer(&mut self, space: &mut Space<'_>) -> Pausable<bool> {
        let (last, count) = (self.layer_before(self.layers.len()), space.events.len());
        while self.tries < self.last_success + count {
            let event = EventId::new(count - 1 - self.tries % count);
            let (effect, sources) = (space.events[event.index()].effect, self.sources[event.index()]);
            let before = space.preimage(Play::Anything, effect, Level::ROOT, last, sources)?;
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
}
