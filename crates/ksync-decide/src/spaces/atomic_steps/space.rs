//! The successors of a configuration, by atomic steps.

use super::canonical_order::{CanonicalOrder, Keys};
use super::ignored_messages::KeptMessages;
use super::races::Races;
use super::slicing::Slice;
use super::steps::{Manner, Step, Steps};
use super::stubborn_sets::{Choice, Dependencies, Situation};
use crate::model::compiled::{Group, Message, Process, Storage};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::{Goal, Goals};
use crate::model::queues::Queues;
use crate::model::scope::{Mailboxes, Scope};
use crate::search::{Finding, Halt, Link, Space, Visitor};
use crate::soundness::GoalKinds;
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::collections::{Packer, Unpacker};
use crate::support::tuning::MOST_MESSAGE_MARKS;

/// The moves on its edges form a path only if it has no symmetry and drops no message. Otherwise
/// [`retrace`](super::retrace) finds the path.
pub(crate) struct AtomicSteps<'a> {
    pub(super) steps: Steps<'a>,
    pub(super) goals: Goals<'a>,
    pub(super) kept: KeptMessages,
    pub(super) order: CanonicalOrder,
    pub(super) watches_races: bool,
    has_growing_set: bool,
    slice: Slice,
    dependencies: Option<Dependencies>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    pub(super) state: Configuration,
    next: Configuration,
    races: Races,
    next_races: Races,
    enabled: Vec<(Process, Step)>,
    choice: Choice,
    keys: Keys,
    words: Vec<u32>,
}

impl<'a> AtomicSteps<'a> {
    /// Whether tables of local states by messages are small enough for this group.
    pub(super) fn has_room_for_tables(group: &Group) -> bool {
        group.local_state_count().saturating_mul(group.message_count()) <= MOST_MESSAGE_MARKS
    }

    /// The real configurations of any network, with every single step.
    pub(crate) fn unreduced(group: &'a Group, goals: Goals<'a>) -> Self {
        Self::new(Scope::whole(group, Mailboxes::Exact), goals, false, Switches::ALL_OFF)
    }

    pub(super) fn new(scope: Scope<'a>, goals: Goals<'a>, watches_races: bool, mut switches: Switches) -> Self {
        let group = scope.group;
        // Races tell processes apart, and follow every message.
        if watches_races {
            switches = switches.without(Reduction::Symmetry).without(Reduction::IgnoredMessages);
        }
        if scope.mailboxes == Mailboxes::Exact && group.layout.has_shared_queue() {
            switches = switches.without(Reduction::IgnoredMessages);
        }
        if !Self::has_room_for_tables(group) {
            switches = switches.without(Reduction::AtomicStubbornSets);
        }
        let reductions = switches.given(goals.needs(group));
        let slice =
            if reductions.has(Reduction::Slicing) { Slice::towards(group, &goals) } else { Slice::whole(group) };
        let steps = Steps::new(scope, &goals, &slice, reductions);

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
        let has_growing_set = group.layout.queues().iter().any(|queue| queue.storage == Storage::GrowingSet);
        Self { steps, goals, kept, order, watches_races, has_growing_set, slice, dependencies }
    }

    pub(super) fn bytes(&self) -> usize {
        let dependencies = self.dependencies.as_ref().map_or(0, Dependencies::bytes);
        self.steps.bytes() + self.kept.bytes() + self.order.bytes() + dependencies
    }

    #[inline]
    pub(super) fn queues<'s>(&'s self, state: &'s Configuration) -> ExactQueues<'s> {
        ExactQueues(&self.steps.scope, state)
    }

    /// Makes `next` what a possible step makes of `state`.
    pub(super) fn follow(&self, state: &Configuration, process: Process, step: &Step, next: &mut Configuration) {
        let Steps { group, scope, .. } = &self.steps;
        next.copy_from(state);
        match (step.manner, step.receive) {
            (Manner::Plain, Some(message)) => next.pop(scope, message),
            (Manner::Crash, _) => next.crashes += usize::from(group.max_crashes.is_some()),
            _ => {}
        }
        self.enter(process, step, next);
        if let Some(partner) = self.steps.partner(step) {
            self.enter(group.owner(partner.to), partner, next);
        }
    }

    /// The part of a step that follows its receive.
    #[inline]
    fn enter(&self, process: Process, step: &Step, next: &mut Configuration) {
        let Steps { group, scope, .. } = &self.steps;
        if std::mem::replace(&mut next.control[process.index()], step.to) != step.to && !self.kept.has_all() {
            let inbox = group.messages_into(process);
            next.queued.retain(|message| !inbox.contains(message) || self.kept.has(step.to, *message));
        }
        for &message in self.steps.sends(step) {
            if self.kept.has(next.control[group.receiver_of(message).index()], message) {
                next.push(scope, message);
            }
        }
    }

