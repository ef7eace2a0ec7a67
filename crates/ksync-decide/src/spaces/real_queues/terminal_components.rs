//! Finding a process that can never move again, or a queue that can never be read, once a search has ended.
//!
//! Both stay so for ever. So if a state has such a *victim*, then so has the cycle that its followers lead to, and one
//! state of each such cycle is enough to look at. With the [ignoring proviso](super::ignoring_proviso), every run can
//! be extended to one that the reduced search has. So the search has a state with a victim if there is one, and a step
//! that is possible after some state is also taken after it.
//!
//! A state here stands for every order of a shared mailbox that is still possible. If it has a victim, so has each of
//! those orders. Conversely, take a real configuration with a victim, and run on until each of its messages is taken or
//! never will be. Every order of what has been sent since is then one that could really have come about, and so has the
//! victim too. A message that is never taken does no harm to this if its receiver never looks at the mailbox again, or
//! jams. That leaves a receiver that can refuse a head and do something else, for which this proves nothing.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::receptions::Reaction;
use super::space::{RealQueues, Scratch};
use crate::model::compiled::{Group, Move, Victim};
use crate::model::goal::{Goal, GoalId};
use crate::search::{Evidence, Search, StateIndex};
use crate::support::budget::Budget;
use crate::support::collections::HashSet;
use crate::support::unknown::Reason;

/// Whether finding no victim is a proof.
pub(crate) fn is_conclusive(group: &Group) -> bool {
    let may_pass_over_a_head = |local| {
        let process = group.owner(local);
        let is_mixed = !group.is_quiet(local) && !group.receives(local).is_empty();
        is_mixed
            && group.has_shared_mailbox(process)
            && group.inbound(process).any(|pair| group.may_refuse(local, pair))
    };
    !group.local_states().any(may_pass_over_a_head)
}

/// The moves to a victim, for each of the goals that has one. The search has ended, and meets the proviso.
pub(crate) fn find_victims<'a>(
    search: &mut Search<RealQueues<'a>>,
    goals: Vec<(GoalId, &'a Goal<'a>)>,
    budget: &mut Budget<'_>,
) -> Result<Vec<(GoalId, Vec<Move>)>, Reason> {
    let count = search.followers().len();
    let mut finder = Finder { search, goals, has_no_victim: BitVec::repeat(false, count), scratch: Scratch::default() };
    let mut found = Vec::new();

    let mut is_walked: BitVec = BitVec::repeat(false, count);
    for start in (0..count).map(StateIndex::new) {
        let mut at = start;
        while !finder.has_no_victim[at.index()] && !is_walked.replace(at.index(), true) {
            at = finder.search.followers()[at.index()];
        }

        if !finder.has_no_victim[at.index()] {
            for victim in finder.victims(at, budget)? {
                if let Some(goal) = finder.goals.iter().position(|(_, goal)| goal.has_victim(victim)) {
                    found.push((finder.goals[goal].0, finder.earliest_way(at, victim, budget)?));
                    finder.goals.remove(goal);
                }
            }
        }
        if finder.goals.is_empty() {
            break;
        }

        at = start;
        while !finder.has_no_victim.replace(at.index(), true) {
            at = finder.search.followers()[at.index()];
        }
    }
    Ok(found)
}

struct Finder<'s, 'a> {
    search: &'s mut Search<RealQueues<'a>>,
    /// Those that have no victim so far.
    goals: Vec<(GoalId, &'a Goal<'a>)>,
    /// Of those goals.
    has_no_victim: BitVec,
    scratch: Scratch,
}

impl Finder<'_, '_> {
    fn load(&mut self, index: StateIndex) {
        self.search.space.load(&mut self.scratch, index, self.search.store.get(index));
    }

    fn victims(&mut self, root: StateIndex, budget: &Budget<'_>) -> Result<Vec<Victim>, Reason> {
        let group = self.search.space.settings.group;
        self.load(root);
        let state = &self.scratch.state;
        let unfinished = group.processes().filter(|&process| !group.is_final(state.local(process)));
        let mut suspects: Vec<Victim> = unfinished.map(Victim::Process).collect();
        for (_, inbox) in state.inboxes(group) {
            suspects.extend(
                state
                    .messages(&inbox)
                    .iter()
                    .map(|&message| Victim::Queue(group.layout.queue_of(group.pair_of(message)))),
            );
        }
        suspects.dedup();
        suspects.retain(|&victim| self.goals.iter().any(|(_, goal)| goal.has_victim(victim)));

        let mut seen = HashSet::from_iter([root]);
        let mut frontier = VecDeque::from([root]);
        let mut edges = Vec::new();
        while let Some(index) = frontier.pop_front() {
            self.load(index);
            self.clear_those_that_move(&mut suspects);
            if suspects.is_empty() || self.has_no_victim[index.index()] {
                return Ok(Vec::new());
            }

            self.search.edges(index, &budget.alarm, &mut edges)?;
            frontier.extend(edges.iter().map(|&(next, _)| next).filter(|&next| seen.insert(next)));
        }
        Ok(suspects)
    }

    /// Looks at every step that is possible in the loaded state, whether it is chosen or not.
    fn clear_those_that_move(&self, suspects: &mut Vec<Victim>) {
        let group = self.search.space.settings.group;
        let takes = |process| {
            self.scratch.receptions.of(process).iter().filter_map(|reception| match reception.reaction {
                Reaction::Take(_, edge) => Some(group.layout.queue_of(edge.pair)),
                Reaction::Block(_) => None,
            })
        };
        let is_drain = |process| self.search.space.settings.drains.has(self.scratch.state.local(process));
        suspects.retain(|&victim| match victim {
            Victim::Process(process) => {
                group.is_quiet(self.scratch.state.local(process)) && takes(process).next().is_none()
            }
            Victim::Queue(queue) => {
                let reader = group.layout.queue(queue).addressee;
                !is_drain(reader) && !takes(reader).any(|read| read == queue)
            }
        });
    }

    /// The way to the first state on the path here that has the victim. Those before it lack it, and all after it have
    /// it.
    fn earliest_way(&mut self, last: StateIndex, victim: Victim, budget: &Budget<'_>) -> Result<Vec<Move>, Reason> {
        let path = self.search.store.ancestors(last);

        let (mut with, mut without) = (0, path.len());
        while with + 1 < without {
            let middle = with.midpoint(without);
            if self.victims(path[middle], budget)?.contains(&victim) { with = middle } else { without = middle }
        }
        Ok(self.search.trace(&Evidence { state: path[with], moves: vec![Move::Never(victim)] }))
    }
}
