//! The steps of a system, as relations on the variables of a diagram.
//!
//! A state that is not among the values of its process is *passed*: a step into it goes on with its one transition. That
//! must never wait, and nobody else may write the variable that it writes. It can then be taken at once, since that
//! disables no other step and changes no head. So each execution can be extended to one of these longer steps. It keeps
//! its faults and its victims, and a test below sees to it that it keeps its bad states.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, StateId, System, Transition};

use super::sets::{Level, Relation, Sets, Table, Value};
use super::variables::{Change, Contents, Slot, Variables};
use crate::certificate::evident::reachable_states;
use crate::certificate::invariant::{Lane, lane_of, malformed};
use crate::certificate::rejection::Rejection;
use crate::support::target::Target;

/// What the transitions of one step have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Action {
    pub(super) process: ProcessId,
    pub(super) is_crash: bool,
    pub(super) receive: Option<Receive>,
    /// In a rendezvous: the receiver, and its two values.
    pub(super) partner: Option<(ProcessId, Value, Value)>,
    pub(super) changes: BTreeMap<Level, Change>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Receive {
    pub(super) lane: Lane,
    pub(super) level: Level,
    message: Envelope,
    /// The senders and labels that the reader passes over.
    skipped: BTreeSet<Envelope>,
}

/// By the value that it starts from: the first transition, and the value that it ends in.
type Routes = BTreeMap<Value, (Transition, Value)>;

pub(super) struct Step {
    pub(super) action: Action,
    pub(super) routes: Routes,
    pub(super) relation: Relation,
    /// The same, but only while the other slots of the lane that it reads are empty. It is then enabled in whichever
    /// order the senders came.
    pub(super) certain: Option<Relation>,
    /// Whether it may have several outcomes.
    pub(super) is_doubtful: bool,
}

pub(super) fn of(
    system: &System,
    variables: &Variables,
    never: &[Target],
    sets: &mut Sets<'_, '_>,
) -> Result<Vec<Step>, Rejection> {
    let (mut writers, mut shared) = (BTreeMap::new(), BTreeSet::new());
    for id in system.processes() {
        let process = system.process(id);
        let actions = reachable_states(process).into_iter().flat_map(|state| process.outgoing(state));
        for (_, message) in
            actions.filter_map(|transition| transition.effect.envelope(id)).filter(|&(kind, _)| kind == Kind::Send)
        {
            let slot = variables.slot_of(system, message);
            shared.extend((!system.is_lost(message.label) && *writers.entry(slot).or_insert(id) != id).then_some(slot));
        }
    }
    Maker { system, variables, never, shared }.steps(sets)
}

struct Maker<'a> {
    system: &'a System,
    variables: &'a Variables,
    never: &'a [Target],
    /// The slots that several processes write.
    shared: BTreeSet<Slot>,
}

