//! The automata, with the transitions that must follow each other joined into atomic steps.
//!
//! A server that receives a request and then sends three messages has three local states in between. Nothing that other
//! processes do in the meantime matters, so there is no need to store those states.
//!
//! A send is *free* if its slot has no capacity and no other writer. A local state is *passing* if all that it can do
//! is one free send or one internal step, and that spoils no goal. Such a transition can be moved earlier, right up to
//! the previous one of its process, because a free send disables nothing and changes the order of no queue. And an
//! execution that ends in a goal with a process in a passing state is still in the goal after that transition. So no
//! goal is lost if passing states are never stored. This is Lipton's reduction (*Reduction: a method of proving
//! properties of parallel programs*, 1975).
//!
//! The sends of a step are sorted by slot, since their order across slots makes no difference.

use ksync_automata::msc::id_type;

use super::slicing::Slice;
use crate::model::compiled::{Group, LocalState, Message, Move, Process};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::Goals;
use crate::model::queues::Queues;
use crate::model::scope::{Access, Scope};
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::collections::{HashMap, Lists};
use crate::support::tuning::MOST_ATOMIC_SENDS;

id_type! {
    /// The messages that a step sends. Equal lists have one id.
    pub(super) SendList
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// `None` also for a receive from a process that is left out of the scope.
    pub(super) receive: Option<Message>,
    /// The message of its first move, if that is a send which has to wait for room.
    pub(super) needs_room: Option<Message>,
    pub(super) sends: SendList,
    pub(super) to: LocalState,
    /// Whether a configuration in a goal is still in it after this step.
    pub(super) keeps_goals: bool,
    first: Move,
}

/// What a step receives, what it needs room for, and what it sends.
pub(super) type Effect = (Option<Message>, Option<Message>, SendList);

impl Step {
    /// All that the search can tell of it.
    pub(super) fn effect(&self) -> (Effect, LocalState) {
        ((self.receive, self.needs_room, self.sends), self.to)
    }
}

