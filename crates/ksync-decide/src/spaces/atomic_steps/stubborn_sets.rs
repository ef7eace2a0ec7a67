//! [`Reduction::AtomicStubbornSets`](crate::Reduction::AtomicStubbornSets): [stubborn sets](crate::spaces::real_queues) that
//! also keep goals about control states.
//!
//! A process *waits for* another if that one may still send it, on an empty queue, a message that it could take now or
//! (in a mailbox, where jams are looked for) that could jam it. Take a set that waits for no outsider, and a run to a
//! goal. If a member moves in the run, the first such step can be moved to the front, and the rest is shorter. If none
//! does, the run is still possible after any step of a member, and ends in the goal if that step
//! [keeps goals](Step::keeps_goals).
//!
//! A set is *complete* if some member must move in every run to a goal: for a target, one that is not yet in an allowed
//! state will do (Schmidt, *Stubborn sets for standard properties*, 1999). So it is enough that steps which keep goals
//! lead from each state to one whose set is complete. A set that has no such step is completed at once, and the prover
//! completes one set on each cycle of followers. That does not depend on who is who, and so goes with symmetry.

use std::ops::{ControlFlow, Range};

use super::ignored_messages::KeptMessages;
use super::state::State;
use super::steps::{Step, Steps};
use crate::model::compiled::{Group, Message, PathMarks, Process};
use crate::model::goal::{Goal, Goals};
use crate::support::collections::{BitRow, Lists, Tarjan};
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
            let any_may_block = sees_blocking && group.has_shared_mailbox(process) && group.only_receives(local);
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

    #[inline]
    fn waited_for(&self, group: &Group, state: &State, process: Process) -> impl Iterator<Item = Process> {
        let by_pair = self.awaited[state.local(process).index()]
            .chunk_by(|&first, &second| group.pair_of(first) == group.pair_of(second));
        by_pair.filter_map(move |messages| {
            let pair = group.pair_of(messages[0]);
            let sender = group.pair(pair).sender;
            let may_come = |message: &Message| self.future_sends.has(state.local(sender), message.index());
            (sender != process && state.queue(group, pair).is_empty() && messages.iter().any(may_come))
                .then_some(sender)
        })
    }
}

/// One state, with what a choice in it depends on.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub(super) steps: &'a Steps<'a>,
    pub(super) dependencies: &'a Dependencies,
    pub(super) goals: &'a Goals<'a>,
    pub(super) watches_races: bool,
    pub(super) state: &'a State,
    pub(super) enabled: &'a [(Process, Step)],
}

impl Situation<'_> {
    fn waited_for(&self, process: Process) -> impl Iterator<Item = Process> {
        self.dependencies.waited_for(self.steps.group, self.state, process)
    }

    fn cost(&self, step: &Step) -> usize {
        let group = self.steps.group;
        let queued = |&message: &Message| self.state.queue(group, group.pair_of(message)).len();
        match step.receive {
            Some(_) if !step.keeps_goals => SEEN_RECEIVE,
            Some(_) => RECEIVE,
            None => OWN_MOVE + PER_QUEUED_MESSAGE * self.steps.sends(step).iter().map(queued).max().unwrap_or(0),
        }
    }
}

#[derive(Default)]
pub(super) struct StubbornSet {
    is_member: Vec<bool>,
    /// By process: the cost of its steps, and 0 if it has none.
    costs: Vec<usize>,
    waits: Vec<usize>,
    waits_by_process: Vec<Range<usize>>,
    reaches_a_step: Vec<bool>,
    members: Vec<usize>,
    tarjan: Tarjan,
}

impl StubbornSet {
    #[inline]
    pub(super) fn has(&self, process: Process) -> bool {
        self.is_member[process.index()]
    }

    /// Returns about how much work that was.
    pub(super) fn choose(&mut self, situation: Situation<'_>, must_be_complete: bool) -> usize {
        let count = situation.steps.group.process_count();
        self.costs.clear();
        self.costs.resize(count, 0);
        for (process, step) in situation.enabled {
            self.costs[process.index()] += situation.cost(step);
        }

        self.members.clear();
        self.waits.clear();
        self.waits_by_process.clear();
        let is_enough_alone = |&process: &usize| {
            self.costs[process] == RECEIVE && situation.waited_for(Process::new(process)).next().is_none()
        };
        match (0..count).find(is_enough_alone) {
            Some(process) => self.members.push(process),
            None => self.choose_cheapest_component(situation),
        }
        self.is_member.clear();
        self.is_member.resize(count, false);
        for &member in &self.members {
            self.is_member[member] = true;
        }

        let keeps_goals = situation.enabled.iter().any(|&(process, step)| self.has(process) && step.keeps_goals);
        if must_be_complete || !keeps_goals {
            self.complete(situation);
        }
        16 * self.waits_by_process.len() + 4 * self.waits.len()
    }

    /// Among the components that have a step, and wait for no other that has one.
    fn choose_cheapest_component(&mut self, situation: Situation<'_>) {
        let Self { costs, waits, waits_by_process, reaches_a_step, members, tarjan, .. } = self;
        for process in situation.steps.group.processes() {
            let start = waits.len();
            waits.extend(situation.waited_for(process).map(Process::index));
            waits_by_process.push(start..waits.len());
        }
        let waits_of = |process: usize| &waits[waits_by_process[process].clone()];

        reaches_a_step.clear();
        reaches_a_step.resize(costs.len(), false);
        let mut least = usize::MAX;
        let mut weigh = |component: &[usize]| {
            let waits_for_a_step =
                component.iter().flat_map(|&member| waits_of(member)).any(|&other| reaches_a_step[other]);
            let cost: usize = component.iter().map(|&member| costs[member]).sum();
            if !waits_for_a_step && (1..least).contains(&cost) {
                least = cost;
                members.clear();
                members.extend(component);
            }
            component.iter().for_each(|&member| reaches_a_step[member] = waits_for_a_step || cost > 0);
            ControlFlow::<()>::Continue(())
        };
        tarjan.reset(costs.len());
        for root in (0..costs.len()).filter(|&root| costs[root] > 0) {
            let _ = tarjan.visit(root, |process, out| out.extend(waits_of(process)), &mut weigh);
        }
    }

    fn complete(&mut self, situation: Situation<'_>) {
        let group = situation.steps.group;
        for (_, goal) in situation.goals.iter() {
            match goal {
                Goal::Stuck(_) if !situation.watches_races => {}
                Goal::Target(is_allowed) => {
                    let must_move =
                        group.processes().filter(|&process| !is_allowed[situation.state.local(process).index()]);
                    let chosen = must_move.min_by_key(|&process| !self.has(process));
                    self.add_with_awaited(situation, chosen);
                }
                Goal::Queues(test) => {
                    let helpers = group.processes().filter(|&process| test.can_be_helped_by(process));
                    self.add_with_awaited(situation, helpers);
                }
                Goal::Test(test) => self.add_with_awaited(situation, test.watched.iter().copied()),
                _ => self.is_member.fill(true),
            }
        }
    }

    fn add_with_awaited(&mut self, situation: Situation<'_>, processes: impl IntoIterator<Item = Process>) {
        self.members.clear();
        self.members.extend(processes.into_iter().map(Process::index));
        while let Some(process) = self.members.pop() {
            if !std::mem::replace(&mut self.is_member[process], true) {
                self.members.extend(situation.waited_for(Process::new(process)).map(Process::index));
            }
        }
    }
}
