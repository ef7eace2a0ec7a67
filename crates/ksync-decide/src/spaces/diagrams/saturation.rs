//! Finding all reachable configurations, after Ciardo, Lüttgen and Siminiceanu, *Saturation: an efficient iteration
//! strategy for symbolic state-space generation* (2001).
//!
//! A node is *saturated* if its set is closed under all events that touch only its own level and those below. Nodes are
//! saturated from the bottom up, each as soon as it is made, and a union of saturated nodes is saturated. So the sets
//! "within n steps", whose diagrams are large and irregular, are never built.

use smallvec::SmallVec;

use super::cache::{Call, Operation};
use super::effects::EffectId;
use super::forest::{Branch, Branches, Level, Node, Pausable, Value, child_among};
use super::space::Space;
use super::starts::{Play, Start};
use crate::support::tuning::diagram_costs;

/// The search for the reachable configurations.
pub(super) struct Exploration {
    /// The initial values of the levels that are yet to be saturated.
    above: Vec<Value>,
    /// The saturated set for the levels below those.
    below: Node,
}

impl Exploration {
    pub(super) fn new(space: &Space<'_>) -> Self {
        Self { above: space.variables.initial_values(), below: Node::END }
    }

    pub(super) fn finish(&mut self, space: &mut Space<'_>) -> Pausable<Node> {
        while let Some(&value) = self.above.last() {
            let node = space.forest.node(&[Branch { value, child: self.below }]);
            self.below = space.saturate(Level::new(self.above.len() - 1), node)?;
            self.above.pop();
        }
        Ok(self.below)
    }
}

impl Space<'_> {
    /// For a node whose children are saturated.
    fn saturate(&mut self, level: Level, node: Node) -> Pausable<Node> {
        if node == Node::EMPTY || self.events_by_level[level.index()].is_empty() {
            return Ok(node);
        }
        let call = Call::new(Operation::Saturation, 0, [node; 2]);
        if let Some(known) = self.forest.cache.get(call) {
            return Ok(known);
        }
        let mut branches = Branches::from_slice(self.forest.branches(self.paused.remove(&call).unwrap_or(node)));
        if let Err(pause) = self.fire_until_stable(level, &mut branches) {
            self.paused.insert(call, self.forest.node(&branches));
            return Err(pause);
        }
        Ok(self.forest.remember(call, &branches))
    }

    /// Goes round the values whose children have grown, and fires the events of the level from each.
    fn fire_until_stable(&mut self, level: Level, branches: &mut Branches) -> Pausable<()> {
        let mut grown: SmallVec<[Value; 8]> = branches.iter().map(|branch| branch.value).collect();
        let mut value = Value::new(0);
        while !grown.is_empty() {
            value = grown.remove(grown.partition_point(|&other| other < value) % grown.len());
            let starts = self.starts_at(Play::Anything, level, value);
            self.forest.spend(diagram_costs::BRANCH * (1 + starts.len()) + grown.len() / 64)?;
            for position in starts {
                let Start { choice, rest } = self.starts[position];
                let child = self.image::<true>(rest, level.below(), child_among(branches, value))?;
                for at in 0..self.effects.outcomes(choice).len() {
                    let value = self.effects.outcomes(choice)[at];
                    if self.forest.include(branches, Branch { value, child })?
                        && let Err(place) = grown.binary_search(&value)
                    {
                        grown.insert(place, value);
                    }
                }
            }
        }
        Ok(())
    }

    /// What an effect makes of a set. If that `IS_SATURATED`, then so is the result.
    pub(super) fn image<const IS_SATURATED: bool>(&mut self, id: EffectId, level: Level, set: Node) -> Pausable<Node> {
        if id == EffectId::NOTHING || set == Node::EMPTY {
            return Ok(set);
        }
        let call =
            Call::new(if IS_SATURATED { Operation::SaturatedImage } else { Operation::Image }, id.index(), [set; 2]);
        if let Some(known) = self.forest.cache.get(call) {
            return Ok(known);
        }
        self.forest.spend(diagram_costs::NODE + diagram_costs::BRANCH * self.forest.positions(set).len())?;

        let (mut branches, mut lower) = (Branches::new(), id);
        while let Some(effect) = self.effects.at(level, lower) {
            for position in self.forest.positions(set) {
                let Branch { value, child } = self.forest.branch(position);
                for choice in self.effects.choices(effect, value, &mut self.variables) {
                    let child = self.image::<IS_SATURATED>(effect.rest, level.below(), child)?;
                    for &value in self.effects.outcomes(choice) {
                        self.forest.include(&mut branches, Branch { value, child })?;
                    }
                }
            }
            lower = effect.alternative;
        }
        for position in self.forest.positions(set).take_while(|_| lower != EffectId::NOTHING) {
            let Branch { value, child } = self.forest.branch(position);
            let child = self.image::<IS_SATURATED>(lower, level.below(), child)?;
            self.forest.include(&mut branches, Branch { value, child })?;
        }
        let image = self.forest.node(&branches);
        let image = if IS_SATURATED { self.saturate(level, image)? } else { image };
        Ok(self.forest.cache.insert(call, image))
    }
}
