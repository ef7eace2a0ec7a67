//! Describing a system by name, then checking and freezing it.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

use ksync_msc::{Kind, Name, Printable, ProcessId, Semantics};

use crate::names::Interner;
use crate::routing::LabelParts;
use crate::unhandled::{Rules, Unhandled};
use crate::wiring::{ChannelTransition, Wiring};
use crate::{Channel, Contradiction, Effect, LabelId, Network, Process, StateId, System, Transition, UnknownName};

/// The most processes that a system can have.
pub const MAX_PROCESSES: usize = 1024;

/// Why some automata are not a system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// There are this many processes, which is more than [`MAX_PROCESSES`].
    #[error("the system has {0} processes, and the limit is {MAX_PROCESSES}")]
    TooManyProcesses(usize),
    /// Two processes have this name.
    #[error("two processes are named `{}`", Printable(.0))]
    DuplicateProcess(Name),
    /// Two channels have this name.
    #[error("two channels are named `{}`", Printable(.0))]
    DuplicateChannel(Name),
    /// A process mentions a peer or a channel that does not exist, or marks a state that it does not have.
    #[error("in process `{}`: {name}", Printable(process))]
    Unknown {
        /// The process that mentions it.
        process: Name,
        /// The name that refers to nothing.
        name: UnknownName,
    },
    /// The settings of a queue do not go together.
    #[error(transparent)]
    Contradiction(#[from] Contradiction),
}

/// One process, described by names. A state exists once a transition mentions it.
///
/// Arguments read left to right along the edge: source state, peer, label, target state.
///
/// ```
/// let server = ksync::Automaton::new("server", "idle")
///     .receive("idle", "client", "ask", "busy")
///     .send("busy", "client", "answer", "idle")
///     .accepting("idle");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Automaton {
    pub(crate) name: Name,
    pub(crate) states: Interner,
    pub(crate) peers: Interner,
    labels: Interner,
    /// Peers and labels are numbered for this automaton alone until the system is built.
    transitions: Vec<Transition>,
    pub(crate) channel_transitions: Vec<ChannelTransition>,
    pub(crate) accepting: Vec<Name>,
    pub(crate) bad: Vec<Name>,
    unexplored: Vec<Name>,
    crashes: Vec<Transition>,
    /// By the name of a state.
    pub(crate) unhandled: BTreeMap<Name, Unhandled>,
}

impl Automaton {
    /// A process called `name` that starts in the state `initial`.
    pub fn new(name: &str, initial: &str) -> Self {
        let [states, peers, labels] = Default::default();
        Self {
            name: name.into(),
            states,
            peers,
            labels,
            transitions: Vec::new(),
            channel_transitions: Vec::new(),
            accepting: Vec::new(),
            bad: Vec::new(),
            unexplored: Vec::new(),
            crashes: Vec::new(),
            unhandled: BTreeMap::new(),
        }
        .state(initial)
    }

    /// In state `from` it may send `label` to `peer`, and enter `to`.
    pub fn send(self, from: &str, peer: &str, label: &str, to: &str) -> Self {
        self.transition(from, Effect::Send(peer, label), to)
    }

    /// In state `from` it may receive `label` from `peer`, and enter `to`.
    pub fn receive(self, from: &str, peer: &str, label: &str, to: &str) -> Self {
        self.transition(from, Effect::Receive(peer, label), to)
    }

    /// In state `from` it may send `label` on a [named channel](Channel), and enter `to`.
    pub fn send_on(self, from: &str, channel: &str, label: &str, to: &str) -> Self {
        self.channel_transition(from, Kind::Send, channel, label, to)
    }

    /// In state `from` it may receive `label`, whoever sent it, from a [named channel](Channel), and enter `to`.
    pub fn receive_on(self, from: &str, channel: &str, label: &str, to: &str) -> Self {
        self.channel_transition(from, Kind::Receive, channel, label, to)
    }

