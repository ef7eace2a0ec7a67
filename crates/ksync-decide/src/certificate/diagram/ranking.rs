//! Ranking the configurations of a diagram by how far they are from an end to some waiting.
//!
//! Those in which the process or the message does not wait have the lowest rank. A configuration gets a rank in one of
//! two ways:
//!
//! - It has a step that is certain to be enabled, and all of whose outcomes have a rank.
//! - It is in a set from which, without writing some lane, one can always get to a rank or take that lane's head and stay
//!   in the set. The lane is finite, so the second cannot go on for ever.
//!
//! If all get one, nothing waits for ever. The ranks follow from the invariant, so they are not stored.

use super::sets::{EMPTY, Level, Node, Operation, Relation, Sets};
use super::steps::Step;
use super::variables::{Change, Variables};
use crate::certificate::invariant::Lane;
use crate::certificate::rejection::Rejection;

pub(super) struct Ranking<'a> {
    variables: &'a Variables,
    steps: &'a [Step],
    all: Node,
    /// Those for which the second way can do more than the first.
    lanes: Vec<Lane>,
    /// The certain steps by their top level: all of them, and then for each of those lanes the ones that do not write it.
    plays: Vec<Vec<Vec<Relation>>>,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(variables: &'a Variables, steps: &'a [Step], sets: &Sets<'_, '_>, all: Node) -> Self {
        let is_doubtful = |&lane: &Lane| {
            let reads = |step: &&Step| step.action.receive.as_ref().is_some_and(|receive| receive.lane == lane);
            steps.iter().filter(reads).any(|step| step.is_doubtful || step.certain != Some(step.relation))
        };
        let lanes: Vec<Lane> = variables.lanes().into_iter().filter(is_doubtful).collect();
        let play = |spared: Option<Lane>| {
            let mut levels = vec![Vec::new(); variables.processes.len() + variables.stores.len()];
            let allowed = steps.iter().filter(|step| spared.is_none_or(|lane| !writes(variables, step, lane)));
            allowed.filter_map(|step| step.certain).for_each(|relation| levels[sets.top(relation)].push(relation));
            levels
        };
        let plays = [None].into_iter().chain(lanes.iter().copied().map(Some)).map(play).collect();
        Self { variables, steps, all, lanes, plays }
    }

    /// The waiting configurations that get no rank.
    pub(super) fn unranked(&self, sets: &mut Sets<'_, '_>, waiting: Node) -> Result<Node, Rejection> {
        let (mut ranked, mut before) = (sets.difference(self.all, waiting)?, EMPTY);
        while ranked != before {
            before = ranked;
            for at in 0..=self.lanes.len() {
                ranked = self.attractor(sets, 0, 0, ranked, self.all)?;
                if at < self.lanes.len() && ranked != self.all {
                    ranked = self.by_draining(sets, at, ranked)?;
                }
            }
        }
        sets.difference(self.all, ranked)
    }

    /// The largest set that the second way gives for one of the lanes.
    fn by_draining(&self, sets: &mut Sets<'_, '_>, at: usize, ranked: Node) -> Result<Node, Rejection> {
        let mut set = self.all;
        loop {
            let reading = self.before_reading(sets, self.lanes[at], set)?;
            let target = sets.union(ranked, reading)?;
            let smaller = self.attractor(sets, 1 + at, 0, target, set)?;
            if std::mem::replace(&mut set, smaller) == smaller {
                return Ok(set);
            }
        }
    }

    /// The part of a set in which the lane is not empty, and the head of each of its slots can be taken within the set.
    fn before_reading(&self, sets: &mut Sets<'_, '_>, lane: Lane, set: Node) -> Result<Node, Rejection> {
        let (mut empty, mut certain) = (set, set);
        for store in self.variables.stores_of(lane) {
            let is_empty = sets.relation(vec![store.is_empty()]);
            let reads = |step: &&Step| {
                matches!(step.action.changes.get(&store.level), Some(Change::Take(_)))
                    && !writes(self.variables, step, lane)
            };
            let mut leads_on = sets.enabled(is_empty, 0, certain)?;
            for step in self.steps.iter().filter(reads) {
                let taken = sets.before(step.relation, 0, set, certain)?;
                leads_on = sets.union(leads_on, taken)?;
            }
            (empty, certain) = (sets.enabled(is_empty, 0, empty)?, leads_on);
        }
        sets.difference(certain, empty)
    }

    /// Adds to the target all of a set that the first way gives, with the steps of this level and of those below.
    fn attractor(
        &self,
        sets: &mut Sets<'_, '_>,
        play: usize,
        level: Level,
        target: Node,
        set: Node,
    ) -> Result<Node, Rejection> {
        if target == EMPTY || target == set {
            return Ok(target);
        }
        sets.once((Operation::Attractor(play), target, set), |sets| {
            let mut ranked = target;
            loop {
                let closed = sets.map(ranked, |sets, value, child| {
                    self.attractor(sets, play, level + 1, child, sets.child(set, value))
                })?;
                ranked = closed;
                for &relation in &self.plays[play][level] {
                    let more = sets.before(relation, level, ranked, set)?;
                    ranked = sets.union(ranked, more)?;
                }
                if ranked == closed || ranked == set {
                    return Ok(ranked);
                }
            }
        })
    }
}

fn writes(variables: &Variables, step: &Step, lane: Lane) -> bool {
    variables.stores_of(lane).iter().any(|store| matches!(step.action.changes.get(&store.level), Some(Change::Put(_))))
}