impl Maker<'_> {
    fn steps(&self, sets: &mut Sets<'_, '_>) -> Result<Vec<Step>, Rejection> {
        // Two transitions from one state are never in one step, so that a step leaves its process no choice.
        let mut all: BTreeMap<Action, Vec<Routes>> = BTreeMap::new();
        for (&id, (_, states)) in &self.variables.processes {
            let (process, values) = (self.system.process(id), states.iter().copied().zip(0..).collect());
            for (from, &state) in states.iter().enumerate() {
                for &transition in process.outgoing(state).iter().chain(process.crashes_from(state)) {
                    for mut action in self.actions(id, transition)? {
                        let to = self.pass(&mut action, transition.to, &values)?;
                        let steps = all.entry(action).or_default();
                        match steps.iter_mut().find(|routes| !routes.contains_key(&from)) {
                            Some(routes) => drop(routes.insert(from, (transition, to))),
                            None => steps.push(BTreeMap::from([(from, (transition, to))])),
                        }
                    }
                }
            }
        }
        let mut known = HashMap::new();
        let all =
            all.into_iter().flat_map(|(action, steps)| steps.into_iter().map(move |routes| (action.clone(), routes)));
        Ok(all.map(|(action, routes)| self.step(action, routes, &mut known, sets)).collect())
    }

    fn step(
        &self,
        action: Action,
        routes: Routes,
        known: &mut HashMap<(Level, Change), Table>,
        sets: &mut Sets<'_, '_>,
    ) -> Step {
        let control = |process: ProcessId, next: &dyn Fn(Value) -> Option<Value>| -> (Level, Table) {
            let (level, states) = &self.variables.processes[&process];
            (*level, (0..states.len()).map(|from| Some(vec![next(from)?])).collect())
        };
        let mut tables = vec![control(action.process, &|from| Some(routes.get(&from)?.1))];
        tables.extend(action.partner.map(|(reader, from, to)| control(reader, &|value| (value == from).then_some(to))));
        for (&level, &change) in &action.changes {
            let (store, receive) =
                (&self.variables.stores[&level], action.receive.as_ref().filter(|receive| receive.level == level));
            let is_offered = |contents: &Contents| {
                receive.is_none_or(|Receive { message, skipped, .. }| {
                    contents.head(|other| skipped.contains(&other)).is_some_and(|head| head.is_like(*message))
                })
            };
            let table = || store.table(change, is_offered);
            let is_plain = receive.is_none_or(|receive| receive.skipped.is_empty() && change != Change::Keep);
            tables.push((
                level,
                if is_plain { known.entry((level, change)).or_insert_with(table).clone() } else { table() },
            ));
        }

        let is_doubtful = tables.iter().any(|(_, table)| table.iter().flatten().any(|outcomes| outcomes.len() > 1));
        let relation = sets.relation(tables.clone());
        let others = action.receive.iter().flat_map(|receive| {
            self.variables.stores_of(receive.lane).into_iter().filter(|store| store.level != receive.level)
        });
        let others: Vec<_> = others.map(|store| store.is_empty()).collect();
        let is_usable = !action.is_crash && others.iter().all(|(level, _)| !action.changes.contains_key(level));
        let certain =
            is_usable.then(|| if others.is_empty() { relation } else { sets.relation([tables, others].concat()) });
        Step { action, routes, relation, certain, is_doubtful }
    }

    /// There is one for each way in which the transition can be taken.
    fn actions(&self, process: ProcessId, transition: Transition) -> Result<Vec<Action>, Rejection> {
        let Self { system, variables, .. } = *self;
        let is_crash = system.is_crash(ksync_automata::Step { process, transition });
        let mut action = Action { process, is_crash, receive: None, partner: None, changes: BTreeMap::new() };
        let Some((kind, message)) = transition.effect.envelope(process) else {
            if is_crash && system.network().max_crashes.is_some() {
                action
                    .changes
                    .insert(variables.crashes.ok_or_else(|| malformed("crashes are not counted"))?, Change::Put(None));
            }
            return Ok(vec![action]);
        };

        let (queue, slot) =
            (system.queue_of(message), variables.slots.get(&variables.slot_of(system, message)).copied());
        let length = variables.lengths.get(&queue).copied();
        match (kind, slot) {
            (Kind::Send, _) if system.queue_kind(queue).is_rendezvous() => return self.meetings(&action, message),
            (Kind::Send, _) if system.is_lost(message.label) && system.queue_kind(queue).capacity.is_none() => {}
            (Kind::Send, None) => return Err(malformed("no variable keeps a message that is sent")),
            (Kind::Send, _) if system.is_lost(message.label) => {
                action.changes.extend(length.map(|length| (length, Change::NeedsRoom)))
            }
            (Kind::Send, Some(level)) => {
                let is_tagged = variables.stores[&level].detail.as_ref().is_some_and(|detail| detail.is_tagged);
                action.changes.extend(length.map(|length| (length, Change::Put(None))));
                action.changes.insert(level, Change::Put(Some((message, is_tagged.then_some(transition.to)))));
            }
            // Nothing is ever sent there.
            (Kind::Receive, None) => return Ok(Vec::new()),
            (Kind::Receive, Some(level)) => {
                let values = variables.stores[&level].values.iter().filter(|_| system.is_read_selectively(queue));
                let messages = values
                    .flat_map(|value| value.shape.prefix.iter().chain(&value.shape.firsts))
                    .map(|&(message, _)| message);
                let skipped = messages.filter(|&other| system.skips(process, transition.from, other)).collect();
                action.receive = Some(Receive { lane: lane_of(system, message), level, message, skipped });

                let copy = Action { changes: BTreeMap::from([(level, Change::Keep)]), ..action.clone() };
                action.changes.extend(length.map(|length| (length, Change::Take(None))));
                action.changes.insert(level, Change::Take(Some(message)));
                return Ok([action]
                    .into_iter()
                    .chain(system.queue_kind(queue).is_duplicating.then_some(copy))
                    .collect());
            }
        }
        Ok(vec![action])
    }

    fn meetings(&self, send: &Action, message: Envelope) -> Result<Vec<Action>, Rejection> {
        let (system, mut actions) = (self.system, Vec::new());
        for (&reader, (_, states)) in self.variables.processes.iter().filter(|&(&reader, _)| reader != send.process) {
            let meets = |transition: &&Transition| {
                matches!(transition.effect.envelope(reader), Some((Kind::Receive, wanted))
                    if wanted.is_like(message) && system.queue_of(wanted) == system.queue_of(message))
            };
            for (from, &state) in states.iter().enumerate() {
                for receive in system.process(reader).outgoing(state).iter().filter(meets) {
                    let to = states.iter().position(|&state| state == receive.to).ok_or_else(left_out)?;
                    actions.push(Action { partner: Some((reader, from, to)), ..send.clone() });
                }
            }
        }
        Ok(actions)
    }

    /// Goes on from a state to the first that is a value, and adds what is done on the way to the action.
    fn pass(
        &self,
        action: &mut Action,
        mut state: StateId,
        values: &HashMap<StateId, Value>,
    ) -> Result<Value, Rejection> {
        let (system, id, process) = (self.system, action.process, self.system.process(action.process));
        for _ in process.states() {
            if let Some(&value) = values.get(&state) {
                return Ok(value);
            }
            let (&[only], []) = (process.outgoing(state), process.crashes_from(state)) else { break };
            let may_be_early = |(kind, message): (Kind, Envelope)| {
                let (queue, slot) = (system.queue_of(message), self.variables.slot_of(system, message));
                kind == Kind::Send && system.queue_kind(queue).capacity.is_none() && !self.shared.contains(&slot)
            };
            let leaves_bad_state =
                self.never.iter().any(|target| target.allows(id, state) && !target.allows(id, only.to));
            if process.is_unexplored(state) || leaves_bad_state || !only.effect.envelope(id).is_none_or(may_be_early) {
                break;
            }
            for (level, change) in self.actions(id, only)?.into_iter().flat_map(|passed| passed.changes) {
                action.changes.insert(level, change).map_or(Ok(()), |_| Err(left_out()))?;
            }
            state = only.to;
        }
        Err(left_out())
    }
}

fn left_out() -> Rejection {
    malformed("a state is left out that a step cannot pass through")
}
