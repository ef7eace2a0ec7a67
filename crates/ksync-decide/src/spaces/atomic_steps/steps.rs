//! The automata, with the transitions that must follow each other joined into atomic steps.
//!
//! A local state is *passing* if all that it can do is one send or one internal step, which spoils no goal. Such a
//! transition can be moved earlier, up to its process's previous one: with a queue for each pair, sending sooner
//! disables nothing and changes no order. And an execution that ends in a goal with a process in a passing state still
//! does after that transition. So no goal is lost if passing states are never stored. This is Lipton's reduction
//! (*Reduction: a method of proving properties of parallel programs*, 1975).
//!
//! The sends of a step are sorted by pair, since their order across pairs makes no difference.

use ksync_automata::msc::{Kind, id_type};

use super::slicing::Slice;
use crate::model::compiled::{Group, LocalState, Message, Move, Process};
use crate::model::goal::Goals;
use crate::support::collections::{HashMap, Lists};
use crate::support::tuning::MOST_ATOMIC_SENDS;

id_type! {
    /// The messages that a step sends. Equal lists have one id.
    pub(super) SendList
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// `None` also for a receive from a process that is [left out](super::localisation).
    pub(super) receive: Option<Message>,
    pub(super) sends: SendList,
    pub(super) to: LocalState,
    /// Whether a configuration in a goal is still in it after this step.
    pub(super) keeps_goals: bool,
    first: Move,
}

impl Step {
    /// All that the search can tell of it.
    pub(super) fn effect(&self) -> (Option<Message>, SendList, LocalState) {
        (self.receive, self.sends, self.to)
    }
}

pub(super) struct Steps<'a> {
    pub(super) group: &'a Group,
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
    /// `None` if they would be too long.
    pub(super) fn new(group: &'a Group, goals: &Goals<'_>, slice: &Slice, is_included: &[bool]) -> Option<Self> {
        let mut built = Self {
            group,
            steps: Lists::default(),
            passing: passing_moves(group, goals, slice),
            is_stored: vec![false; group.local_state_count()],
            send_lists: Lists::default(),
            send_list_ids: HashMap::default(),
        };
        let has_both_ends = |message: &Message| {
            let pair = group.pair(group.pair_of(*message));
            is_included[pair.sender.index()] && is_included[pair.receiver.index()]
        };

        let (mut steps, mut sends, mut length) = (Vec::new(), Vec::new(), 0);
        for from in group.local_states() {
            let has_steps = is_included[group.owner(from).index()] && built.passing[from.index()].is_none();
            for first in kept_moves(group, slice, from).filter(|_| has_steps) {
                let mut to = from;
                sends.clear();
                for next in built.moves_from(first) {
                    to = next.target()?;
                    sends.extend(next.sent().filter(has_both_ends));
                    length += 1;
                }
                if length > MOST_ATOMIC_SENDS {
                    return None;
                }
                sends.sort_by_key(|&message| group.pair_of(message));
                let receive = first.received().filter(has_both_ends);
                let is_seen = receive.is_some_and(|message| goals.any(|goal| goal.sees(message, group)));
                let keeps_goals = !is_seen && keeps_goals(goals, from, to);
                steps.push(Step { receive, sends: built.intern(&sends), to, keeps_goals, first });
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
        Some(built)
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

fn kept_moves(group: &Group, slice: &Slice, local: LocalState) -> impl Iterator<Item = Move> {
    let sends = group.sends(local).iter().map(|&edge| (Some((Kind::Send, edge.message)), edge.to, Move::Send(edge)));
    let receives =
        group.receives(local).iter().map(|&edge| (Some((Kind::Receive, edge.message)), edge.to, Move::Receive(edge)));
    let internals = group.internals(local).iter().map(|&to| (None, to, Move::Internal(to)));
    sends.chain(receives).chain(internals).filter(|&(action, to, _)| slice.keeps(action, to)).map(|(.., kept)| kept)
}

fn keeps_goals(goals: &Goals<'_>, from: LocalState, to: LocalState) -> bool {
    !goals.any(|goal| match goal.allowed_states() {
        Some(is_allowed) => is_allowed[from.index()] && !is_allowed[to.index()],
        None => goal.class(from) != goal.class(to),
    })
}

fn passing_moves(group: &Group, goals: &Goals<'_>, slice: &Slice) -> Vec<Option<Move>> {
    let sole_move = |local: LocalState| {
        let mut moves = kept_moves(group, slice, local);
        let first = moves.next().filter(|first| first.received().is_none() && moves.next().is_none())?;
        (local != group.initial(group.owner(local)) && keeps_goals(goals, local, first.target()?)).then_some(first)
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
