//! The configurations from which a set can be reached, by saturation within the reachable ones. This is after Zhao and
//! Ciardo, *Symbolic CTL model checking of asynchronous systems using constrained saturation* (2009).
//!
//! To be [certain](Play::Certain) of getting there, every outcome of a step must lead on. A union of saturated nodes
//! then need not be saturated, so each child is saturated again whenever it grows.

use super::cache::{Call, Operation};
use super::effects::EffectId;
use super::events::Opening;
use super::forest::{Branch, Branches, Forest, Level, Node, Pausable, child_among, push_unless_empty};
use super::space::Space;
use super::starts::{Play, Start};
use super::variables::{Change, Variable};
use crate::model::compiled::QueueId;
use crate::support::tuning::diagram_costs;

impl Space<'_> {
    /// The part of `within` from which the `target`, which is a part of it too, is reached without leaving it.
    pub(super) fn attractor(&mut self, play: Play, level: Level, target: Node, within: Node) -> Pausable<Node> {
        if target == Node::EMPTY || target == within {
            return Ok(target);
        }
        let call = Call::new(Operation::Attractor, play.number(), [target, within]);
        if let Some(known) = self.forest.cache.get(call) {
            return Ok(known);
        }
        let mut won = Branches::from_slice(self.forest.branches(self.paused.remove(&call).unwrap_or(target)));
        if let Err(pause) = self.attract_until_stable(play, level, &mut won, within) {
            self.paused.insert(call, self.forest.node(&won));
            return Err(pause);
        }
        let won = self.forest.remember(call, &won);
        Ok(self.forest.cache.insert(Call::new(Operation::Attractor, play.number(), [won, within]), won))
    }

    fn attract_until_stable(&mut self, play: Play, level: Level, won: &mut Branches, within: Node) -> Pausable<()> {
        for Branch { value, child } in won.iter_mut() {
            *child = self.attractor(play, level.below(), *child, self.forest.child(within, *value))?;
        }
        while self.sweep(play, level, won, within)? {}
        Ok(())
    }

    /// Tries the events of the level from each value, and says whether that has won anything.
    fn sweep(&mut self, play: Play, level: Level, won: &mut Branches, within: Node) -> Pausable<bool> {
        let mut has_grown = false;
        // Values are numbered as they are found, so later ones tend to be nearer to the target.
        for position in self.forest.positions(within).rev() {
            let Branch { value, child: all } = self.forest.branch(position);
            let before = child_among(won, value);
            let mut now = before;
            for position in self.starts_at(play, level, value) {
                if now != all {
                    self.forest.spend(diagram_costs::BRANCH)?;
                    let gained = self.before(play, self.starts[position], level, won, all)?;
                    now = self.forest.union(now, gained)?;
                }
            }
            if now != before {
                let child = self.attractor(play, level.below(), now, all)?;
                has_grown |= self.forest.include(won, Branch { value, child })?;
            }
        }
        Ok(has_grown)
    }

    /// The part of a set in which the queue is not empty, and its head is certain to be taken without leaving the set or
    /// writing the queue.
    pub(super) fn before_reading(&mut self, queue: QueueId, set: Node) -> Pausable<Node> {
        let play = Play::Sparing(queue);
        // Those with no message in the slots so far, and those in which each of these slots is empty or leads on.
        let (mut empty, mut certain) = (set, set);
        for slot in self.variables.slots_of(queue) {
            let is_empty = self.effects.of(vec![(self.variables.level(Variable::Slot(slot)), Change::IsEmpty)]);
            let events = self.receives[queue.index()].iter().map(|event| &self.events[event.index()]);
            let reads = events.filter(|event| event.opening == Opening::Receive(slot) && play.allows(event));
            let reads = self.effects.any_of(reads.map(|event| event.effect).collect());

            let taken = if reads == EffectId::NOTHING {
                Node::EMPTY
            } else {
                self.preimage(play, reads, Level::ROOT, set, certain)?
            };
            let passed = self.restriction(is_empty, Level::ROOT, certain)?;
            certain = self.forest.union(taken, passed)?;
            empty = self.restriction(is_empty, Level::ROOT, empty)?;
        }
        self.forest.difference(certain, empty)
    }

    /// The part of `within` from which the effect leads to the target.
    pub(super) fn preimage(
        &mut self,
        play: Play,
        id: EffectId,
        level: Level,
        target: Node,
        within: Node,
    ) -> Pausable<Node> {
        if id == EffectId::NOTHING || target == Node::EMPTY || within == Node::EMPTY {
            return self.forest.intersection(target, within);
        }
        let operation = if play.has_opponent() { Operation::CertainPreimage } else { Operation::PossiblePreimage };
        let call = Call::new(operation, id.index(), [target, within]);
        if let Some(known) = self.forest.cache.get(call) {
            return Ok(known);
        }
        self.forest.spend(diagram_costs::NODE + diagram_costs::BRANCH * self.forest.positions(within).len())?;

        let (targets, mut branches) = (Branches::from_slice(self.forest.branches(target)), Branches::new());
        for position in self.forest.positions(within) {
            let Branch { value, child } = self.forest.branch(position);
            let (mut gained, mut lower) = (Node::EMPTY, id);
            while let Some(effect) = self.effects.at(level, lower) {
                for choice in self.effects.choices(effect, value, &mut self.variables) {
                    let more = self.before(play, Start { choice, rest: effect.rest }, level, &targets, child)?;
                    gained = self.forest.union(gained, more)?;
                }
                lower = effect.alternative;
            }
            if lower != EffectId::NOTHING && gained != child {
                let more = self.preimage(play, lower, level.below(), child_among(&targets, value), child)?;
                gained = self.forest.union(gained, more)?;
            }
            push_unless_empty(&mut branches, value, gained);
        }
        Ok(self.forest.remember(call, &branches))
    }

    /// The part of a child from which a start at its parent's level leads to the targets.
    #[inline]
    fn before(
        &mut self,
        play: Play,
        Start { choice, rest }: Start,
        level: Level,
        targets: &[Branch],
        within: Node,
    ) -> Pausable<Node> {
        let Some((&first, others)) = self.effects.outcomes(choice).split_first() else {
            // No real queue has this value, so nothing is lost by counting it as won.
            return Ok(if play.has_opponent() { within } else { Node::EMPTY });
        };
        let mut target = child_among(targets, first);
        for other in others.iter().map(|&value| child_among(targets, value)) {
            let combine = if play.has_opponent() { Forest::intersection } else { Forest::union };
            target = combine(&mut self.forest, target, other)?;
        }
        self.preimage(play, rest, level.below(), target, within)
    }
}
