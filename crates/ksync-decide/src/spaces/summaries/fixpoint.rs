//! The least set of summarised states that has the initial one and is closed under steps, at one precision.
//!
//! A state is a key and, for each queue, a set that says which message may follow which. States with the same key are
//! joined into one, by the union of those sets. When a set grows, its state is expanded again.
//!
//! With [`Reduction::DeadQueues`], a queue that can never be read again keeps only the fact that it is not empty. The
//! argument is the same as for [real queues](crate::spaces::real_queues): nothing else about it enables or blocks a
//! step, unless it has a capacity.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::case::Case;
use super::flooding::Flooding;
use super::game::{Game, Step};
use super::key::{Key, Outcomes, State};
use super::queue::Detail;
use super::stubborn_sets::Choice;
use super::symmetric::Sorter;
use super::table::{AdjacentId, ShapeId, Summary, Table};
use super::transitions::{Label, Transitions};
use crate::model::compiled::{LocalState, Move, Process};
use crate::model::liveness::Claim;
use crate::model::queues::Update;
use crate::model::scope::{Access, Mailboxes, Scope, Slot};
use crate::search::partial_order::CycleWalk;
use crate::search::{StateIndex, Store};
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::budget::Budget;
use crate::support::collections::{HashMap, Lists, Packer, Unpacker};
use crate::support::tuning::{POLL_INTERVAL, Work};
use crate::support::unknown::Reason;

/// Why a run of the fixpoint returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// The cases that have not been met cannot be reached.
    Complete,
    /// The case at this position may hold in this state. It is not looked for again.
    Met(usize, StateIndex),
    OutOfWork,
}

/// The cases that a state's stubborn set does not serve, and its followers. A real configuration takes the one reliable
/// step, but which key that leads to is not ours to choose, so every outcome is a follower.
#[derive(Clone, Default)]
struct Postponed {
    cases: SmallVec<[u32; 2]>,
    followers: SmallVec<[StateIndex; 2]>,
}

/// What [claims of liveness](super::liveness) ask of the stubborn sets.
pub(super) struct Liveness<'a> {
    /// The claims that see the order of some steps.
    pub(super) ordering: Vec<&'a Claim<'a>>,
    /// Whether every cycle must serve each case, and not only those of followers.
    pub(super) guards_every_cycle: bool,
    /// If there is one, steps are joined and states are sorted. A path is then no execution.
    pub(super) sorter: Option<Sorter<'a>>,
}

pub(crate) struct Fixpoint<'a> {
    pub(crate) scope: Scope<'a>,
    /// All processes with their real queues, on which paths are tried.
    pub(super) real_scope: Scope<'a>,
    /// By slot.
    pub(crate) details: Vec<Detail>,
    pub(crate) table: Table,
    /// These stay the same throughout, since the stubborn sets depend on them.
    cases: Vec<Case<'a>>,
    pub(super) is_sought: Vec<bool>,
    flooding: Flooding,
    has_stubborn_sets: bool,
    /// By slot.
    may_drop: Vec<bool>,
    has_had_tail: Vec<bool>,
    liveness: Option<Liveness<'a>>,
    /// Empty unless it is for liveness.
    pub(super) transitions: Transitions,

    keys: Store,
    /// By state, and then by slot.
    sets: Vec<AdjacentId>,
    /// The step by which each state but the first was found.
    found_by: Vec<Move>,
    postponed: Vec<Postponed>,
    forced: HashMap<StateIndex, Vec<usize>>,

    pending: VecDeque<StateIndex>,
    is_pending: Vec<bool>,
    work: Work,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    state: State,
    next: State,
    choice: Choice,
    outcomes: Vec<Summary>,
    words: Vec<u32>,
    steps: Vec<(Label, StateIndex)>,
    labels: Vec<Label>,
    written: Vec<Summary>,
}

