//! The immutable system (Definition 1).

use std::collections::BTreeSet;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use ksync_msc::{Name, Printable, ProcessId, Semantics};

use crate::names::{find_name, matches_pattern};
use crate::routing::{ChannelEnds, LabelParts};
use crate::{Contradiction, Effect, Envelope, LabelId, Network, StateId, SystemBuilder, Transition, UnknownName};

/// Finite automata that talk over queues, which are FIFO and unbounded unless its [`Network`] says otherwise.
/// Immutable, and cheap to clone.
///
/// Two systems are equal when they have the same network and, in the same order, processes that agree name for name.
/// Methods that take an id panic if it is not one of this system's.
#[derive(Clone)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "crate::serialized::StoredSystem", try_from = "crate::serialized::StoredSystem")
)]
pub struct System {
    pub(crate) processes: Arc<[Process]>,
    pub(crate) labels: Arc<[Name]>,
    /// By label. The twins come last.
    pub(crate) label_parts: Arc<[LabelParts]>,
    pub(crate) channel_ends: Arc<[ChannelEnds]>,
    pub(crate) network: Arc<Network>,
    /// A network on which no unexplored state can be entered, if that has been proved.
    pub(crate) explored_on: Option<Arc<Network>>,
}

/// One automaton of a [`System`].
#[derive(Clone, Debug)]
pub struct Process {
    pub(crate) name: Name,
    pub(crate) states: Vec<Name>,
    pub(crate) accepting: Vec<bool>,
    pub(crate) bad: Vec<bool>,
    pub(crate) unexplored: Vec<bool>,
    /// Sorted, without repeats.
    pub(crate) transitions: Vec<Transition>,
    /// Where the transitions of each state start, and where the last ones end.
    pub(crate) starts: Vec<usize>,
    /// Sorted, and none is among the transitions.
    pub(crate) crashes: Vec<Transition>,
    /// Each state, with the text of a message that it defers. Sorted.
    pub(crate) deferred: Vec<(StateId, Name)>,
}

impl System {
    /// Starts a system with mailbox semantics and no processes.
    pub fn builder() -> SystemBuilder {
        SystemBuilder::default()
    }

    /// Which of the messages that name no channel share a queue.
    pub fn semantics(&self) -> Semantics {
        self.network.semantics
    }

    /// The same automata on another kind of network.
    #[must_use]
    pub fn with_semantics(&self, semantics: Semantics) -> Self {
        self.with_changed_network(|network| network.semantics = semantics)
    }

    /// The same system, in which a send waits while its queue holds this many messages. A channel's own capacity goes
    /// before this. `None` lifts the limit.
    #[must_use]
    pub fn with_capacity(&self, capacity: Option<NonZeroUsize>) -> Self {
        self.with_changed_network(|network| (network.capacity, network.is_rendezvous) = (capacity, false)).with_twins()
    }

    /// The same system, in which any send may lose its message, or else only those on a lossy
    /// [channel](crate::Channel). A queue of capacity 0 loses nothing even so; [`System::on_network`] refuses that.
    #[must_use]
    pub fn with_loss(&self, is_lossy: bool) -> Self {
        self.with_changed_network(|network| network.is_lossy = is_lossy).with_twins()
    }

    /// The same system with the settings of this network. Its channels stay its own.
    #[must_use]
    pub fn with_settings_of(&self, network: &Network) -> Self {
        let settings =
            |own: &mut Network| *own = Network { channels: std::mem::take(&mut own.channels), ..network.clone() };
        self.with_changed_network(settings).with_twins()
    }

    /// As [`System::with_settings_of`], but it checks that the settings go together, and with those of the channels.
    ///
    /// ```
    /// use ksync::{Network, Semantics, System};
    ///
    /// let system: System = "A: B!one; B!two; end  B: A?one; A?two; end".parse()?;
    /// let unordered = system.on_network(&Network::new(Semantics::P2p).with_disorder())?;
    /// assert!(unordered.queue_kind(unordered.queues()[0]).is_unordered);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a queue of capacity 0 would be lossy, unordered or duplicating.
    pub fn on_network(&self, network: &Network) -> Result<Self, Contradiction> {
        let system = self.with_settings_of(network);
        system.network.check().map(|()| system)
    }