    pub(crate) fn channel_transition(mut self, from: &str, kind: Kind, channel: &str, label: &str, to: &str) -> Self {
        let (from, to) = (StateId::new(self.states.intern(from)), StateId::new(self.states.intern(to)));
        self.channel_transitions.push(ChannelTransition {
            from,
            kind,
            channel: channel.into(),
            label: label.into(),
            to,
        });
        self
    }

    /// In state `from` it may enter `to` without communicating.
    pub fn internal(self, from: &str, to: &str) -> Self {
        self.transition(from, Effect::<&str, &str>::Internal, to)
    }

    /// In state `from` it may crash, and come back in `to`. Its queues keep their messages.
    ///
    /// Nothing can count on a crash. So a system in which only a crash is possible is stuck, and a state whose only
    /// step is a crash is final. [`SystemBuilder::max_crashes`] limits how often it happens.
    pub fn crash(mut self, from: &str, to: &str) -> Self {
        let (from, to) = (StateId::new(self.states.intern(from)), StateId::new(self.states.intern(to)));
        self.crashes.push(Transition { from, effect: Effect::Internal, to });
        self
    }

    /// In this state it passes over the messages with this label, unless it has a receive for them. They keep their
    /// places for a later state, as with Erlang's selective receive, Akka's stash or P's `defer`.
    pub fn defer(mut self, state: &str, label: &str) -> Self {
        self.rules(state).deferred.include([label.into()], false);
        self
    }

    /// In this state it [defers](Automaton::defer) every message that it has no receive for.
    pub fn defer_others(mut self, state: &str) -> Self {
        self.rules(state).deferred.include([], true);
        self
    }

    /// In this state it takes the messages with this label and does nothing, unless it has a receive for them. The
    /// state stays final if it was.
    pub fn ignore(mut self, state: &str, label: &str) -> Self {
        self.rules(state).ignored.include([label.into()], false);
        self
    }

    /// In this state it [ignores](Automaton::ignore) every message that it has no receive for, and does not defer by
    /// name.
    pub fn ignore_others(mut self, state: &str) -> Self {
        self.rules(state).ignored.include([], true);
        self
    }

    pub(crate) fn rules(&mut self, state: &str) -> &mut Unhandled {
        self.unhandled.entry(state.into()).or_default()
    }

    /// Adds a send, a receive or an internal step.
    pub fn transition(mut self, from: &str, effect: Effect<impl AsRef<str>, impl AsRef<str>>, to: &str) -> Self {
        let (from, to) = (StateId::new(self.states.intern(from)), StateId::new(self.states.intern(to)));
        let effect = effect.map(
            |peer| ProcessId::new(self.peers.intern(peer.as_ref())),
            |label| LabelId::new(self.labels.intern(label.as_ref())),
        );
        self.transitions.push(Transition { from, effect, to });
        self
    }

    /// Declares a state that no transition need mention.
    pub fn state(mut self, name: &str) -> Self {
        self.states.intern(name);
        self
    }

    /// Marks a state in which the process may wait for ever, such as the top of a server's loop.
    pub fn accepting(mut self, state: &str) -> Self {
        self.accepting.push(state.into());
        self
    }

    /// Marks a state that the process must never be in, such as `crashed`.
    pub fn bad(mut self, state: &str) -> Self {
        self.bad.push(state.into());
        self
    }

    /// Marks a state that stands for behaviour which nobody has described. Nothing is proved about a system that can
    /// enter such a state.
    pub fn unexplored(mut self, state: &str) -> Self {
        self.unexplored.push(state.into());
        self
    }

    fn find_state(&self, name: &str) -> Result<StateId, UnknownName> {
        self.states.get(name).map(StateId::new).ok_or_else(|| UnknownName::state(name, &self.name, &self.states.names))
    }

