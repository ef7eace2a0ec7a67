//! Questions about a random model, and what the oracle says to them.

use std::collections::{BTreeSet, HashMap};

use ksync_automata::{Queue, QueueContents, System};
use ksync_oracle::explore::{self, Charts, Configurations};
use ksync_oracle::expressions::Expression;
use ksync_oracle::model::{self, Model, World};
use ksync_oracle::{continuations, generate, liveness};

use crate::model::compiled::{Group, LocalState, Process, QueueId};
use crate::model::goal::{ControlTest, Ending, Goal};
use crate::model::liveness::{Claim, Trigger};
use crate::model::queue_test::QueueTest;

/// Can this be reached?
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Deadlock,
    Orphan,
    Unspecified,
    Starvation,
    Undeliverable,
    /// All of these local states at once.
    Target(Vec<LocalState>),
    /// Exactly one of two local states, which no target can say.
    Test([LocalState; 2]),
    Listing,
    LongerThan(Vec<LocalState>, QueueId, usize),
    /// The queue matches the expression with this seed.
    Matching(QueueId, u64),
    /// A configuration from which all of these local states at once cannot be reached.
    OutOfReach(Vec<LocalState>),
    /// A fair execution that misses the second local states after the first, or else after the start.
    Avoidable(Option<Vec<LocalState>>, Vec<LocalState>),
}

/// A model in both its forms, with all that is known about it.
pub(super) struct Case {
    pub(super) system: System,
    pub(super) group: Group,
    pub(super) charts: Charts,
    pub(super) seen: Configurations,
    possibilities: continuations::Possibilities,
    executions: liveness::Executions,
    /// Where the oracle gives up, the first answer of an engine stands in for it, and the others must agree.
    answers: HashMap<Question, Option<bool>>,
}

fn expression(seed: u64) -> Expression {
    Expression::random(&generate::bytes(seed), 1, &[0, 1, 2])
}

impl Case {
    pub(super) fn new(model: &Model, limit: usize) -> Self {
        let system: System = model.to_json().parse().unwrap();
        let unknown_charts = Charts { complete: false, least_k: Some(1) };
        Self {
            group: Group::compile(&system, system.processes().collect()),
            system,
            charts: if model.is_plain() { explore::charts(model, limit) } else { unknown_charts },
            seen: explore::configurations(model, limit),
            possibilities: continuations::possibilities(model, limit),
            executions: liveness::Executions::new(model, limit),
            answers: HashMap::new(),
        }
    }

    /// Some lists of questions that one task can have. Fewer goals allow more reduction, so some are short.
    pub(super) fn batches(&self, salt: usize) -> Vec<Vec<Question>> {
        use Question::*;
        let group = &self.group;
        let pick = |salt: usize| {
            let locals: Vec<_> = group.local_states_of(Process::new(salt % group.process_count())).collect();
            locals[salt / 11 % locals.len()]
        };
        // In a star, symmetry maps a local state of one member to this one of the next.
        let twin = |local: LocalState| {
            let owner = group.owner(local);
            let other = Process::new(1 + owner.index() % (group.process_count() - 1));
            group.local_states_of(other).nth(local.index() - group.initial(owner).index()).unwrap_or(local)
        };
        let (one, other, third) = (pick(salt / 5), pick(salt / 3), pick(salt / 7));

        let faults = [Deadlock, Orphan, Unspecified, Starvation, Undeliverable];
        let mut batches = vec![faults[..3].to_vec(), vec![faults[salt % 5].clone()]];
        batches.push(faults[3 * (salt % 2)..].to_vec());
        batches.push(match salt / 2 % 7 {
            0 => vec![Target(vec![one, third])],
            1 => vec![Target(vec![one])],
            2 => vec![Target(vec![one]), Target(vec![other])],
            3 => vec![Test([one, other])],
            4 => vec![Test([one, twin(one)])],
            5 => vec![Target(vec![one, third]), Target(vec![other]), Test([other, third])],
            _ => vec![Listing],
        });
        if group.process_count() > 2 && group.owner(one).index() > 0 {
            batches.push(vec![Target(vec![one]), Target(vec![twin(one)])]);
        }
        if let Some(queue) = (salt / 3).checked_rem(group.layout.queues().len()).map(QueueId::new) {
            batches.push(match salt % 3 {
                0 => vec![LongerThan(Vec::new(), queue, salt / 13 % 4)],
                1 => vec![LongerThan(vec![one], queue, salt / 13 % 3)],
                _ if group.layout.queue(queue).sole_message.is_some() => vec![LongerThan(Vec::new(), queue, 2)],
                _ => vec![Matching(queue, salt as u64)],
            });
        }
        batches.push(match salt / 23 % 6 {
            0 => vec![OutOfReach(vec![one])],
            1 => vec![OutOfReach(vec![one, other]), Avoidable(None, vec![third])],
            2 => vec![Avoidable(Some(vec![one]), vec![other])],
            3 => vec![Avoidable(Some(vec![other, third]), vec![one]), Avoidable(None, vec![one, third])],
            4 => vec![OutOfReach(vec![other]), Avoidable(Some(Vec::new()), vec![other])],
            _ => group.processes().map(|process| Avoidable(Some(Vec::new()), vec![group.initial(process)])).collect(),
        });
        batches
    }

