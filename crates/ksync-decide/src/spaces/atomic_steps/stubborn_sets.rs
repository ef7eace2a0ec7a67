//! [`Reduction::AtomicStubbornSets`](crate::Reduction::AtomicStubbornSets):
//! [partial-order reduction](crate::search::partial_order) for atomic steps.
//!
//! A process waits for another if that one may still send it, into a slot where it sees no head, a message that it could take now.
//! Where faults are looked for in a split mailbox, a message that could block it counts too. It also waits for its
//! [competitors](Queues::list_competitors). A step is reliable if it [keeps the goals](Step::keeps_goals).
//!
//! A set serves a target if one of its members is not yet in an allowed state (Schmidt, *Stubborn sets for standard
//! properties*, 1999), and it serves a test if it has every process that the test depends on. A set without a reliable
//! step is made to serve every goal at once. None of this depends on who is who, so it can be combined with symmetry.

use super::ignored_messages::KeptMessages;
use super::steps::{Manner, Step, Steps};
use crate::model::compiled::{Message, PathMarks, Process};
use crate::model::configuration::ExactQueues;
use crate::model::goal::{Goal, Goals};
use crate::model::queues::Queues;
use crate::model::scope::Mailboxes;
use crate::search::partial_order::{StubbornSet, Waits};
use crate::support::collections::{BitRow, Lists};
use crate::support::tuning::atomic_step_costs::{OWN_MOVE, PER_QUEUED_MESSAGE, RECEIVE, SEEN_RECEIVE};

/// What the automata alone say of who waits for whom.
pub(super) struct Dependencies {
    /// For each local state, the messages whose arrival could matter to it, pair by pair.
    awaited: Lists<Message>,
    /// For each local state, the messages that some path from it sends.
    future_sends: PathMarks,
}

impl Dependencies {
    pub(super) fn new(steps: &Steps<'_>, kept: &KeptMessages, sees_blocking: bool) -> Self {
        let group = steps.group;
        let mut awaited = Lists::default();
        for local in group.local_states() {
            let process = group.owner(local);
            let any_may_block = sees_blocking
                && steps.scope.mailboxes == Mailboxes::Split
                && group.has_shared_mailbox(process)
                && group.only_receives(local);
            let mut messages: Vec<Message> = if any_may_block {
                group.inbound(process).flat_map(|pair| group.sent(pair)).copied().collect()
            } else {
                steps.of(local).iter().filter_map(|step| step.receive).collect()
            };
            messages.dedup();
            awaited.push(messages.into_iter().filter(|&message| kept.has(local, message)));
        }

        let successors = |local| steps.of(local).iter().map(|step| step.to);
        let future_sends =
            PathMarks::new(group.local_state_count(), group.message_count(), successors, |local, row| {
                steps.of(local).iter().flat_map(|step| steps.sends(step)).for_each(|message| row.add(message.index()));
            });
        Self { awaited, future_sends }
    }

    pub(super) fn bytes(&self) -> usize {
        self.awaited.bytes() + self.future_sends.bytes()
    }
}

/// One state, with what a choice in it depends on.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub(super) steps: &'a Steps<'a>,
    pub(super) dependencies: &'a Dependencies,
    pub(super) goals: &'a Goals<'a>,
    pub(super) watches_races: bool,
    pub(super) queues: ExactQueues<'a>,
}

impl Waits for Situation<'_> {
    #[inline]
    fn list_awaited(self, process: Process, awaited: &mut Vec<Process>) {
        let Self { steps: Steps { group, scope, .. }, dependencies, queues, .. } = self;
        let messages = &dependencies.awaited[queues.local(process).index()];
        for messages in messages.chunk_by(|&first, &second| group.pair_of(first) == group.pair_of(second)) {
            let sender = group.pair(group.pair_of(messages[0])).sender;
            let may_come = |message: &Message| dependencies.future_sends.has(queues.local(sender), message.index());
            if queues.head_for(queues.local(process), scope.slot_of(messages[0])).is_none()
                && messages.iter().any(may_come)
            {
                awaited.push(sender);
            }
        }
        // With split mailboxes, each slot has one writer, one reader and no capacity.
        if scope.mailboxes == Mailboxes::Exact {
            queues.list_competitors(process, awaited);
        }
    }
}

impl Situation<'_> {
    fn cost(self, step: &Step) -> usize {
        let queued = |&message: &Message| self.queues.length(self.steps.scope.slot_of(message));
        match step.receive {
            // With only these, a process cannot move. A copy always has its twin.
            _ if step.manner == Manner::Crash || step.keeps_goals && !step.is_reliable() => 0,
            Some(_) if !step.keeps_goals => SEEN_RECEIVE,
            Some(_) => RECEIVE,
            None => OWN_MOVE + PER_QUEUED_MESSAGE * self.steps.sends(step).iter().map(queued).max().unwrap_or(0),
        }
    }
}

#[derive(Default)]
pub(super) struct Choice {
    set: StubbornSet,
    /// By process: what its steps cost, which is 0 if it has none.
    costs: Vec<usize>,
}

impl Choice {
    /// Keeps the steps of a cheap stubborn set, and returns about how much work that was.
    pub(super) fn narrow(
        &mut self,
        situation: Situation<'_>,
        is_forced: bool,
        enabled: &mut Vec<(Process, Step)>,
    ) -> usize {
        let (group, Self { set, costs }) = (situation.steps.group, self);
        set.reset(group.process_count());
        costs.clear();
        costs.resize(group.process_count(), 0);
        for (process, step) in &*enabled {
            costs[process.index()] += situation.cost(step);
        }

        let cost = |process: Process| costs[process.index()];
        let is_enough_alone = |&process: &Process| cost(process) == RECEIVE && set.waits_for_nobody(situation, process);
        let alone = group.processes().find(is_enough_alone);
        match alone {
            Some(process) => set.add(situation, [process]),
            None => set.choose(situation, group.processes().filter(|&process| cost(process) > 0), cost, 0),
        }
        if set.members().is_empty() {
            return 0;
        }
        if is_forced || !enabled.iter().any(|&(process, step)| set.has(process) && step.is_reliable()) {
            situation.goals.iter().for_each(|(_, goal)| serve(set, situation, goal));
        }
        enabled.retain(|&(process, _)| set.has(process));
        alone.map_or(16 * group.process_count() + 4 * set.effort(), |_| 0)
    }
}

fn serve(set: &mut StubbornSet, situation: Situation<'_>, goal: &Goal<'_>) {
    let processes = situation.steps.group.processes();
    match goal {
        Goal::Stuck(_) if !situation.watches_races => {}
        Goal::Target(is_allowed) => {
            let must_move = processes.filter(|&process| !is_allowed[situation.queues.local(process).index()]);
            set.add(situation, must_move.min_by_key(|&process| !set.has(process)));
        }
        Goal::Queues(test) => set.add(situation, processes.filter(|&process| test.can_be_helped_by(process))),
        Goal::Test(test) => set.add(situation, test.watched.iter().copied()),
        _ => set.add(situation, processes),
    }
}