pub(super) struct Steps<'a> {
    pub(super) group: &'a Group,
    pub(super) scope: Scope<'a>,
    /// By local state, in the order of their effects.
    steps: Lists<Step>,
    /// For each passing state, its one move.
    passing: Vec<Option<Move>>,
    /// By local state: whether it is initial, or some steps lead to it from there.
    is_stored: Vec<bool>,
    send_lists: Lists<Message>,
    send_list_ids: HashMap<Vec<Message>, SendList>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(scope: Scope<'a>, goals: &Goals<'_>, slice: &Slice, reductions: Reductions) -> Self {
        let group = scope.group;
        let passing = reductions.has(Reduction::AtomicSteps).then(|| passing_moves(&scope, goals, slice));
        let mut built = Self {
            group,
            scope,
            steps: Lists::default(),
            passing: passing
                .filter(|passing| are_short(group, passing))
                .unwrap_or_else(|| vec![None; group.local_state_count()]),
            is_stored: vec![false; group.local_state_count()],
            send_lists: Lists::default(),
            send_list_ids: HashMap::default(),
        };

        let (mut steps, mut sends) = (Vec::new(), Vec::new());
        for from in group.local_states() {
            let has_steps = built.scope.has(group.owner(from)) && built.passing[from.index()].is_none();
            for first in slice.moves(group, from).filter(|_| has_steps) {
                let scope = &built.scope;
                let is_stored = |step: &Move| scope.access(*step) != Access::None;
                sends.clear();
                sends.extend(built.moves_from(first).filter(is_stored).filter_map(Move::sent));
                sends.sort_by_key(|&message| scope.slot_of(message));
                let to = built.moves_from(first).last().and_then(Move::target).unwrap_or(from);
                steps.push(Step {
                    receive: first.received().filter(|_| is_stored(&first)),
                    needs_room: first
                        .sent()
                        .filter(|&sent| group.layout.carrier(group.pair_of(sent)).capacity.is_some()),
                    sends: built.intern(&sends),
                    to,
                    keeps_goals: !goals.any(|goal| !goal.survives(group, from, first, to)),
                    first,
                });
            }
            steps.sort_by_key(Step::effect);
            steps.dedup_by_key(|step| step.effect());
            built.steps.push(steps.drain(..));
        }

        let mut unvisited: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
        while let Some(local) = unvisited.pop() {
            if !std::mem::replace(&mut built.is_stored[local.index()], true) {
                unvisited.extend(built.of(local).iter().map(|step| step.to));
            }
        }
        built
    }

    /// Lists the steps that are possible in a configuration, with their processes.
    pub(super) fn list_enabled(&self, state: &Configuration, enabled: &mut Vec<(Process, Step)>) {
        let (group, queues) = (self.group, ExactQueues(&self.scope, state));
        let mut heads = queues.filled().map(|queue| queue[0]).peekable();
        enabled.clear();
        for (process, &local) in group.processes().zip(&state.control) {
            let own = self.taking(local, None).filter(|step| step.needs_room.is_none() || queues.may_allow(step.first));
            enabled.extend(own.map(|&step| (process, step)));
            while let Some(head) = heads.next_if(|&head| group.receiver_of(head) == process) {
                for &reader in &group.layout.carrier(group.pair_of(head)).readers {
                    enabled.extend(self.taking(queues.local(reader), Some(head)).map(|&step| (reader, step)));
                }
            }
        }
    }

    fn intern(&mut self, sends: &[Message]) -> SendList {
        self.find_send_list(sends).unwrap_or_else(|| {
            let id = SendList::new(self.send_list_ids.len());
            self.send_list_ids.insert(sends.to_vec(), id);
            self.send_lists.push(sends.iter().copied());
            id
        })
    }

    pub(super) fn find_send_list(&self, sends: &[Message]) -> Option<SendList> {
        self.send_list_ids.get(sends).copied()
    }

    #[inline]
    pub(super) fn of(&self, local: LocalState) -> &[Step] {
        &self.steps[local.index()]
    }

    /// The steps of a local state that receive this message, or that receive none.
    #[inline]
    pub(super) fn taking(&self, local: LocalState, receive: Option<Message>) -> impl Iterator<Item = &Step> {
        let steps = self.of(local);
        let first = receive.map_or(0, |_| steps.partition_point(|step| step.receive < receive));
        steps[first..].iter().take_while(move |step| step.receive == receive)
    }

    #[inline]
    pub(super) fn sends(&self, step: &Step) -> &[Message] {
        &self.send_lists[step.sends.index()]
    }

    pub(super) fn is_stored(&self, local: LocalState) -> bool {
        self.is_stored[local.index()]
    }

    pub(super) fn count(&self) -> usize {
        self.steps.items().len()
    }

    pub(super) fn count_of(&self, process: Process) -> usize {
        self.group
            .local_states_of(process)
            .filter(|&local| self.is_stored(local))
            .map(|local| self.of(local).len())
            .sum()
    }

    pub(super) fn bytes(&self) -> usize {
        self.steps.bytes() + 2 * self.send_lists.bytes() + size_of_val(&*self.passing)
    }

    /// The transitions that a step stands for.
    pub(super) fn moves(&self, step: &Step) -> impl Iterator<Item = Move> {
        self.moves_from(step.first)
    }

    fn moves_from(&self, first: Move) -> impl Iterator<Item = Move> {
        std::iter::successors(Some(first), |last| self.passing[last.target()?.index()])
    }
}

/// Whether the joined steps would have few enough moves in all. Many steps can share one long run of passing states.
fn are_short(group: &Group, passing: &[Option<Move>]) -> bool {
    let firsts =
        group.local_states().filter(|local| passing[local.index()].is_none()).flat_map(|local| group.moves(local));
    let mut moves = firsts.flat_map(|first| std::iter::successors(Some(first), |last| passing[last.target()?.index()]));
    moves.nth(MOST_ATOMIC_SENDS).is_none()
}

fn passing_moves(scope: &Scope<'_>, goals: &Goals<'_>, slice: &Slice) -> Vec<Option<Move>> {
    let group = scope.group;
    let is_free = |step: Move| {
        let has_one_writer = |slot| scope.pairs(slot).len() == 1;
        let is_free_on =
            |pair| group.layout.carrier(pair).capacity.is_none() && scope.slot(pair).is_none_or(has_one_writer);
        step.received().is_none() && step.edge().is_none_or(|send| is_free_on(send.pair))
    };
    let sole_move = |local: LocalState| {
        let mut moves = slice.moves(group, local);
        let first = moves.next().filter(|&first| is_free(first) && moves.next().is_none())?;
        let to = first.target().filter(|_| local != group.initial(group.owner(local)))?;
        (!goals.any(|goal| !goal.survives(group, local, first, to))).then_some(first)
    };
    let mut passing: Vec<Option<Move>> = group.local_states().map(sole_move).collect();

    // A loop of passing states needs one that is stored.
    let mut walked_from = vec![None; passing.len()];
    for start in 0..passing.len() {
        let mut at = start;
        while let (None, Some(to)) = (walked_from[at], passing[at].and_then(Move::target)) {
            walked_from[at] = Some(start);
            at = to.index();
        }
        if walked_from[at] == Some(start) {
            passing[at] = None;
        }
    }
    passing
}
