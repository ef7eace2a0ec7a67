//! The system of some handlers, with the way back to their values.

use std::collections::HashMap;
use std::fmt;
use std::sync::OnceLock;

use super::automata::{Automata, Extent};
use super::context::Trigger;
use super::error::ExploreError;
use super::event::Event;
use super::state_values::StateValues;
use super::table::{OutcomeId, Table};
use super::values::Values;
use super::whole_calls::{self, Call, Piece, Sending};
use super::{Claims, Handlers};
use crate::msc::Kind;
use crate::{Checker, Effect, Execution, Feature, Invariant, ProcessId, Property, Queue, System};

/// All that some [`Handlers`] can do, as a [`System`]. [`Claims`] makes one by itself.
///
/// The system has exactly their executions on [their network](Handlers::network). A handler is called only on
/// what those executions bring about, so each other pair of a state and a message leads to a state that is
/// [marked unexplored](crate::Automaton::unexplored). If you give the system another network, say with
/// [`System::with_loss`], a checker first looks for a way into such a state, and proves nothing if there is one. The
/// same goes for the system of a [`Verification`](super::Verification) that
/// [stopped early](super::Verification::is_complete). A large system leaves those pairs out, and marks its first states
/// instead, so it proves nothing on another network.
pub struct Explored<H: Handlers> {
    pub(super) table: Table,
    values: Values<H>,
    /// A proof may need none, so they are built when they are first asked for.
    automata: OnceLock<Automata>,
    states: OnceLock<StateValues<H::State>>,
}

impl<H: Handlers> Explored<H> {
    /// How many states a process may have, unless [`Claims::max_states`] says otherwise. Memory runs out first.
    pub const DEFAULT_MAX_STATES: usize = u32::MAX as usize;

    /// Runs the handlers until it is proved that they can do nothing more, within the checker's limits.
    ///
    /// # Errors
    /// If a process gets into more than `max_states` states, a handler panics, or a limit is hit.
    pub fn new(handlers: &H, checker: &Checker, max_states: usize) -> Result<Self, ExploreError> {
        let nothing = checker.limits_alone().only(None::<Property>);
        let explored = Claims::new().max_states(max_states).verify_with(handlers, &nothing)?.into_explored();
        explored.values.panic_as_error(&explored.table).map(|()| explored)
    }

    /// Without automata, the table must be complete.
    pub(super) fn of(table: Table, values: Values<H>, automata: Option<Automata>) -> Self {
        Self { table, values, automata: automata.map_or_else(OnceLock::new, OnceLock::from), states: OnceLock::new() }
    }

    pub(super) fn automata(&self) -> &Automata {
        let build = || Automata::build_without_limit(&self.table, &self.values, Extent::whole(&self.table));
        self.automata.get_or_init(|| build().of_complete(&self.table))
    }

    /// The system to check. Its processes are in the order of [`Handlers::processes`].
    pub fn system(&self) -> &System {
        &self.automata().system
    }

    /// The id that the system has for a process.
    pub fn id(&self, process: &H::Process) -> Option<ProcessId> {
        self.values.id(process)
    }

    /// A condition on the states of these processes, in this order. It is not asked before they have all started.
    pub fn invariant(
        &self,
        name: &str,
        processes: &[ProcessId],
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Invariant {
        let states = self.states.get_or_init(|| StateValues::new(&self.values, self.automata()));
        states.invariant(name, processes, true, condition)
    }

    /// The state of each process after an execution of the system, such as a witness. One that has yet to choose how it
    /// starts is left out, and so is one that has panicked.
    pub fn end_states(&self, execution: &Execution) -> Vec<(H::Process, H::State)> {
        let state = |id| Some(self.values.state(self.automata().stage(id, execution.end().state(id)).row()?).clone());
        self.table.ids().filter_map(|id| Some((self.values.process(id).clone(), state(id)?))).collect()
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
            let (whole, order) = (self.values.event(&self.table, calls[process][call])?, &orders[process][call]);
            Some(Event {
                trigger: if is_first { whole.trigger } else { Trigger::Resume },
                sends: sends.filter(|&at| order.sends[at].place.is_some()).map(|at| whole.sends[at].clone()).collect(),
                takes_copy: is_first && order.position.checked_sub(1).is_some_and(|at| execution.takes_copy(at)),
                ..whole
            })
        };
        let system = execution.system();
        let is_plain =
            system.network().channels.is_empty() && system.features().iter().all(|&feature| feature == Feature::Loss);
        let pieces = if is_plain { whole_calls::order(&orders) } else { whole_calls::in_order_of_steps(&orders) };
        let is_in_execution = |piece: &Piece| {
            piece.is_first
                || orders[piece.process][piece.call].sends[piece.sends.start].position <= execution.steps().len()
        };
        pieces.into_iter().filter(is_in_execution).filter_map(event).collect()
    }

    /// By process: each call, and what decides its order.
    fn calls(&self, execution: &Execution) -> (Vec<Vec<OutcomeId>>, Vec<Vec<Call>>) {
        let system = execution.system();
        let mut calls: Vec<Vec<OutcomeId>> =
            self.table.ids().map(|id| self.automata().implicit_start(&self.table, id).into_iter().collect()).collect();
        let start = |_| Call { position: 0, taken: None, sends: Vec::new() };
        let mut orders: Vec<Vec<Call>> = calls.iter().map(|starts| starts.iter().map(start).collect()).collect();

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
            } else if let Some(call) = self.automata().outcome(&self.table, system, *step) {
                calls[own].push(call);
                orders[own].push(Call { position, taken: place, sends: Vec::new() });
            }
        }

        // What the execution ends before goes out last.
        let mut position = execution.steps().len();
        for (calls, orders) in calls.iter().zip(&mut orders) {
            let Some((&outcome, call)) = calls.last().zip(orders.last_mut()) else { continue };
            for envelope in self.table.sends(outcome)[call.sends.len()..].iter().map(|&envelope| self.table[envelope]) {
                position += 1;
                let between = Queue::between(envelope.sender, envelope.receiver, system.semantics());
                let queue = envelope.channel().map_or(between, Queue::Channel);
                call.sends.push(Sending { position, place: Some(next_place(Kind::Send, queue)) });
            }
        }
        (calls, orders)
    }
}

impl<H: Handlers> fmt::Debug for Explored<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Explored").field(self.system()).finish()
    }
}
