//! The system of some handlers, with the way back to their values.

use std::collections::HashMap;
use std::fmt;

use super::automata::{Automata, Stage};
use super::context::{Trigger, TriggerOf};
use super::error::ExploreError;
use super::state_values::StateValues;
use super::table::{Outcome, Table};
use super::whole_calls::{self, Call, Piece, Sending};
use super::{Handlers, exploration};
use crate::msc::Kind;
use crate::{Checker, Effect, Execution, Feature, Invariant, ProcessId, Queue, Step, System, Unfolded};

type CallOf<H> = (TriggerOf<H>, Outcome);

/// All that some [`Handlers`] can do, as a [`System`]. [`Claims`](super::Claims) makes one by itself.
///
/// The system has exactly their executions on [their network](Handlers::network). A handler is called only on
/// what those executions bring about, so each other pair of a state and a message leads to a state that is
/// [marked unexplored](crate::Automaton::unexplored). If you give the system another network, say with
/// [`System::with_loss`], a checker first looks for a way into such a state, and proves nothing if there is one. The
/// same goes for the system of a [`Verification`](super::Verification) that
/// [stopped early](super::Verification::is_complete).
pub struct Explored<H: Handlers> {
    pub(super) table: Table<H>,
    unfolded: Unfolded<Automata<H>>,
    system: System,
    pub(super) states: StateValues<H::State>,
}

/// One call of a handler in an execution.
#[non_exhaustive]
pub struct Event<H: Handlers> {
    /// Whose handler it is.
    pub process: H::Process,
    /// Why it is called.
    pub trigger: TriggerOf<H>,
    /// The state after it.
    pub state: H::State,
    /// What it sends, less what a lossy network loses or a crash cuts off. The execution may end before all of that is
    /// sent. On a named channel, the receiver is its first reader.
    pub sends: Vec<(H::Process, H::Message)>,
    /// Whether its message stays in a duplicating queue.
    pub takes_copy: bool,
}

impl<H: Handlers> Explored<H> {
    /// How many states a process may have, unless [`Claims::max_states`](super::Claims::max_states) says otherwise.
    pub const DEFAULT_MAX_STATES: usize = 10_000;

    /// Runs the handlers until it is proved that they can do nothing more. Each search for that has the checker's
    /// limits.
    ///
    /// # Errors
    /// If a process gets into more than `max_states` states, or a search hits a limit.
    pub fn new(handlers: &H, checker: &Checker, max_states: usize) -> Result<Self, ExploreError> {
        exploration::explore(handlers, checker, max_states, |_, _, _| false)
    }

    pub(super) fn of(table: Table<H>, unfolded: Unfolded<Automata<H>>, is_complete: bool) -> Self {
        let system = unfolded.system().with_proof_of_exploration(is_complete);
        Self { states: StateValues::new(&table, &unfolded), table, unfolded, system }
    }

    /// The system to check. Its processes are in the order of [`Handlers::processes`].
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The id that the system has for a process.
    pub fn id(&self, process: &H::Process) -> Option<ProcessId> {
        self.table.processes.find(process).map(ProcessId::new)
    }