    /// Whether a step only repeats what has been done on queues that are growing sets. It then always will, for as long
    /// as its process stays where it is, so it can be left out.
    fn is_repetition(&self, state: &Configuration, process: Process, step: &Step) -> bool {
        let Steps { group, scope, .. } = &self.steps;
        let is_in_set = |message: Message| scope.storage(scope.slot_of(message)) == Storage::GrowingSet;
        let adds_nothing = |&message: &Message| {
            is_in_set(message) && self.queues(state).head(scope.slot_of(message)).is_some()
                || !self.kept.has(state.control[group.receiver_of(message).index()], message)
        };
        state.control[process.index()] == step.to
            && step.needs_room.is_none()
            && step.receive.is_none_or(is_in_set)
            && self.steps.sends(step).iter().all(adds_nothing)
    }

    fn report_findings(&self, queues: ExactQueues<'_>, is_stuck: bool, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let Steps { group, scope, .. } = &self.steps;
        // If a split mailbox may block, then the real one may also be stuck.
        let is_split = scope.mailboxes == Mailboxes::Split && group.layout.has_shared_queue();
        let may_be_anything = is_split && self.goals.has(GoalKinds::BLOCKING) && queues.blocking_pair().is_some();
        for (id, goal) in self.goals.iter() {
            if let Goal::Queues(test) = goal {
                visitor.spend((1 + queues.1.queued.len()) * test.effort(), 0)?;
            }
            if may_be_anything || queues.reaches(goal, is_stuck) {
                visitor.finding(Finding::Goal(id), || queues.heads(goal));
            }
        }
        for queue in queues.filled().filter(|queue| scope.seems_to_grow(scope.slot_of(queue[0]), queue.len())) {
            visitor.finding(Finding::QueueGrows(group.pair_of(queue[0])), Vec::new);
        }
        Ok(())
    }
}

impl Space for AtomicSteps<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        forced: Option<&[Process]>,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let Self { steps, goals, .. } = self;
        let Scratch { state, next, races, next_races, enabled, choice, keys, words } = scratch;
        let mut unpacker = Unpacker::new(packed);
        state.unpack(steps.group, &mut unpacker);
        if self.watches_races {
            races.unpack(steps.group, state, &mut unpacker);
        }
        let queues = self.queues(state);
        steps.list_enabled(state, enabled);
        visitor.spend(2 * state.effort() + 4 * state.control.len(), 16 * state.effort() + size_of_val(&**enabled))?;
        self.report_findings(queues, enabled.iter().all(|(_, step)| step.manner == Manner::Crash), visitor)?;
        if self.has_growing_set {
            enabled.retain(|(process, step)| !self.is_repetition(state, *process, step));
        }

        if let Some(dependencies) = &self.dependencies {
            let situation = Situation { steps, dependencies, goals, watches_races: self.watches_races, queues };
            visitor.spend(choice.narrow(situation, forced.is_some(), enabled), 0)?;
        }
        for (process, step) in &*enabled {
            self.follow(state, *process, step, next);
            if self.watches_races && next_races.follow(races, state, steps, *process, step) {
                goals.ids().for_each(|id| visitor.finding(Finding::Goal(id), Vec::new));
            } else if self.slice.has_prospect(&next.control) {
                let mut swaps = 0;
                self.order.sort(&steps.scope, next, keys, |_| swaps += 1);
                visitor.spend(next.effort() * (2 + 2 * self.order.class_count() + swaps) / 2, 0)?;
                let link =
                    Link { is_reliable: step.is_reliable(), is_crash: step.manner == Manner::Crash, ..Link::PLAIN };
                let mut packer = Packer::new(words);
                next.pack(steps.group, &mut packer);
                if self.watches_races {
                    visitor.spend(next_races.word_count(), 16 * next_races.word_count())?;
                    next_races.pack(steps.group, &mut packer);
                }
                visitor.successor(packer.finish(), link, || steps.moves(step).collect())?;
            }
        }
        Ok(())
    }

    fn needs_followers(&self) -> bool {
        let is_lost_by_ignoring = self.watches_races || self.goals.any(|goal| !matches!(goal, Goal::Stuck(_)));
        self.goals.has(GoalKinds::VICTIMS) || self.dependencies.is_some() && is_lost_by_ignoring
    }
}