    fn numbered_rules(&self) -> Result<Rules, BuildError> {
        let rules = self.unhandled.iter().map(|(state, rules)| Ok((self.find_state(state)?, rules.clone())));
        rules.collect::<Result<_, _>>().map_err(|name| BuildError::Unknown { process: self.name.clone(), name })
    }

    /// For each state, whether it is among these.
    fn marks(&self, names: &[Name]) -> Result<Vec<bool>, UnknownName> {
        let mut marks = vec![false; self.states.names.len()];
        for name in names {
            marks[self.find_state(name)?.index()] = true;
        }
        Ok(marks)
    }

    fn freeze(
        mut self,
        id: ProcessId,
        processes: &Interner,
        labels: &mut Interner,
        wiring: &Wiring,
    ) -> Result<Process, BuildError> {
        let unknown = |name: UnknownName| BuildError::Unknown { process: self.name.clone(), name };
        let find_peer = |peer: &Name| {
            let found = processes.get(peer).map(ProcessId::new);
            found.ok_or_else(|| unknown(UnknownName::new(peer, "process", &processes.names)))
        };
        let peers: Vec<ProcessId> = self.peers.names.iter().map(find_peer).collect::<Result<_, _>>()?;
        let labels: Vec<LabelId> = self.labels.names.iter().map(|label| LabelId::new(labels.intern(label))).collect();
        let accepting = self.marks(&self.accepting).map_err(unknown)?;
        let bad = self.marks(&self.bad).map_err(unknown)?;
        let unexplored = self.marks(&self.unexplored).map_err(unknown)?;
        for transition in &mut self.transitions {
            transition.effect = transition.effect.map(|peer| peers[peer.index()], |label| labels[label.index()]);
        }
        self.transitions.extend(self.channel_transitions.iter().flat_map(|given| wiring.transitions(id, given)));
        let (name, states, (transitions, starts, crashes, deferred)) =
            (self.name, self.states.names, Default::default());
        let mut process = Process { name, states, accepting, bad, unexplored, transitions, starts, crashes, deferred }
            .with_transitions(self.transitions);
        // A crash adds nothing to an internal step between the same states, and could not be told from it.
        self.crashes.retain(|crash| process.transitions.binary_search(crash).is_err());
        self.crashes.sort_unstable();
        self.crashes.dedup();
        process.crashes = self.crashes;
        Ok(process)
    }
}

/// Collects the processes of a [`System`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SystemBuilder {
    automata: Vec<Automaton>,
    network: Network,
}

impl SystemBuilder {
    /// Chooses which of the messages that name no channel share a queue. The default is [`Semantics::Mailbox`].
    pub fn semantics(mut self, semantics: Semantics) -> Self {
        self.network.semantics = semantics;
        self
    }

    /// Makes a send wait while its queue holds this many messages. A channel's own capacity goes before this.
    pub fn capacity(self, capacity: NonZeroUsize) -> Self {
        Self { network: self.network.with_capacity(capacity), ..self }
    }

    /// Makes the capacity 0: a send and its receive are one step. A channel's own capacity goes before this.
    pub fn rendezvous(self) -> Self {
        Self { network: self.network.with_rendezvous(), ..self }
    }

    /// Lets the messages of every queue be received in any order.
    pub fn unordered(self) -> Self {
        Self { network: self.network.with_disorder(), ..self }
    }

    /// Lets any receive, on any queue, leave its message there to be received again.
    pub fn duplicating(self) -> Self {
        Self { network: self.network.with_duplicates(), ..self }
    }

    /// Limits the [crashes](Automaton::crash) of one execution, of all processes together.
    pub fn max_crashes(self, most: usize) -> Self {
        Self { network: self.network.with_max_crashes(most), ..self }
    }

    /// Lets any send, on any queue, lose its message.
    pub fn lossy(mut self) -> Self {
        self.network.is_lossy = true;
        self
    }

