//! The successors of a configuration, by atomic steps.

use super::canonical_order::{CanonicalOrder, Keys};
use super::ignored_messages::KeptMessages;
use super::races::Races;
use super::slicing::Slice;
use super::state::State;
use super::steps::{Step, Steps};
use super::stubborn_sets::{Dependencies, Situation, StubbornSet};
use crate::model::compiled::{Group, Process};
use crate::model::goal::{Goal, Goals, Snapshot};
use crate::search::{Finding, Halt, Link, Space, StateIndex, Visitor};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::collections::{HashSet, Packer, Unpacker};
use crate::support::tuning::MOST_MESSAGE_MARKS;

/// Its edges have no moves, since states are renamed along them. [`retrace`](super::retrace) finds those.
pub(super) struct AtomicSteps<'a> {
    pub(super) steps: Steps<'a>,
    pub(super) goals: Goals<'a>,
    pub(super) kept: KeptMessages,
    pub(super) order: CanonicalOrder,
    pub(super) watches_races: bool,
    slice: Slice,
    dependencies: Option<Dependencies>,
    /// The states whose stubborn set must be complete.
    pub(super) completed: HashSet<StateIndex>,
}

#[derive(Default)]
pub(super) struct Scratch {
    state: State,
    next: State,
    races: Races,
    next_races: Races,
    enabled: Vec<(Process, Step)>,
    stubborn_set: StubbornSet,
    keys: Keys,
    words: Vec<u32>,
}

impl<'a> AtomicSteps<'a> {
    /// `None` if the tables would be too large.
    pub(super) fn new(
        group: &'a Group,
        goals: Goals<'a>,
        is_included: &[bool],
        watches_races: bool,
        switches: Switches,
    ) -> Option<Self> {
        if group.local_state_count().saturating_mul(group.message_count()) > MOST_MESSAGE_MARKS {
            return None;
        }
        // Races tell processes apart, and follow every message.
        let switches = if watches_races {
            switches.without(Reduction::Symmetry).without(Reduction::IgnoredMessages)
        } else {
            switches
        };
        let reductions = switches.given(goals.needs(group));
        let slice =
            if reductions.has(Reduction::Slicing) { Slice::towards(group, &goals) } else { Slice::whole(group) };
        let steps = Steps::new(group, &goals, &slice, is_included)?;

        let kept = if reductions.has(Reduction::IgnoredMessages) {
            KeptMessages::new(&steps, &goals)
        } else {
            KeptMessages::ALL
        };
        let order = if reductions.has(Reduction::Symmetry) {
            CanonicalOrder::new(&steps, &goals)
        } else {
            CanonicalOrder::default()
        };
        let sees_blocking = goals.has(GoalKinds::BLOCKING) && !watches_races;
        let dependencies =
            reductions.has(Reduction::AtomicStubbornSets).then(|| Dependencies::new(&steps, &kept, sees_blocking));
        Some(Self { steps, goals, kept, order, watches_races, slice, dependencies, completed: HashSet::default() })
    }

    pub(super) fn bytes(&self) -> usize {
        let dependencies = self.dependencies.as_ref().map_or(0, Dependencies::bytes);
        self.steps.bytes() + self.kept.bytes() + self.order.bytes() + dependencies + 8 * self.completed.len()
    }

    pub(super) fn snapshot<'s>(&self, state: &'s State, is_stuck: bool) -> Snapshot<'s> {
        Snapshot {
            control: &state.control,
            is_stuck,
            has_unspecified: self.goals.has(GoalKinds::BLOCKING) && state.blocking_pair(self.steps.group).is_some(),
            has_messages: !state.queued.is_empty(),
            has_dead_message: false,
        }
    }

    pub(super) fn is_reached(&self, goal: &Goal<'_>, state: &State, snapshot: Snapshot<'_>) -> bool {
        let group = self.steps.group;
        let Goal::Queues(test) = goal else { return goal.is_reached(group, snapshot) };
        test.length_to_exceed().is_some_and(|(queue, length)| state.length(group, queue) > length)
            && state.control.iter().all(|local| test.is_allowed[local.index()])
    }

    fn report_findings(&self, state: &State, is_stuck: bool, visitor: &mut impl Visitor) {
        let group = self.steps.group;
        let snapshot = self.snapshot(state, is_stuck);
        // With mailboxes, whatever may jam may also be stuck.
        let may_be_anything = snapshot.has_unspecified && group.layout.has_shared_queue();
        for (id, _) in self.goals.iter().filter(|(_, goal)| may_be_anything || self.is_reached(goal, state, snapshot)) {
            visitor.finding(Finding::Goal(id), Vec::new);
        }

        for queue in state.queues(group) {
            let pair = group.pair_of(queue[0]);
            if queue.len() > group.pair(pair).send_count {
                visitor.finding(Finding::QueueGrows(pair), Vec::new);
            }
        }
    }
}

impl Space for AtomicSteps<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        index: StateIndex,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let Self { steps, goals, .. } = self;
        let Scratch { state, next, races, next_races, enabled, stubborn_set, keys, words } = scratch;
        let mut unpacker = Unpacker::new(packed);
        state.unpack(steps.group, &mut unpacker);
        if self.watches_races {
            races.unpack(steps.group, state, &mut unpacker);
        }
        state.list_enabled(steps, enabled);
        visitor.spend(2 * state.effort() + 4 * state.control.len(), 16 * state.effort() + size_of_val(&**enabled))?;
        self.report_findings(state, enabled.is_empty(), visitor);

        if let Some(dependencies) = &self.dependencies {
            let situation = Situation { steps, dependencies, goals, watches_races: self.watches_races, state, enabled };
            visitor.spend(stubborn_set.choose(situation, self.completed.contains(&index)), 0)?;
            enabled.retain(|&(process, _)| stubborn_set.has(process));
        }
        for (process, step) in &*enabled {
            next.follow(state, steps, &self.kept, *process, step);
            if self.watches_races && next_races.follow(races, state, steps, *process, step) {
                goals.ids().for_each(|id| visitor.finding(Finding::Goal(id), Vec::new));
            } else if self.slice.has_prospect(&next.control) {
                let mut swaps = 0;
                self.order.sort(steps.group, next, keys, |_| swaps += 1);
                visitor.spend(next.effort() * (2 + 2 * self.order.class_count() + swaps) / 2, 0)?;
                let link = Link { is_reliable: step.keeps_goals, ..Link::PLAIN };
                let mut packer = Packer::new(words);
                next.pack(steps.group, &mut packer);
                if self.watches_races {
                    visitor.spend(next_races.word_count(), 16 * next_races.word_count())?;
                    next_races.pack(steps.group, &mut packer);
                }
                visitor.successor(packer.finish(), link, Vec::new)?;
            }
        }
        Ok(())
    }

    fn needs_followers(&self) -> bool {
        let is_lost_by_ignoring = self.watches_races || self.goals.any(|goal| !matches!(goal, Goal::Stuck(_)));
        self.goals.has(GoalKinds::VICTIMS) || self.dependencies.is_some() && is_lost_by_ignoring
    }
}