    pub(crate) fn with_changed_network(&self, change: impl FnOnce(&mut Network)) -> Self {
        let mut system = self.clone();
        change(Arc::make_mut(&mut system.network));
        system
    }

    /// The same system with one more state marked accepting.
    ///
    /// # Errors
    /// If there is no such process or state.
    pub fn with_accepting(&self, process: &str, state: &str) -> Result<Self, UnknownName> {
        let process = self.find_process(process)?;
        let state = self.process(process).find_state(state)?;
        let mut system = self.clone();
        Arc::make_mut(&mut system.processes)[process.index()].accepting[state.index()] = true;
        Ok(system)
    }

    /// Whether some state of some process is marked bad.
    pub fn has_bad_states(&self) -> bool {
        self.processes.iter().any(|process| process.bad.contains(&true))
    }

    /// The processes, in the order in which they were added.
    pub fn processes(&self) -> impl ExactSizeIterator<Item = ProcessId> + Clone + use<> {
        (0..self.processes.len()).map(ProcessId::new)
    }

    /// Looks a process up.
    pub fn process(&self, process: ProcessId) -> &Process {
        &self.processes[process.index()]
    }

    /// The process with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn find_process(&self, name: &str) -> Result<ProcessId, UnknownName> {
        let names = || self.processes.iter().map(Process::name);
        let found = find_name(names(), name);
        found.map(ProcessId::new).ok_or_else(|| UnknownName::new(name, "process", names()))
    }

    /// The labels that some transition sends or receives.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = LabelId> + Clone + use<> {
        (0..self.labels.len()).map(LabelId::new)
    }

    /// The name of a label, unique in the system. It is its [text](System::label_text), unless the system has named
    /// channels or loss.
    pub fn label(&self, label: LabelId) -> &Name {
        &self.labels[label.index()]
    }

    /// An effect with names in place of its ids.
    pub fn named(&self, effect: Effect) -> Effect<Name, Name> {
        effect.map(|&peer| self.process(peer).name.clone(), |&label| self.label(label).clone())
    }

    /// Whether a process in this state passes over the message, because it defers it and has no receive for it.
    pub fn skips(&self, process: ProcessId, state: StateId, message: Envelope) -> bool {
        let (process, receive) = (self.process(process), Effect::Receive(message.sender, message.label));
        let text = self.label_text(message.label);
        process.deferred.binary_search_by(|(other, name)| (*other, name).cmp(&(state, text))).is_ok()
            && process.outgoing(state).iter().all(|transition| transition.effect != receive)
    }

    /// What a process is, with no trace of how its states and labels are numbered.
    fn canonical<'a>(&'a self, process: &'a Process) -> impl Eq + 'a {
        let state = |id: StateId| process.state_name(id);
        let marks = |id| [process.is_accepting(id), process.is_bad(id), process.is_unexplored(id)];
        let states: BTreeSet<_> = process.states().map(|id| (state(id), marks(id))).collect();
        let channel = |effect: Effect| self.channel_of(*effect.parts()?.2);
        let edges: BTreeSet<_> = process
            .transitions
            .iter()
            .map(|t| (state(t.from), self.named(t.effect), channel(t.effect), state(t.to)))
            .collect();
        let crashes: BTreeSet<_> = process.crashes.iter().map(|t| (state(t.from), state(t.to))).collect();
        let deferred: BTreeSet<_> = process.deferred.iter().map(|(id, text)| (state(*id), text)).collect();
        (&process.name, state(process.initial()), states, edges, crashes, deferred)
    }
}

impl Process {
    pub(crate) fn with_transitions(self, mut transitions: Vec<Transition>) -> Self {
        transitions.sort_unstable();
        transitions.dedup();
        let starts =
            (0..=self.states.len()).map(|state| transitions.partition_point(|t| t.from.index() < state)).collect();
        Self { transitions, starts, ..self }
    }

    /// Its name, unique in the system.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// The state that it starts in.
    pub fn initial(&self) -> StateId {
        StateId::new(0)
    }

    /// Its states, the initial one first.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The name of a state.
    pub fn state_name(&self, state: StateId) -> &Name {
        &self.states[state.index()]
    }

