//! Systems from the user's own Rust types.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::hash::Hash;

use ksync_msc::{Name, ProcessId, Semantics};

use crate::names::Distinct;
use crate::{Automaton, BuildError, Effect, Execution, LabelId, Network, StateId, System};

/// State machines given as Rust values and a transition function. Names come from `Debug`.
///
/// ```
/// use ksync::{Effect, Protocol, TypedTransition};
///
/// /// Process 0 sends the numbers below `self.0`, and process 1 expects them in order.
/// struct Count(u8);
///
/// impl Protocol for Count {
///     type Process = u8;
///     type State = u8;
///     type Message = u8;
///
///     fn processes(&self) -> Vec<(u8, u8)> {
///         vec![(0, 0), (1, 0)]
///     }
///
///     fn transitions(&self, &process: &u8, &n: &u8) -> Vec<TypedTransition<Self>> {
///         match process {
///             _ if n == self.0 => vec![],
///             0 => vec![(Effect::Send(1, n), n + 1)],
///             _ => vec![(Effect::Receive(0, n), n + 1)],
///         }
///     }
/// }
///
/// assert_eq!(Count(3).unfold(100)?.system().labels().len(), 3);
/// # Ok::<(), ksync::UnfoldError>(())
/// ```
pub trait Protocol {
    /// Identifies a process.
    type Process: Clone + Eq + Hash + Debug;
    /// A local state of any process.
    type State: Clone + Eq + Hash + Debug;
    /// What can be sent.
    type Message: Clone + Eq + Hash + Debug;

    /// Every process, with its initial state.
    fn processes(&self) -> Vec<(Self::Process, Self::State)>;

    /// What a process may do in a state, and the state that each choice leads to.
    fn transitions(&self, process: &Self::Process, state: &Self::State) -> Vec<TypedTransition<Self>>;

    /// Whether the process may wait in this state for ever. By default, no.
    fn is_accepting(&self, _process: &Self::Process, _state: &Self::State) -> bool {
        false
    }

    /// Whether the state stands for behaviour that is [not known](Automaton::unexplored). By default, no.
    fn is_unexplored(&self, _process: &Self::Process, _state: &Self::State) -> bool {
        false
    }

    /// Which messages share a queue. By default, each process has a mailbox.
    fn semantics(&self) -> Semantics {
        Semantics::default()
    }

    /// The whole network. By default, plain queues with the [semantics](Protocol::semantics).
    fn network(&self) -> Network {
        Network::new(self.semantics())
    }

    /// The channel of the [network](Protocol::network) that carries a message, in which case the peer of its effects does
    /// not matter. By default, none.
    fn channel(&self, _message: &Self::Message) -> Option<Name> {
        None
    }

    /// The states that a [crash](Automaton::crash) in this one can lead to. By default, none.
    fn crashes(&self, _process: &Self::Process, _state: &Self::State) -> Vec<Self::State> {
        Vec::new()
    }

    /// The messages that the state [defers](Automaton::defer). By default, none.
    fn deferred(&self, _process: &Self::Process, _state: &Self::State) -> Vec<Self::Message> {
        Vec::new()
    }

    /// Follows each process's transitions to make a finite automaton of at most `max_states` states.
    ///
    /// # Errors
    /// If a process has more states than that, is listed twice, or names a peer that is not listed.
    fn unfold(&self, max_states: usize) -> Result<Unfolded<Self>, UnfoldError> {
        Unfolded::new(self, max_states)
    }
}

/// An effect and the state that it leads to, in the types of a [`Protocol`].
pub type TypedTransition<P> = (Effect<<P as Protocol>::Process, <P as Protocol>::Message>, <P as Protocol>::State);

/// A process and a transition that it takes, in the types of a [`Protocol`].
pub type TypedStep<P> = (<P as Protocol>::Process, TypedTransition<P>);

/// Why a [`Protocol`] gives no system. A part of one would give wrong verdicts, so none is returned.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnfoldError {
    /// A process has more states than allowed.
    #[error("process {process} has more than {limit} states")]
    TooManyStates {
        /// The process.
        process: Name,
        /// The limit that was given.
        limit: usize,
    },
    /// The automata are not a system.
    #[error(transparent)]
    Build(#[from] BuildError),
}

