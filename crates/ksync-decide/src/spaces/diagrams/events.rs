//! The steps of a group, as effects on its variables.
//!
//! All transitions of a process that do the same to the queues are one *event*.
//!
//! # Joined steps
//!
//! With [`Reduction::AtomicSteps`], an event goes on through each *passing* state. Such a state has no choice but
//! whether its message is lost, its step never waits, and nobody else writes its slot. That step can be taken as soon as
//! the state is entered, since this disables no other step and changes no head. So every execution, once its processes
//! have gone through the passing states that they are in, is in some order an execution of events. A goal must
//! [survive](crate::model::goal::Goal::survives) those last steps. One about who can move always does: a process that
//! passes is neither stuck nor blocked, and a victim stays a victim.

use ksync_automata::msc::id_type;

use super::effects::{EffectId, Effects};
use super::forest::Level;
use super::variables::{Change, Purpose, Variable, Variables};
use crate::model::compiled::{Edge, LocalState, Message, Move, Process, QueueId, Storage};
use crate::model::goal::Goals;
use crate::model::scope::{Access, Slot};
use crate::soundness::Support;
use crate::soundness::reduction::{Reduction, Reductions};
use crate::support::collections::HashMap;
use crate::support::tuning::MOST_JOINED_STEPS;

id_type! {
    pub(super) EventId
}

/// What an event starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Opening {
    Internal,
    Send(Message),
    Receive(Slot),
    /// A receive that leaves its message where it is.
    Copy(Slot),
    Crash,
    Rendezvous(Message, Process),
}

/// What an event needs of the order in a split mailbox.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    /// Nothing, since it reads none.
    Always,
    /// That its slot is first, which is not stored.
    IfFirst,
    /// Nothing, since it is such an event with a test that the other slots are empty.
    IfAlone,
}

/// One step of an event, and what the process may do in place of that send.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) taken: Move,
    pub(super) instead: Option<Move>,
}

/// One way in which a process goes through an event.
pub(super) struct Route {
    pub(super) from: LocalState,
    pub(super) to: LocalState,
    pub(super) steps: Vec<Step>,
}

pub(super) struct Event {
    pub(super) effect: EffectId,
    /// In a rendezvous, the sender.
    pub(super) process: Process,
    pub(super) opening: Opening,
    pub(super) turn: Turn,
    /// The queues that it may write.
    pub(super) writes: Vec<QueueId>,
    pub(super) routes: Vec<Route>,
    /// Whether the search for fair cycles takes it only from some configurations.
    pub(super) is_restricted: bool,
}

type Changes = Vec<(Level, Change)>;

/// What the transitions of one event have in common.
type Likeness = (Process, Opening, Changes);

/// Also says for each local state whether it is a *resting* one, in which events start and end.
pub(super) fn of(
    variables: &Variables<'_>,
    goals: &Goals<'_>,
    reductions: Reductions,
    effects: &mut Effects,
) -> (Vec<Event>, Vec<bool>) {
    let group = variables.scope.group;
    let joins_steps = reductions.has(Reduction::AtomicSteps) && Support::JOINED_EVENTS.covers(goals.needs(group));
    let mut builder = Builder { variables, goals, joins_steps, is_resting: vec![false; group.local_state_count()] };
    let mut unvisited: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
    while let Some(from) = unvisited.pop() {
        if !std::mem::replace(&mut builder.is_resting[from.index()], true) {
            let end = |first: Move| builder.routes(from, first).first().map(|(_, route)| route.to).or(first.target());
            unvisited.extend(group.moves(from).filter_map(end));
        }
    }

    let mut routes: Vec<(Likeness, Vec<Route>)> = Vec::new();
    let mut positions: HashMap<Likeness, usize> = HashMap::default();
    for from in group.local_states().filter(|local| builder.is_resting[local.index()]) {
        for (likeness, route) in group.moves(from).flat_map(|first| builder.routes(from, first)) {
            let at = *positions.entry(likeness).or_insert_with_key(|likeness| {
                routes.push((likeness.clone(), Vec::new()));
                routes.len() - 1
            });
            routes[at].1.push(route);
        }
    }
    let events = routes.into_iter().flat_map(|(likeness, routes)| builder.events(likeness, routes, effects)).collect();
    (events, builder.is_resting)
}

struct Builder<'b> {
    variables: &'b Variables<'b>,
    goals: &'b Goals<'b>,
    joins_steps: bool,
    is_resting: Vec<bool>,
}