    /// The state with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn find_state(&self, name: &str) -> Result<StateId, UnknownName> {
        let found = find_name(self.states.iter(), name);
        found.map(StateId::new).ok_or_else(|| UnknownName::state(name, &self.name, &self.states))
    }

    /// The state with this name or, if there is none, those that match it when `*` stands for any text.
    ///
    /// # Errors
    /// If there is none.
    pub fn matching_states(&self, pattern: &str) -> Result<Vec<StateId>, UnknownName> {
        self.find_state(pattern).map(|state| vec![state]).or_else(|unknown| {
            let states: Vec<StateId> =
                self.states().filter(|&state| matches_pattern(self.state_name(state), pattern)).collect();
            if states.is_empty() { Err(unknown) } else { Ok(states) }
        })
    }

    /// All its transitions, grouped by the state that they leave. Its [crashes](Process::crashes) are not among them.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The transitions that leave a state.
    pub fn outgoing(&self, state: StateId) -> &[Transition] {
        &self.transitions[self.starts[state.index()]..self.starts[state.index() + 1]]
    }

    /// The ways in which it can [crash](crate::Automaton::crash), as internal transitions, grouped by the state that
    /// they leave.
    pub fn crashes(&self) -> &[Transition] {
        &self.crashes
    }

    /// The crashes that leave a state.
    pub fn crashes_from(&self, state: StateId) -> &[Transition] {
        let later = &self.crashes[self.crashes.partition_point(|crash| crash.from < state)..];
        &later[..later.partition_point(|crash| crash.from == state)]
    }

    /// The texts of the messages that a state [defers](crate::Automaton::defer), in order.
    pub fn deferred(&self, state: StateId) -> impl Iterator<Item = &Name> + Clone {
        let later = &self.deferred[self.deferred.partition_point(|(other, _)| *other < state)..];
        later.iter().take_while(move |(other, _)| *other == state).map(|(_, text)| text)
    }

    /// Whether the state is marked as one in which the process may wait for ever.
    pub fn is_accepting(&self, state: StateId) -> bool {
        self.accepting[state.index()]
    }

    /// Whether the state is marked as one that the process must never be in.
    pub fn is_bad(&self, state: StateId) -> bool {
        self.bad[state.index()]
    }

    /// Whether the state is accepting or has no transition.
    pub fn is_final(&self, state: StateId) -> bool {
        self.is_accepting(state) || self.outgoing(state).is_empty()
    }
}

impl PartialEq for System {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.processes.iter(), other.processes.iter());
        self.network == other.network
            && ours.len() == theirs.len()
            && ours.zip(theirs).all(|(ours, theirs)| {
                let pair = [(self, ours), (other, theirs)].map(|(system, process)| system.canonical(process));
                pair[0] == pair[1]
            })
    }
}

impl Eq for System {}

/// A listing by name, since this is what a failing property test prints.
impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let network: &dyn fmt::Display = if self.network.is_plain() { &self.network.semantics } else { &self.network };
        writeln!(f, "System ({network}) {{")?;
        for process in self.processes.iter() {
            let state = |id: StateId| Printable(process.state_name(id));
            write!(f, "  {}: starts in {}", Printable(&process.name), state(process.initial()))?;
            process
                .states()
                .filter(|&id| process.is_accepting(id))
                .try_for_each(|id| write!(f, ", accepts in {}", state(id)))?;
            process
                .states()
                .filter(|&id| process.is_bad(id))
                .try_for_each(|id| write!(f, ", is bad in {}", state(id)))?;
            writeln!(f)?;
            for transition in self.declared_transitions(process) {
                writeln!(
                    f,
                    "    {} --{}-> {}",
                    state(transition.from),
                    self.named(transition.effect),
                    state(transition.to)
                )?;
            }
            for crash in &process.crashes {
                writeln!(f, "    {} --crash-> {}", state(crash.from), state(crash.to))?;
            }
            for (id, text) in &process.deferred {
                writeln!(f, "    {} defers {}", state(*id), Printable(text))?;
            }
        }
        write!(f, "}}")
    }
}

/// `peer!label`, `peer?label` or `tau`.
impl fmt::Display for Effect<Name, Name> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send(peer, label) => write!(f, "{}!{}", Printable(peer), Printable(label)),
            Self::Receive(peer, label) => write!(f, "{}?{}", Printable(peer), Printable(label)),
            Self::Internal => f.write_str("tau"),
        }
    }
}