/// The [`System`] of a [`Protocol`], with the way back from its ids to the protocol's values.
pub struct Unfolded<P: Protocol + ?Sized> {
    system: System,
    processes: Vec<P::Process>,
    states: Vec<Vec<P::State>>,
    /// By label.
    messages: Vec<P::Message>,
}

/// Values in order of discovery, with distinct names even where `Debug` prints two alike.
struct Catalogue<T> {
    values: Vec<T>,
    names: HashMap<T, Name>,
    distinct: Distinct,
}

impl<T: Clone + Eq + Hash + Debug> Catalogue<T> {
    fn new() -> Self {
        Self { values: Vec::new(), names: HashMap::new(), distinct: Distinct::default() }
    }

    fn name(&mut self, value: &T) -> Name {
        let name = self.names.entry(value.clone()).or_insert_with(|| {
            self.values.push(value.clone());
            self.distinct.claim(&format!("{value:?}")).into()
        });
        name.clone()
    }
}

impl<P: Protocol + ?Sized> Unfolded<P> {
    fn new(protocol: &P, limit: usize) -> Result<Self, UnfoldError> {
        let (mut processes, mut messages) = (Catalogue::new(), Catalogue::new());
        let listed = protocol.processes();
        let names: Vec<Name> = listed.iter().map(|(process, _)| processes.name(process)).collect();
        let (mut builder, mut all_states) = (System::builder().network(protocol.network()), Vec::new());
        for ((process, initial), name) in listed.iter().zip(names) {
            // The builder numbers states in order of first mention, as the catalogue does.
            let mut states = Catalogue::new();
            let mut automaton = Automaton::new(&name, &states.name(initial));
            let mut visited = 0;
            while let Some(state) = states.values.get(visited).cloned() {
                if states.values.len() > limit {
                    return Err(UnfoldError::TooManyStates { process: name, limit });
                }
                let from = states.name(&state);
                for (effect, next) in protocol.transitions(process, &state) {
                    let to = states.name(&next);
                    automaton = match effect
                        .parts()
                        .and_then(|(kind, _, message)| Some((kind, protocol.channel(message)?, message)))
                    {
                        Some((kind, channel, message)) => {
                            automaton.channel_transition(&from, kind, &channel, &messages.name(message), &to)
                        }
                        None => automaton.transition(
                            &from,
                            effect.map(|peer| processes.name(peer), |message| messages.name(message)),
                            &to,
                        ),
                    };
                }
                for next in protocol.crashes(process, &state) {
                    automaton = automaton.crash(&from, &states.name(&next));
                }
                for message in protocol.deferred(process, &state) {
                    automaton = automaton.defer(&from, &messages.name(&message));
                }
                if protocol.is_accepting(process, &state) {
                    automaton = automaton.accepting(&from);
                }
                if protocol.is_unexplored(process, &state) {
                    automaton = automaton.unexplored(&from);
                }
                visited += 1;
            }
            builder = builder.process(automaton);
            all_states.push(states.values);
        }
        let system = builder.build()?;
        let by_name: HashMap<&Name, &P::Message> = messages.names.iter().map(|(value, name)| (name, value)).collect();
        let messages = system.labels().map(|label| by_name[system.label_text(label)].clone()).collect();
        Ok(Self { system, processes: processes.values, states: all_states, messages })
    }

    /// The system to check.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The value of a process of [`Unfolded::system`].
    pub fn process(&self, process: ProcessId) -> &P::Process {
        &self.processes[process.index()]
    }

    /// The value of one of its states.
    pub fn state(&self, process: ProcessId, state: StateId) -> &P::State {
        &self.states[process.index()][state.index()]
    }

    /// The value of one of its labels.
    pub fn message(&self, label: LabelId) -> &P::Message {
        &self.messages[label.index()]
    }

    /// One of its executions, such as a witness, in the protocol's own values.
    pub fn steps(&self, execution: &Execution) -> Vec<TypedStep<P>> {
        let typed = execution.steps().iter().map(|&step| {
            let step = execution.system().without_copying(step);
            let effect =
                step.transition.effect.map(|&peer| self.process(peer).clone(), |&label| self.message(label).clone());
            (self.process(step.process).clone(), (effect, self.state(step.process, step.transition.to).clone()))
        });
        typed.collect()
    }
}

impl<P: Protocol + ?Sized> Debug for Unfolded<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Unfolded").field(&self.system).finish()
    }
}