    /// A condition on the states of these processes, in this order. It is not asked before they have all started.
    pub fn invariant(
        &self,
        name: &str,
        processes: &[ProcessId],
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Invariant {
        self.states.invariant(name, processes, true, condition)
    }

    /// The state of each process after an execution of the system, such as a witness. One that has yet to choose how it
    /// starts is left out.
    pub fn end_states(&self, execution: &Execution) -> Vec<(H::Process, H::State)> {
        let state = |id: ProcessId| self.states.get(id, execution.end().state(id)).cloned();
        self.table.ids().filter_map(|id| Some((self.table.process(id).clone(), state(id)?))).collect()
    }

    /// The calls of handlers in an execution of the system, such as a witness.
    ///
    /// To replay them, take the message of each trigger from the head of its queue, and append the sends to theirs.
    /// Every queue then has the order that it has in the execution. With mailboxes, that order sometimes needs two
    /// calls to overlap. One of them then has only its first sends, and the rest follow as [`Trigger::Resume`].
    ///
    /// On a network with more than loss, and where messages are deferred, a trigger need not take the head. The calls
    /// then keep the very order of the execution, and each is cut wherever another process acts before its last send.
    pub fn events(&self, execution: &Execution) -> Vec<Event<H>> {
        let (calls, orders) = self.calls(execution);
        let event = |Piece { process, call, is_first, sends }| {
            let (id, (trigger, outcome)) = (ProcessId::new(process), &calls[process][call]);
            let is_kept = |&at: &usize| orders[process][call].sends[at].place.is_some();
            Event {
                process: self.table.process(id).clone(),
                trigger: if is_first { trigger.clone() } else { Trigger::Resume },
                state: self.table.state(id, outcome.to).clone(),
                sends: sends.filter(is_kept).map(|at| self.table.addressed(outcome.sends[at])).collect(),
                takes_copy: is_first
                    && orders[process][call].position.checked_sub(1).is_some_and(|at| execution.takes_copy(at)),
            }
        };
        let system = execution.system();
        let is_plain =
            system.network().channels.is_empty() && system.features().iter().all(|&feature| feature == Feature::Loss);
        let pieces = if is_plain { whole_calls::order(&orders) } else { whole_calls::in_order_of_steps(&orders) };
        pieces.into_iter().map(event).collect()
    }

    /// By process: each call, and what decides its order.
    fn calls(&self, execution: &Execution) -> (Vec<Vec<CallOf<H>>>, Vec<Vec<Call>>) {
        let system = execution.system();
        let outcome = |id, state| match &self.unfolded.state(id, state).0 {
            Stage::In(row, sends) => Some(Outcome { to: *row, sends: sends.clone() }),
            Stage::Starting | Stage::Unexplored => None,
        };
        let (mut calls, mut orders): (Vec<Vec<CallOf<H>>>, Vec<Vec<Call>>) = Default::default();
        for id in self.table.ids() {
            let start = outcome(id, system.process(id).initial());
            orders.push(start.iter().map(|_| Call { position: 0, taken: None, sends: Vec::new() }).collect());
            calls.push(start.into_iter().map(|start| (Trigger::Start, start)).collect());
        }

        let mut counts = HashMap::new();
        let mut next_place = |kind: Kind, queue: Queue| {
            let count: &mut usize = counts.entry((kind, queue)).or_default();
            (queue, std::mem::replace(count, *count + 1))
        };
        for (step, position) in execution.steps().iter().zip(1..) {
            let kept = step.transition.effect.envelope(step.process).filter(|(_, sent)| !system.is_lost(sent.label));
            let place = kept.map(|(kind, message)| next_place(kind, system.queue_of(message)));
            let own = step.process.index();
            if let (Effect::Send(..), Some(call)) = (step.transition.effect, orders[own].last_mut()) {
                call.sends.push(Sending { position, place });
            } else if let Some(call) = self.trigger(system, *step).zip(outcome(step.process, step.transition.to)) {
                calls[own].push(call);
                orders[own].push(Call { position, taken: place, sends: Vec::new() });
            }
        }

        // What the execution ends before goes out last.
        let mut position = execution.steps().len();
        for (calls, orders) in calls.iter().zip(&mut orders) {
            let Some(((_, outcome), call)) = calls.last().zip(orders.last_mut()) else { continue };
            for envelope in outcome.sends[call.sends.len()..].iter().map(|&envelope| self.table.envelope(envelope)) {
                position += 1;
                let between = Queue::between(envelope.sender, envelope.receiver, system.semantics());
                let queue = envelope.channel().map_or(between, Queue::Channel);
                call.sends.push(Sending { position, place: Some(next_place(Kind::Send, queue)) });
            }
        }
        (calls, orders)
    }

    /// `None` for a send.
    fn trigger(&self, system: &System, step: Step) -> Option<TriggerOf<H>> {
        let Step { process, transition } = system.without_copying(step);
        let [from, to] = [transition.from, transition.to].map(|state| &self.unfolded.state(process, state).0);
        match (transition.effect, from.row()) {
            (Effect::Send(..), _) => None,
            (Effect::Receive(sender, label), _) => Some(Trigger::Message(
                self.table.process(sender).clone(),
                self.table.messages.values[self.unfolded.message(label).0.message?].0.clone(),
            )),
            (Effect::Internal, _) if system.is_crash(step) => Some(Trigger::Restart),
            (Effect::Internal, None) => Some(Trigger::Start),
            (Effect::Internal, Some(row)) => {
                let (timer, _) =
                    self.table.row(process, row).on_timers.iter().find(|(_, outcome)| Stage::after(outcome) == *to)?;
                Some(Trigger::Timer(timer.clone()))
            }
        }
    }
}

impl<H: Handlers> fmt::Debug for Explored<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Explored").field(self.system()).finish()
    }
}

impl<H: Handlers> fmt::Display for Event<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}, and is then in {:?}", self.process, self.trigger, self.state)?;
        self.sends.iter().try_for_each(|(to, message)| write!(f, "; it sends {message:?} to {to:?}"))
    }
}

impl<H: Handlers> fmt::Debug for Event<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
