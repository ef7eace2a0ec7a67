//! The system of some handlers, with the way back to their values.

use std::fmt;

use super::automata::{Automata, Stage};
use super::context::{Trigger, TriggerOf};
use super::error::ExploreError;
use super::state_values::StateValues;
use super::table::Table;
use super::{Handlers, exploration};
use crate::{Checker, Effect, Execution, Invariant, ProcessId, StateId, Step, System, Unfolded};

/// All that some [`Handlers`] can do, as a [`System`]. [`Claims`](super::Claims) makes one by itself.
///
/// The system has exactly their executions under [their semantics](Handlers::semantics). A handler is called only on
/// what those executions bring about, so each other pair of a state and a message leads to a state that is
/// [marked unexplored](crate::Automaton::unexplored). If you give the system another network, say with
/// [`System::with_loss`], a checker first looks for a way into such a state, and proves nothing if there is one. The same
/// goes for the system of a [`Verification`](super::Verification) that [stopped early](super::Verification::is_complete).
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
    /// What it sends. The execution may end before all of that is sent.
    pub sends: Vec<(H::Process, H::Message)>,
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
        let system = unfolded.system().explored_with(is_complete.then_some(table.semantics));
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
        self.states.invariant(name, processes, condition)
    }

    /// The state of each process after an execution of the system, such as a witness. One that has yet to choose how it
    /// starts is left out.
    pub fn end_states(&self, execution: &Execution) -> Vec<(H::Process, H::State)> {
        let state = |id: ProcessId| self.states.get(id, execution.end().state(id)).cloned();
        self.table.ids().filter_map(|id| Some((self.table.process(id).clone(), state(id)?))).collect()
    }

    /// The calls of handlers in an execution of the system, such as a witness.
    pub fn events(&self, execution: &Execution) -> Vec<Event<H>> {
        let starts =
            self.table.ids().filter_map(|id| self.event(id, Trigger::Start, self.system().process(id).initial()));
        let later = execution
            .steps()
            .iter()
            .filter_map(|step| self.event(step.process, self.trigger(step)?, step.transition.to));
        starts.chain(later).collect()
    }

    fn event(&self, id: ProcessId, trigger: TriggerOf<H>, entered: StateId) -> Option<Event<H>> {
        let Stage::In(row, sends) = &self.unfolded.state(id, entered).0 else { return None };
        let sends = sends.iter().map(|&letter| self.table.addressed(letter)).collect();
        Some(Event {
            process: self.table.process(id).clone(),
            trigger,
            state: self.table.state(id, *row).clone(),
            sends,
        })
    }

    /// `None` for a send.
    fn trigger(&self, &Step { process, transition }: &Step) -> Option<TriggerOf<H>> {
        let [from, to] = [transition.from, transition.to].map(|state| &self.unfolded.state(process, state).0);
        match (transition.effect, from.row()) {
            (Effect::Send(..), _) => None,
            (Effect::Receive(sender, label), _) => {
                Some(self.table.arrival(self.table.find_letter(sender, process, self.unfolded.message(label).0?)?))
            }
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