impl<'a> Fixpoint<'a> {
    pub(super) fn new(
        scope: Scope<'a>,
        details: Vec<Detail>,
        cases: Vec<Case<'a>>,
        flooding: Flooding,
        reductions: Reductions,
    ) -> Self {
        let is_droppable = |slot| {
            let queue = scope.group.layout.queue_of(scope.pairs(slot)[0]);
            let is_watched = cases.iter().filter_map(|case| case.queue_test()).any(|test| test.watches(queue));
            reductions.has(Reduction::DeadQueues) && scope.capacity(slot).is_none() && !is_watched
        };
        Self {
            may_drop: scope.slots().map(is_droppable).collect(),
            has_had_tail: vec![false; details.len()],
            real_scope: Scope::whole(scope.group, Mailboxes::Exact),
            scope,
            details,
            table: Table::new(),
            is_sought: vec![true; cases.len()],
            cases,
            flooding,
            has_stubborn_sets: reductions.has(Reduction::SummaryStubbornSets),
            liveness: None,
            transitions: Transitions::default(),
            keys: Store::new(),
            sets: Vec::new(),
            found_by: Vec::new(),
            postponed: Vec::new(),
            forced: HashMap::default(),
            pending: VecDeque::new(),
            is_pending: Vec::new(),
            work: 0,
            scratch: Scratch::default(),
        }
    }

    /// Makes it keep its transitions. It must not have run yet.
    pub(super) fn for_liveness(self, liveness: Liveness<'a>) -> Self {
        Self { liveness: Some(liveness), ..self }
    }

    pub(super) fn work(&self) -> Work {
        self.work + self.table.work
    }

    pub(crate) fn bytes(&self) -> usize {
        let per_state = size_of::<Move>() + size_of::<Postponed>() + size_of::<StateIndex>() + 1;
        self.keys.bytes()
            + self.table.bytes()
            + self.transitions.bytes()
            + self.sorter().map_or(0, Sorter::bytes)
            + size_of_val(&*self.sets)
            + per_state * self.keys.len()
    }

    pub(crate) fn states(&self) -> impl ExactSizeIterator<Item = StateIndex> + use<> {
        (0..self.keys.len()).map(StateIndex::new)
    }

    pub(crate) fn state(&self, index: StateIndex) -> State {
        let mut state = State::default();
        self.load(index, &mut state);
        state
    }