    /// Declares a named channel.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.network.channels.push(channel);
        self
    }

    /// Sets the whole network at once, as for a variant of another system.
    pub fn network(self, network: Network) -> Self {
        Self { network, ..self }
    }

    /// Adds a process.
    pub fn process(self, automaton: Automaton) -> Self {
        self.processes([automaton])
    }

    /// Adds several processes.
    pub fn processes(mut self, automata: impl IntoIterator<Item = Automaton>) -> Self {
        self.automata.extend(automata);
        self
    }

    /// Checks the names and freezes the system.
    ///
    /// # Errors
    /// If a name is repeated or refers to nothing, there are too many processes, or the network contradicts itself.
    pub fn build(self) -> Result<System, BuildError> {
        if self.automata.len() > MAX_PROCESSES {
            return Err(BuildError::TooManyProcesses(self.automata.len()));
        }
        self.network.check()?;
        let (mut names, mut labels) = (Interner::default(), Interner::default());
        for (index, automaton) in self.automata.iter().enumerate() {
            if names.intern(&automaton.name) != index {
                return Err(BuildError::DuplicateProcess(automaton.name.clone()));
            }
        }
        // Labels without a channel come first, so that they keep their names whatever the others are called.
        for label in self.automata.iter().flat_map(|automaton| &automaton.labels.names) {
            labels.intern(label);
        }
        let mut label_parts: Vec<LabelParts> = labels.names.iter().map(|text| LabelParts::new(text, None)).collect();
        let wiring = Wiring::new(&self.automata, &self.network.channels, &mut labels, &mut label_parts)?;

        let rules: Vec<Rules> = self.automata.iter().map(Automaton::numbered_rules).collect::<Result<_, _>>()?;
        let numbered = self.automata.into_iter().zip((0..).map(ProcessId::new));
        let processes = numbered.map(|(automaton, id)| automaton.freeze(id, &names, &mut labels, &wiring));
        let system = System {
            processes: processes.collect::<Result<_, _>>()?,
            labels: labels.names.into(),
            label_parts: label_parts.into(),
            channel_ends: wiring.ends.into(),
            network: Arc::new(self.network),
            explored_on: None,
        };
        Ok(system.with_rules(&rules).with_twins())
    }
}

impl System {
    /// A process as a description again, from which a variant of the system can be built. `edit` says what becomes of
    /// each transition: it may return none, the same, or several between the process's states. Give the
    /// variant's builder this system's [network](SystemBuilder::network), which also brings back the sends that lose
    /// their message.
    pub fn automaton<I>(&self, process: ProcessId, edit: impl FnMut(Transition) -> I) -> Automaton
    where
        I: IntoIterator<Item = Transition>,
    {
        let process = self.process(process);
        let name = |state: StateId| process.state_name(state);
        let mut automaton = Automaton::new(process.name(), name(process.initial()));
        automaton = process.states().map(name).fold(automaton, |automaton, state| automaton.state(state));
        automaton.accepting.extend(process.states().filter(|&state| process.is_accepting(state)).map(name).cloned());
        automaton.bad.extend(process.states().filter(|&state| process.is_bad(state)).map(name).cloned());
        automaton.unexplored.extend(process.unexplored_states().map(name).cloned());
        automaton = process
            .crashes
            .iter()
            .fold(automaton, |automaton, crash| automaton.crash(name(crash.from), name(crash.to)));
        automaton =
            process.deferred.iter().fold(automaton, |automaton, (state, text)| automaton.defer(name(*state), text));
        self.declared_transitions(process).flat_map(edit).fold(
            automaton,
            |automaton, Transition { from, effect, to }| match self.channel_action(effect) {
                Some((kind, channel, label)) => {
                    automaton.channel_transition(name(from), kind, channel, label, name(to))
                }
                None => automaton.transition(
                    name(from),
                    effect.map(|&peer| self.process(peer).name(), |&label| self.label_text(label)),
                    name(to),
                ),
            },
        )
    }
}
