//! The part of a set in which something holds.
//!
//! These say for whole sets what [`Queues`](crate::model::queues::Queues) says for one configuration. With a split
//! mailbox they answer for the worst case: any of its slots that is not empty may be first.

use super::cache::{Call, Operation};
use super::effects::EffectId;
use super::events::{Event, Opening};
use super::forest::{Branch, Branches, Level, Node, Pausable, Value, push_unless_empty};
use super::selection::Reader;
use super::space::Space;
use super::variables::{Change, Head, Variable, Variables};
use crate::model::compiled::{LocalState, Message, Process, QueueId, Victim};
use crate::model::goal::{ControlTest, Ending, Goal};
use crate::support::collections::HashMap;
use crate::support::tuning::{Work, diagram_costs};

/// Which message of a queue is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Front {
    Oldest,
    /// The oldest that the reader does not skip.
    Head,
}

impl Space<'_> {
    /// The part of a set in which the effect is enabled.
    pub(super) fn restriction(&mut self, id: EffectId, level: Level, set: Node) -> Pausable<Node> {
        if id == EffectId::NOTHING || set == Node::EMPTY {
            return Ok(set);
        }
        let call = Call::new(Operation::Restriction, id.index(), [set; 2]);
        if let Some(known) = self.forest.cache.get(call) {
            return Ok(known);
        }
        self.forest.spend(diagram_costs::NODE + diagram_costs::BRANCH * self.forest.positions(set).len())?;

        let mut branches = Branches::new();
        for position in self.forest.positions(set) {
            let Branch { value, child } = self.forest.branch(position);
            let (mut kept, mut lower) = (Node::EMPTY, id);
            while let Some(effect) = self.effects.at(level, lower).filter(|_| kept != child) {
                if !self.effects.choices(effect, value, &mut self.variables).is_empty() {
                    let more = self.restriction(effect.rest, level.below(), child)?;
                    kept = self.forest.union(kept, more)?;
                }
                self.forest.spend(diagram_costs::BRANCH)?;
                lower = effect.alternative;
            }
            if lower != EffectId::NOTHING && kept != child {
                let more = self.restriction(lower, level.below(), child)?;
                kept = self.forest.union(kept, more)?;
            }
            push_unless_empty(&mut branches, value, kept);
        }
        Ok(self.forest.remember(call, &branches))
    }

    fn passing(&mut self, set: Node, tests: Vec<(Level, Change)>) -> Pausable<Node> {
        let effect = self.effects.of(tests);
        self.restriction(effect, Level::ROOT, set)
    }

    pub(super) fn enabling_any(&mut self, set: Node, effects: Vec<EffectId>) -> Pausable<Node> {
        let any = self.effects.any_of(effects);
        if any == EffectId::NOTHING { Ok(Node::EMPTY) } else { self.restriction(any, Level::ROOT, set) }
    }

    /// The part that reaches a goal which one configuration shows.
    pub(super) fn reaching(&mut self, set: Node, goal: &Goal<'_>) -> Pausable<Node> {
        let group = self.group;
        match goal {
            Goal::Stuck(Ending::Any) => self.stuck(set),
            Goal::Stuck(Ending::Deadlock) => {
                let stuck = self.stuck(set)?;
                let finished = self.with_all(stuck, |local| group.is_final(local))?;
                self.forest.difference(stuck, finished)
            }
            Goal::Stuck(ending @ (Ending::AllFinal | Ending::Orphan)) => {
                let finished = self.with_all(set, |local| group.is_final(local))?;
                let clean = if *ending == Ending::Orphan { self.without_messages(finished)? } else { Node::EMPTY };
                let ending = self.forest.difference(finished, clean)?;
                self.stuck(ending)
            }
            Goal::Unspecified => self.with_unspecified_reception(set),
            Goal::Target(is_allowed) => self.with_all(set, |local| is_allowed[local.index()]),
            Goal::Test(test) => self.passing_test(set, test),
            _ => unreachable!("the engine declares no other kind"),
        }
    }

    /// The part in which the process is not final, or the queue is not empty, and no step of it may be enabled.
    pub(super) fn waiting(&mut self, set: Node, victim: Victim) -> Pausable<Node> {
        let group = self.group;
        match victim {
            Victim::Process(process) => {
                let unfinished = self.with_local(set, process, |local| !group.is_final(local))?;
                self.unable_to_move(unfinished, process)
            }
            Victim::Queue(queue) => {
                let empty = self.with_empty(set, [queue])?;
                let filled = self.forest.difference(set, empty)?;
                group.layout.queue(queue).readers.iter().try_fold(filled, |waiting, &reader| {
                    let served = self.able_to_take(waiting, reader, queue, Front::Oldest)?;
                    self.forest.difference(waiting, served)
                })
            }
        }
    }

    pub(super) fn stuck(&mut self, set: Node) -> Pausable<Node> {
        let group = self.group;
        let quiet = self.with_all(set, |local| group.may_wait(local))?;
        group.processes().try_fold(quiet, |stuck, process| self.unable_to_move(stuck, process))
    }

    fn unable_to_move(&mut self, set: Node, process: Process) -> Pausable<Node> {
        let group = self.group;
        let mut unable = self.with_local(set, process, |local| group.may_wait(local))?;
        for queue in self.queues_read_by(process) {
            let able = self.able_to_take(unable, process, queue, Front::Head)?;
            unable = self.forest.difference(unable, able)?;
        }
        let may_be_its_step = |event: &&Event| match event.opening {
            Opening::Send(_) => event.process == process && event.routes.iter().any(|route| group.may_wait(route.from)),
            Opening::Rendezvous(_, reader) => event.process == process || reader == process,
            _ => false,
        };
        let able =
            self.enabling_any(unable, self.events.iter().filter(may_be_its_step).map(|event| event.effect).collect())?;
        self.forest.difference(unable, able)
    }

    fn with_unspecified_reception(&mut self, set: Node) -> Pausable<Node> {
        let group = self.group;
        let may_be_blocked: Vec<bool> = group.local_states().map(|local| group.may_be_blocked(local)).collect();
        let listens = |local, queue| group.receives_by_queue(local).any(|(other, _)| other == queue);
        let blocks = |local: LocalState, head| {
            may_be_blocked[local.index()]
                && group.is_blocked_by(local, head)
                && listens(local, group.layout.queue_of(group.pair_of(head)))
        };

        // One pass mostly shows that nobody faces such a head at all.
        let mut tests = Vec::new();
        for process in group.processes() {
            for queue in self.queues_read_by(process) {
                tests.extend(self.tests_of_front(process, queue, Front::Head, blocks));
            }
        }
        let (suspect, mut found) = (self.enabling_any(set, tests)?, Node::EMPTY);
        for process in group.processes() {
            let mut blocked = self.with_local(suspect, process, |local| may_be_blocked[local.index()])?;
            for queue in self.queues_read_by(process) {
                let elsewhere = self.with_local(blocked, process, |local| !listens(local, queue))?;
                let facing = self.facing(blocked, process, queue, Front::Head, blocks)?;
                blocked = self.forest.union(elsewhere, facing)?;
            }
            found = self.forest.union(found, blocked)?;
        }
        Ok(found)
    }

    fn queues_read_by(&self, process: Process) -> Vec<QueueId> {
        let queues = self.group.layout.queues().iter().zip((0..).map(QueueId::new));
        queues.filter(|(queue, _)| queue.readers.contains(&process)).map(|(_, id)| id).collect()
    }

    fn able_to_take(&mut self, set: Node, reader: Process, queue: QueueId, front: Front) -> Pausable<Node> {
        let group = self.group;
        let offered = self.facing(set, reader, queue, front, |local, head| group.takes(local, head))?;
        if !self.variables.is_split(queue) {
            return Ok(offered);
        }
        let refused = self.facing(offered, reader, queue, front, |local, head| !group.takes(local, head))?;
        self.forest.difference(offered, refused)
    }

    /// The part in which the reader's local state, and the front of a slot of the queue, pass the test.
    fn facing(
        &mut self,
        set: Node,
        reader: Process,
        queue: QueueId,
        front: Front,
        test: impl Fn(LocalState, Message) -> bool,
    ) -> Pausable<Node> {
        let tests = if set == Node::EMPTY { Vec::new() } else { self.tests_of_front(reader, queue, front, test) };
        self.enabling_any(set, tests)
    }

    fn tests_of_front(
        &mut self,
        reader: Process,
        queue: QueueId,
        front: Front,
        test: impl Fn(LocalState, Message) -> bool,
    ) -> Vec<EffectId> {
        let (group, mut tests) = (self.group, Vec::new());
        let carrier = group.layout.queue(queue);
        for &message in carrier.pairs.iter().flat_map(|&pair| group.sent(pair)).filter(|_| !carrier.is_rendezvous()) {
            let mut locals: HashMap<Head, Vec<LocalState>> = HashMap::default();
            for local in group.local_states_of(reader).filter(|&local| test(local, message)) {
                let head = match front {
                    Front::Oldest => Head { message, skipped: Vec::new() },
                    Front::Head => self.variables.head(local, message),
                };
                locals.entry(head).or_default().push(local);
            }
            self.forest.work += 3 * group.local_states_of(reader).count() as Work;
            for (head, locals) in locals {
                let slot = self.variables.level(Variable::Slot(self.variables.scope.slot_of(message)));
                tests.push(self.effects.of(vec![self.is_among(reader, locals), (slot, Change::Offers(head))]));
            }
        }
        tests
    }

    fn is_among(&self, process: Process, locals: impl IntoIterator<Item = LocalState>) -> (Level, Change) {
        let staying = locals.into_iter().map(|local| (local, local)).collect();
        (self.variables.level(Variable::Process(process)), Change::Control(staying))
    }

    fn with_local(&mut self, set: Node, process: Process, test: impl Fn(LocalState) -> bool) -> Pausable<Node> {
        let locals: Vec<LocalState> = self.group.local_states_of(process).filter(|&local| test(local)).collect();
        if locals.is_empty() { Ok(Node::EMPTY) } else { self.passing(set, vec![self.is_among(process, locals)]) }
    }

    fn with_all(&mut self, set: Node, test: impl Fn(LocalState) -> bool) -> Pausable<Node> {
        let passes = |process| self.is_among(process, self.group.local_states_of(process).filter(|&local| test(local)));
        self.passing(set, self.group.processes().map(passes).collect())
    }

    pub(super) fn without_messages(&mut self, set: Node) -> Pausable<Node> {
        self.with_empty(set, (0..self.group.layout.queues().len()).map(QueueId::new))
    }

    fn with_empty(&mut self, set: Node, queues: impl IntoIterator<Item = QueueId>) -> Pausable<Node> {
        let slots = queues.into_iter().flat_map(|queue| self.variables.slots_of(queue));
        self.passing(set, slots.map(|slot| (self.variables.level(Variable::Slot(slot)), Change::IsEmpty)).collect())
    }

    /// The test is called once for each combination of classes that the set has.
    pub(super) fn passing_test(&mut self, set: Node, test: &ControlTest<'_>) -> Pausable<Node> {
        let levels = test.watched.iter().map(|&process| self.variables.level(Variable::Process(process)));
        let control = self.group.processes().map(|process| self.group.initial(process)).collect();
        let reader = TestReader { test, control, lists: HashMap::default(), verdicts: HashMap::default() };
        self.selection(set, levels.collect(), reader)
    }
}

/// Applies a user's test. Its state is the number of a list of classes, one for each watched process so far.
struct TestReader<'t> {
    test: &'t ControlTest<'t>,
    control: Vec<LocalState>,
    /// What a list becomes with one more class.
    lists: HashMap<(usize, u32), usize>,
    verdicts: HashMap<usize, bool>,
}

impl Reader for TestReader<'_> {
    type State = usize;

    fn read(&mut self, list: usize, variables: &Variables<'_>, _: Level, value: Value) -> usize {
        self.control[variables.scope.group.owner(value.local_state()).index()] = value.local_state();
        let fresh = self.lists.len() + 1;
        *self.lists.entry((list, self.test.classes[value.index()])).or_insert(fresh)
    }

    fn accepts(&mut self, list: usize) -> bool {
        *self.verdicts.entry(list).or_insert_with(|| (self.test.passes)(&self.control))
    }
}