impl Builder<'_> {
    fn events(
        &self,
        (process, opening, mut changes): Likeness,
        routes: Vec<Route>,
        effects: &mut Effects,
    ) -> Vec<Event> {
        let variables = self.variables;
        let written = |(level, change): &(Level, Change)| match (self.variables.domain(*level).variable, change) {
            (Variable::Slot(slot), Change::Put(_) | Change::PutOrNot(_)) => Some(variables.scope.queue(slot)),
            _ => None,
        };
        let writes = changes.iter().filter_map(written).collect();
        changes.push(self.control(process, routes.iter().map(|route| (route.from, route.to))));
        let event = Event {
            effect: effects.of(changes.clone()),
            process,
            opening,
            turn: Turn::Always,
            writes,
            routes,
            is_restricted: false,
        };

        let (Opening::Receive(slot) | Opening::Copy(slot)) = opening else { return vec![event] };
        let queue = variables.scope.queue(slot);
        if !variables.is_split(queue) {
            return vec![event];
        }
        let others = variables.slots_of(queue).filter(|&other| other != slot);
        changes.extend(others.map(|other| (variables.level(Variable::Slot(other)), Change::IsEmpty)));
        let alone = (!event.writes.contains(&queue)).then(|| Event {
            effect: effects.of(changes),
            turn: Turn::IfAlone,
            writes: event.writes.clone(),
            routes: Vec::new(),
            ..event
        });
        [Event { turn: Turn::IfFirst, ..event }].into_iter().chain(alone).collect()
    }

    fn control(&self, process: Process, steps: impl Iterator<Item = (LocalState, LocalState)>) -> (Level, Change) {
        let mut steps: Vec<_> = steps.collect();
        steps.sort_unstable();
        steps.dedup();
        (self.variables.level(Variable::Process(process)), Change::Control(steps))
    }

    /// Those that start with this move. A rendezvous counts as its sender's, and has one for each reader.
    fn routes(&self, from: LocalState, first: Move) -> Vec<(Likeness, Route)> {
        let group = self.variables.scope.group;
        let (process, Some(to)) = (group.owner(from), first.target()) else { return Vec::new() };
        let route = || Route { from, to, steps: vec![Step { taken: first, instead: None }] };
        match first {
            Move::Send(Edge { message, pair, .. }) if group.layout.carrier(pair).is_rendezvous() => {
                let readers = group.layout.carrier(pair).readers.iter().filter(|&&reader| reader != process);
                let meeting = |&reader: &Process| {
                    let receives = |from| group.receives_of(from, message).map(move |edge| (from, edge.to));
                    let change = self.control(reader, group.local_states_of(reader).flat_map(receives));
                    ((process, Opening::Rendezvous(message, reader), vec![change]), route())
                };
                readers.map(meeting).collect()
            }
            _ if first.edge().is_some_and(|edge| group.layout.carrier(edge.pair).is_rendezvous()) => Vec::new(),
            _ => {
                let (mut route, (opening, mut changes)) = (route(), self.changes(from, first));
                self.pass_on(&mut route, &mut changes);
                vec![((process, opening, changes), route)]
            }
        }
    }

    fn changes(&self, from: LocalState, step: Move) -> (Opening, Changes) {
        let (variables, scope) = (self.variables, &self.variables.scope);
        let level = |slot| variables.level(Variable::Slot(slot));
        let Some(edge) = step.edge() else {
            let counted = (scope.group.counted_crashes(step) > 0).then(|| variables.level(Variable::Crashes));
            let opening = if step.is_crash() { Opening::Crash } else { Opening::Internal };
            return (opening, Vec::from_iter(counted.map(|level| (level, Change::CountUp))));
        };

        let length = variables.level_of_length(scope.group.layout.queue_of(edge.pair));
        let (head, send) = (|| variables.head(from, edge.message), Opening::Send(edge.message));
        match scope.access(step) {
            Access::Writes(slot) => {
                (send, variables.with_count(slot, Change::Put(variables.symbol(slot, edge)), Change::CountUp))
            }
            Access::Reads(slot) => {
                (Opening::Receive(slot), variables.with_count(slot, Change::Take(head()), Change::CountDown))
            }
            Access::Copies(slot) => (Opening::Copy(slot), vec![(level(slot), Change::Offers(head()))]),
            Access::None => (send, Vec::from_iter(length.map(|length| (length, Change::HasRoom)))),
        }
    }

    /// Goes on through passing states, for as long as each writes another slot.
    fn pass_on(&self, route: &mut Route, changes: &mut Changes) {
        while let Some(step) = self.passing_step(route.to).filter(|_| route.steps.len() < MOST_JOINED_STEPS) {
            if let Some((level, Change::Put(symbol))) = self.changes(route.to, step.taken).1.pop() {
                if changes.iter().any(|&(other, _)| other == level) {
                    return;
                }
                changes
                    .push((level, if step.instead.is_some() { Change::PutOrNot(symbol) } else { Change::Put(symbol) }));
            }
            route.to = step.taken.target().unwrap_or(route.to);
            route.steps.push(step);
        }
    }

    fn passing_step(&self, local: LocalState) -> Option<Step> {
        let (scope, group) = (&self.variables.scope, self.variables.scope.group);
        let mut moves = group.moves(local).filter(|_| self.joins_steps && !self.is_resting[local.index()]);
        let (first, second) = (moves.next()?, moves.next());
        let to = first.target().filter(|&to| to != local && moves.next().is_none())?;

        let may_be_early = |step: Move| match scope.access(step) {
            Access::Writes(slot) => scope.pairs(slot).len() == 1 && scope.storage(slot) != Storage::Set,
            _ => true,
        };
        let is_unseen = |step| !self.goals.any(|goal| !goal.survives(group, local, step, to));
        let passes = |step: Move| {
            step.target() == Some(to) && self.variables.never_waits(step) && may_be_early(step) && is_unseen(step)
        };
        let writes = |step: &Move| scope.access(*step) != Access::None;
        let (taken, instead) = match second {
            Some(second) if writes(&second) => (second, Some(first)),
            _ => (first, second),
        };
        let is_loss = |step| self.variables.precision.purpose == Purpose::Verdicts && passes(step) && !writes(&step);
        (passes(taken) && instead.is_none_or(is_loss)).then_some(Step { taken, instead })
    }
}