    pub(super) fn goal(&self, question: &Question) -> Goal<'static> {
        let group = &self.group;
        let marks = |wanted: &[LocalState]| {
            let allows = |local, &other| other == local || group.owner(other) != group.owner(local);
            group.local_states().map(|local| wanted.iter().all(|other| allows(local, other))).collect()
        };
        let queue_goal = |wanted, contents| Goal::Queues(QueueTest::new(&self.system, group, marks(wanted), &contents));
        let test = |wanted: &[LocalState]| {
            let (all, marks): (_, Vec<bool>) = (wanted.to_vec(), marks(wanted));
            ControlTest {
                passes: Box::new(move |control| all.iter().all(|local| control.contains(local))),
                classes: marks.into_iter().map(u32::from).collect(),
                watched: wanted.iter().map(|&local| group.owner(local)).collect(),
            }
        };
        match *question {
            Question::OutOfReach(ref target) => Goal::OutOfReach(Claim::new(group, Trigger::Always, test(target))),
            Question::Avoidable(ref trigger, ref target) => {
                let trigger = trigger.as_ref().map_or(Trigger::Start, |trigger| Trigger::When(test(trigger)));
                Goal::Avoidable(Claim::new(group, trigger, test(target)))
            }
            Question::Deadlock => Goal::Stuck(Ending::Deadlock),
            Question::Orphan => Goal::Stuck(Ending::Orphan),
            Question::Unspecified => Goal::Unspecified,
            Question::Starvation => Goal::Starvation,
            Question::Undeliverable => Goal::Undeliverable,
            Question::Target(ref wanted) => Goal::Target(marks(wanted)),
            Question::Test(marked) => Goal::Test(ControlTest {
                passes: Box::new(move |control| control.contains(&marked[0]) != control.contains(&marked[1])),
                classes: group
                    .local_states()
                    .map(|local| marked.iter().rposition(|&other| other == local))
                    .map(|at| at.map_or(0, |at| 1 + at as u32))
                    .collect(),
                watched: BTreeSet::from(marked.map(|local| group.owner(local))).into_iter().collect(),
            }),
            Question::Listing => Goal::Listing,
            Question::LongerThan(ref wanted, queue, length) => {
                queue_goal(wanted, QueueContents::LongerThan(group.layout.queue(queue).name, length))
            }
            Question::Matching(queue, seed) => {
                let pattern = expression(seed).to_scm().parse().unwrap();
                queue_goal(&[], QueueContents::matching([group.layout.queue(queue).name], pattern))
            }
        }
    }

    /// Whether an engine's answer is the right one, or the same as all others where that is not known.
    pub(super) fn agrees(&mut self, question: &Question, is_reached: bool) -> bool {
        if !self.answers.contains_key(question) {
            self.answers.insert(question.clone(), self.oracle_answer(question));
        }
        *self.answers.get_mut(question).unwrap().get_or_insert(is_reached) == is_reached
    }

    fn oracle_answer(&self, question: &Question) -> Option<bool> {
        let is_in = |world: &World, local| world.control[self.group.owner(local).index()] == self.number(local);
        let is_in_all = |world: &World, wanted: &[LocalState]| wanted.iter().all(|&local| is_in(world, local));
        let mut worlds = self.seen.worlds.iter();
        let condition = |wanted: &[LocalState]| {
            let wanted: Vec<_> =
                wanted.iter().map(|&local| (self.group.owner(local).index(), self.number(local))).collect();
            move |control: &[usize]| wanted.iter().all(|&(process, state)| control[process] == state)
        };
        let was_seen = match *question {
            Question::OutOfReach(ref target) => {
                return self.executions.can_reach(&condition(target)).map(|holds| !holds);
            }
            Question::Avoidable(ref trigger, ref target) => {
                let trigger = trigger.as_deref().map(condition);
                let trigger = trigger.as_ref().map(|trigger| trigger as liveness::Condition<'_>);
                return self.executions.eventually(trigger, &condition(target)).map(|holds| !holds);
            }
            Question::Deadlock => self.seen.faults.deadlock,
            Question::Orphan => self.seen.faults.orphan,
            Question::Unspecified => self.seen.faults.unspecified,
            Question::Starvation => return self.possibilities.progress.map(|holds| !holds),
            Question::Undeliverable => return self.possibilities.delivery.map(|holds| !holds),
            Question::Target(ref wanted) => worlds.any(|world| is_in_all(world, wanted)),
            Question::Test([one, other]) => worlds.any(|world| is_in(world, one) != is_in(world, other)),
            Question::Listing => return Some(false),
            Question::LongerThan(ref wanted, queue, length) => {
                worlds.any(|world| world.queue(self.key(queue)).len() > length && is_in_all(world, wanted))
            }
            Question::Matching(queue, seed) => {
                let expression = expression(seed);
                worlds.any(|world| expression.matches(world, &[self.key(queue)]))
            }
        };
        (was_seen || self.seen.complete).then_some(was_seen)
    }

    /// The oracle's number for a local state.
    pub(super) fn number(&self, local: LocalState) -> usize {
        let process = self.system.process(self.group.origin.id(self.group.owner(local)));
        process.state_name(self.group.origin.state(local))[1..].parse().unwrap()
    }

    /// The oracle's key for a queue.
    pub(super) fn key(&self, queue: QueueId) -> (usize, usize) {
        match self.group.layout.queue(queue).name {
            Queue::Mailbox(receiver) => model::queue(true, 0, receiver.index()),
            Queue::Pair { receiver, sender } => model::queue(false, sender.index(), receiver.index()),
            Queue::Channel(channel) => (model::CHANNEL, channel.index()),
            _ => unreachable!(),
        }
    }
}
