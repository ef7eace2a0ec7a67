//! The automata, with the transitions that must follow each other joined into atomic steps.
//!
//! A server that receives a request and then sends three messages has three local states in between. Nothing that other
//! processes do in the meantime matters, so there is no need to store those [passing states](super::passing).
//!
//! The sends of a step are sorted by slot, since their order across slots makes no difference.

use ksync_automata::msc::id_type;

use super::passing::{Losses, PassingStates};
use super::slicing::Slice;
use crate::model::compiled::{Group, LocalState, Message, Move, Process};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::Goals;
use crate::model::queues::Queues;
use crate::model::scope::{Access, Scope};
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::collections::{HashMap, Lists};

id_type! {
    /// The messages that a step sends. Equal lists have one id.
    pub(super) SendList
}

id_type! {
    StepId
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
    pub(super) manner: Manner,
    id: StepId,
    /// In an enabled rendezvous, this is the sender's step, and that is the receiver's.
    partner: Option<StepId>,
    first: Move,
    losses: Losses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Manner {
    Plain,
    /// What it receives stays in the queue.
    Copy,
    Crash,
}

/// What a step receives, how it starts, what it needs room for, and what it sends.
pub(super) type Effect = (Option<Message>, Manner, Option<Message>, SendList);

impl Step {
    /// All that the search can tell of it.
    pub(super) fn effect(&self) -> (Effect, LocalState) {
        ((self.receive, self.manner, self.needs_room, self.sends), self.to)
    }

    fn with_partner(self, receive: &Self) -> Self {
        Self { partner: Some(receive.id), keeps_goals: self.keeps_goals && receive.keeps_goals, ..self }
    }

    /// Whether the ignoring proviso may count on it. A copy would do, but its twin makes more headway.
    #[inline]
    pub(super) fn is_reliable(&self) -> bool {
        self.keeps_goals && !matches!(self.first, Move::Copy(_) | Move::Crash(_))
    }
}

pub(super) struct Steps<'a> {
    pub(super) group: &'a Group,
    pub(super) scope: Scope<'a>,
    /// By local state, in the order of their effects.
    steps: Lists<Step>,
    passing: PassingStates,
    /// By local state: whether it is initial, or some steps lead to it from there.
    is_stored: Vec<bool>,
    send_lists: Lists<Message>,
    send_list_ids: HashMap<Vec<Message>, SendList>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(scope: Scope<'a>, goals: &Goals<'_>, slice: &Slice, reductions: Reductions) -> Self {
        let group = scope.group;
        let passing = match reductions.has(Reduction::AtomicSteps) {
            true => PassingStates::find(&scope, goals, slice),
            false => PassingStates::none(group),
        };
        let mut built = Self {
            group,
            scope,
            steps: Lists::default(),
            passing,
            is_stored: vec![false; group.local_state_count()],
            send_lists: Lists::default(),
            send_list_ids: HashMap::default(),
        };

        let (mut steps, mut sends) = (Vec::new(), Vec::new());
        for from in group.local_states() {
            let has_steps = built.scope.has(group.owner(from)) && !built.passing.has(from);
            let firsts = slice.moves(group, from).filter(|_| has_steps);
            let forms: Vec<_> =
                firsts.flat_map(|first| built.passing.losses(first).map(move |losses| (first, losses))).collect();
            for (first, losses) in forms {
                let scope = &built.scope;
                let is_stored = |step: &Move| scope.access(*step) != Access::None;
                sends.clear();
                sends.extend(built.moves_from(first, losses).filter(is_stored).filter_map(Move::sent));
                sends.sort_by_key(|&message| scope.slot_of(message));
                let to = built.moves_from(first, losses).last().and_then(Move::target).unwrap_or(from);
                steps.push(Step {
                    receive: first.received().filter(|_| is_stored(&first)),
                    needs_room: first
                        .sent()
                        .filter(|&sent| group.layout.carrier(group.pair_of(sent)).capacity.is_some()),
                    manner: match scope.access(first) {
                        Access::Copies(_) => Manner::Copy,
                        _ if first.is_crash() => Manner::Crash,
                        _ => Manner::Plain,
                    },
                    id: StepId::new(0),
                    partner: None,
                    sends: built.intern(&sends),
                    to,
                    keeps_goals: !goals.any(|goal| !goal.survives(group, from, first, to)),
                    first,
                    losses,
                });
            }
            steps.sort_by_key(Step::effect);
            steps.dedup_by_key(|step| step.effect());
            let ids = (built.count()..).map(StepId::new);
            built.steps.push(steps.drain(..).zip(ids).map(|(step, id)| Step { id, ..step }));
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
        let mut filled = queues.filled().peekable();
        enabled.clear();
        for (process, &local) in group.processes().zip(&state.control) {
            for &step in self.taking(local, None) {
                if step.needs_room.is_none() && step.manner == Manner::Plain || queues.may_allow(step.first) {
                    enabled.push((process, step));
                } else if let Some(message) = step.needs_room {
                    let receives = queues
                        .partners(process, message)
                        .flat_map(|reader| self.taking(queues.local(reader), Some(message)));
                    enabled.extend(receives.map(|receive| (process, step.with_partner(receive))));
                }
            }
            while let Some(queue) = filled.next_if(|queue| group.receiver_of(queue[0]) == process) {
                for &reader in &group.layout.carrier(group.pair_of(queue[0])).readers {
                    let Some(head) = group.head_for(queues.local(reader), queue.iter().copied()) else { continue };
                    enabled.extend(self.taking(queues.local(reader), Some(head)).map(|&step| (reader, step)));
                }
            }
        }
    }

    /// For a rendezvous, the step of its receiver.
    #[inline]
    pub(super) fn partner(&self, step: &Step) -> Option<&Step> {
        step.partner.map(|id| &self.steps.items()[id.index()])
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
        self.steps.bytes() + 2 * self.send_lists.bytes() + self.passing.bytes()
    }

    /// The transitions that a step stands for.
    pub(super) fn moves(&self, step: &Step) -> impl Iterator<Item = Move> {
        let partner = self.partner(step);
        let first = match (step.first, partner.and_then(|receive| receive.first.target())) {
            (Move::Send(send), Some(receiver)) => Move::Rendezvous { message: send.message, sender: send.to, receiver },
            (first, _) => first,
        };
        self.moves_from(first, step.losses)
            .chain(partner.into_iter().flat_map(|receive| self.passing.moves_after(receive.first, receive.losses)))
    }

    /// Each choice of losses for the sends that follow this move.
    pub(super) fn losses(&self, first: Move) -> impl Iterator<Item = Losses> + use<> {
        self.passing.losses(first)
    }

    pub(super) fn moves_from(&self, first: Move, losses: Losses) -> impl Iterator<Item = Move> {
        [first].into_iter().chain(self.passing.moves_after(first, losses))
    }
}