    pub(super) fn sorter(&self) -> Option<&Sorter<'a>> {
        self.liveness.as_ref()?.sorter.as_ref()
    }

    /// All that a transition does.
    pub(super) fn moves_of(&self, (first, losses): Label) -> impl Iterator<Item = Move> {
        [first]
            .into_iter()
            .chain(self.sorter().into_iter().flat_map(move |sorter| sorter.claims.moves_after(first, losses)))
    }

    /// Whether all its successors are known.
    pub(super) fn is_expanded(&self, index: StateIndex) -> bool {
        !self.is_pending[index.index()]
    }

    /// Whether a stubborn set has left out some process that can move.
    pub(super) fn is_reduced(&self) -> bool {
        self.postponed.iter().any(|postponed| !postponed.cases.is_empty())
    }

    pub(super) fn load_control(&self, index: StateIndex, control: &mut Vec<LocalState>) {
        self.scope.group.unpack_control(&mut Unpacker::new(self.keys.get(index)), control);
    }

    pub(super) fn load(&self, index: StateIndex, state: &mut State) {
        let mut unpacker = Unpacker::new(self.keys.get(index));
        self.scope.group.unpack_control(&mut unpacker, &mut state.control);
        state.crashes = self.scope.group.unpack_crashes(&mut unpacker);

        let sets = &self.sets[index.index() * self.details.len()..][..self.details.len()];
        state.queues.clear();
        state
            .queues
            .extend(sets.iter().map(|&adjacent| Summary { shape: ShapeId::new(unpacker.take_count()), adjacent }));
    }

    pub(super) fn key<'s>(&'s self, state: &'s State) -> Key<'s> {
        Key { scope: &self.scope, table: &self.table, state }
    }

    /// The slots that have had a tail.
    pub(super) fn long_slots(&self) -> Vec<Slot> {
        self.scope.slots().filter(|slot| self.has_had_tail[slot.index()]).collect()
    }

    /// The steps by which a state was first found. They need not be possible on real queues.
    pub(super) fn path_to(&self, mut index: StateIndex) -> Vec<Move> {
        let mut moves = Vec::new();
        while index.index() > 0 {
            moves.push(self.found_by[index.index() - 1]);
            index = self.keys.parent(index);
        }
        moves.reverse();
        moves
    }

    /// Goes on until its work reaches `end`, or there is something to say. It cannot go on after an error.
    pub(super) fn run(&mut self, end: Work, budget: &mut Budget<'_>) -> Result<Pause, Reason> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let pause = self.run_with(&mut scratch, end, budget);
        self.scratch = scratch;
        pause
    }

    fn run_with(&mut self, scratch: &mut Scratch, end: Work, budget: &mut Budget<'_>) -> Result<Pause, Reason> {
        if self.keys.len() == 0 {
            let group = self.scope.group;
            scratch.next.control = group.processes().map(|process| group.initial(process)).collect();
            scratch.next.queues = vec![Summary::EMPTY; self.details.len()];
            self.join(&scratch.next, None, &mut scratch.words, budget)?;
        }

        let mut next_poll = self.work();
        while self.work() < end {
            if self.work() >= next_poll {
                next_poll = self.work() + POLL_INTERVAL;
                budget.hold(self.bytes())?;
                budget.poll()?;
            }

            let Some(&index) = self.pending.front() else {
                if self.enforce_proviso() {
                    return Ok(Pause::Complete);
                }
                continue;
            };
            self.load(index, &mut scratch.state);
            self.work += self.matching_work(&scratch.state);
            let key = self.key(&scratch.state);
            if let Some(case) =
                (0..self.cases.len()).find(|&case| self.is_sought[case] && self.cases[case].may_hold(key))
            {
                self.is_sought[case] = false;
                return Ok(Pause::Met(case, index));
            }

            self.pending.pop_front();
            self.is_pending[index.index()] = false;
            self.expand(index, scratch, budget)?;
        }
        Ok(Pause::OutOfWork)
    }

    fn matching_work(&self, state: &State) -> Work {
        let effort: usize = self.cases.iter().filter_map(|case| case.queue_test()).map(|test| test.effort()).sum();
        let size = |&summary: &Summary| self.table.shape(summary).prefix.len() + 2 * self.table.adjacent(summary).len();
        if effort == 0 { 0 } else { (effort * (1 + state.queues.iter().map(size).sum::<usize>())) as Work }
    }

    fn choose(&mut self, index: StateIndex, scratch: &mut Scratch) {
        let key = self.key(&scratch.state);
        if self.has_stubborn_sets {
            let forced = self.forced.get(&index).map_or(&[][..], Vec::as_slice);
            let ordering = self.liveness.as_ref().map_or(&[][..], |liveness| &liveness.ordering);
            scratch.choice.choose(key, &self.cases, ordering, forced, &self.flooding);
        } else {
            scratch.choice.choose_all(key);
        }
        self.work += (30 + 15 * self.scope.processes.len() + 4 * self.cases.len() + self.details.len()) as Work;
    }

    fn expand(&mut self, index: StateIndex, scratch: &mut Scratch, budget: &mut Budget<'_>) -> Result<(), Reason> {
        self.choose(index, scratch);
        let cases = scratch.choice.unserved.iter().map(|&case| case as u32).collect();
        let mut postponed = Postponed { cases, ..Postponed::default() };

        let mut steps = std::mem::take(&mut scratch.steps);
        steps.clear();
        for at in 0..scratch.choice.moves.len() {
            let step = scratch.choice.moves[at];
            let is_followed = at == scratch.choice.keeper && !postponed.cases.is_empty();
            match self.sorter() {
                Some(sorter) => scratch.labels.extend(sorter.claims.losses(step).map(|losses| (step, losses))),
                None => scratch.labels.push((step, Default::default())),
            }
            while let Some(label) = scratch.labels.pop() {
                self.take(index, label, scratch, budget, |next| {
                    postponed.followers.extend(is_followed.then_some(next));
                    steps.push((label, next));
                })?;
            }
        }
        if self.liveness.is_some() {
            self.transitions.record(index, &steps)?;
        }
        scratch.steps = steps;
        self.postponed[index.index()] = postponed;
        Ok(())
    }

    /// The steps between the states of a complete fixpoint, less the crashes.
    pub(super) fn game(&mut self, budget: &mut Budget<'_>) -> Result<Game, Reason> {
        let mut scratch = Scratch::default();
        let mut steps = Vec::new();
        let mut outcomes = Lists::default();
        let mut reached = Vec::new();
        for from in self.states() {
            budget.alarm.check()?;
            self.load(from, &mut scratch.state);
            self.choose(from, &mut scratch);
            for step in scratch.choice.moves.clone().into_iter().filter(|step| !step.is_crash()) {
                self.take(from, (step, Default::default()), &mut scratch, budget, |next| reached.push(next))?;
                reached.sort_unstable();
                reached.dedup();
                outcomes.push(reached.drain(..));
                steps.push(Step { from, access: self.scope.access(step) });
            }
        }
        debug_assert!(self.pending.is_empty(), "a complete fixpoint gains nothing");

        let game = Game::new(self.keys.len(), steps, outcomes);
        budget.hold(self.bytes() + game.bytes())?;
        Ok(game)
    }

    /// Joins in, and offers, each state that the step may lead to from the one that is loaded.
    fn take(
        &mut self,
        index: StateIndex,
        (step, losses): Label,
        scratch: &mut Scratch,
        budget: &mut Budget<'_>,
        mut visit: impl FnMut(StateIndex),
    ) -> Result<(), Reason> {
        let Scratch { state, next, outcomes, words, written, .. } = scratch;
        let joined = self.sorter().map(|sorter| sorter.claims.clone());
        let group = self.scope.group;
        outcomes.clear();
        outcomes.extend(self.changed_slot(step).is_none().then_some(Summary::EMPTY));
        Outcomes { table: &mut self.table, details: &self.details, before: state, after: outcomes }
            .apply(&self.scope, step);

        for &outcome in &*outcomes {
            next.control.clone_from(&state.control);
            next.queues.clone_from(&state.queues);
            next.crashes = state.crashes + group.counted_crashes(step);
            self.finish(next, step, outcome);
            for onward in joined.iter().flat_map(|joined| joined.moves_after(step, losses)) {
                Outcomes { table: &mut self.table, details: &self.details, before: next, after: written }
                    .apply(&self.scope, onward);
                self.finish(next, onward, written.pop().unwrap_or(Summary::EMPTY));
            }
            if let Some(sorter) = self.liveness.as_mut().and_then(|liveness| liveness.sorter.as_mut()) {
                sorter.sort(&self.scope, &mut self.table, next);
            }
            visit(self.join(next, Some((index, step)), words, budget)?);
        }
        Ok(())
    }

    #[inline]
    fn changed_slot(&self, step: Move) -> Option<Slot> {
        match self.scope.access(step) {
            Access::Reads(slot) | Access::Writes(slot) => Some(slot),
            Access::Copies(_) | Access::None => None,
        }
    }

    /// Makes the step, whose slot then has this summary if it changes one.
    #[inline]
    fn finish(&mut self, next: &mut State, step: Move, outcome: Summary) {
        let group = self.scope.group;
        step.targets().for_each(|to| next.control[group.owner(to).index()] = to);
        if let Some(slot) = self.changed_slot(step) {
            next.queues[slot.index()] = outcome;
            self.drop_if_dead(next, slot);
            self.has_had_tail[slot.index()] |= self.table.shape(next.queues[slot.index()]).has_tail();
        }
        for to in step.targets() {
            for slot in group.inbound(group.owner(to)).filter_map(|pair| self.scope.slot(pair)) {
                self.drop_if_dead(next, slot);
            }
        }
    }

    fn drop_if_dead(&self, state: &mut State, slot: Slot) {
        let group = self.scope.group;
        let pair = self.scope.pairs(slot)[0];
        let queue = &mut state.queues[slot.index()];
        let may_be_read = || {
            group.layout.carrier(pair).readers.iter().any(|reader| group.may_read(state.control[reader.index()], pair))
        };
        if self.may_drop[slot.index()] && !queue.is_empty() && !may_be_read() {
            *queue = Summary::DEAD;
        }
    }

    fn join(
        &mut self,
        state: &State,
        origin: Option<(StateIndex, Move)>,
        words: &mut Vec<u32>,
        budget: &mut Budget<'_>,
    ) -> Result<StateIndex, Reason> {
        self.work += (20 + state.control.len() / 2 + state.queues.len()) as Work;
        let mut packer = Packer::new(words);
        self.scope.group.pack_control(&state.control, &mut packer);
        self.scope.group.pack_crashes(state.crashes, &mut packer);
        for queue in &state.queues {
            packer.put_count(queue.shape.index());
        }
        let key = packer.finish();
        let hash = Store::hash(key);

        let Some(index) = self.keys.find(key, hash) else {
            budget.admit(size_of_val(key))?;
            let index = self.keys.insert(key, hash, origin.map_or(StateIndex::new(0), |(parent, _)| parent))?;
            self.sets.extend(state.queues.iter().map(|queue| queue.adjacent));
            self.found_by.extend(origin.map(|(_, step)| step));
            self.postponed.push(Postponed::default());
            self.is_pending.push(false);
            self.schedule(index);
            return Ok(index);
        };

        let mut has_grown = false;
        for (known, queue) in self.sets[index.index() * state.queues.len()..].iter_mut().zip(&state.queues) {
            let union = self.table.union(*known, queue.adjacent);
            has_grown |= std::mem::replace(known, union) != union;
        }
        if has_grown {
            self.schedule(index);
        }
        Ok(index)
    }

    fn schedule(&mut self, index: StateIndex) {
        if !std::mem::replace(&mut self.is_pending[index.index()], true) {
            self.pending.push_back(index);
        }
    }

    /// The [ignoring proviso](crate::search::partial_order), case by case. Returns false if some states had to be
    /// forced, and so are to be expanded again.
    pub(super) fn enforce_proviso(&mut self) -> bool {
        let guards_every_cycle = self.liveness.as_ref().is_some_and(|liveness| liveness.guards_every_cycle);
        for case in (0..self.cases.len()).filter(|&case| self.is_sought[case]).collect::<Vec<_>>() {
            let (mut walk, count) = (CycleWalk::default(), self.postponed.len());
            // Sorting moves a process from place to place, so only a state that serves its whole class is sure to serve it.
            let class = self.sorter().map(|sorter| sorter.class_of(Process::new(case)));
            let cases: Vec<usize> = class.map_or(vec![case], |class| class.into_iter().map(Process::index).collect());
            if cases.iter().any(|&other| other < case) {
                continue;
            }
            self.work += 2 * count as Work;
            while let Some(index) = walk.next(count, |state| self.followers(state, &cases, guards_every_cycle)) {
                self.forced.entry(index).or_default().extend(&cases);
                self.schedule(index);
            }
        }
        self.pending.is_empty()
    }

    /// A state that serves the cases ends every path.
    fn followers(&self, state: StateIndex, cases: &[usize], is_any_step_followed: bool) -> &[StateIndex] {
        let postponed = &self.postponed[state.index()];
        match cases.iter().any(|&case| postponed.cases.contains(&(case as u32))) {
            false => &[],
            true if is_any_step_followed => self.transitions.targets(state),
            true => &postponed.followers,
        }
    }
}
