//! States that stand for behaviour which is not known.
//!
//! A system that is made by running code, such as message handlers, is only as complete as those runs. If the code was
//! never given some message in some state, the transition for that pair leads to an *unexplored* state. On the network
//! that the code was run on, it is proved that no execution gets there. On another network, such as a lossy one, an
//! execution may, and then the system says nothing about what the code would do.

use ksync_msc::Semantics;

use crate::{Process, QueueFeature, StateId, System};

/// What was explored on plain queues is complete on queues with these features too. A capacity only makes a send wait.
const FEATURES_THAT_ADD_NO_EXECUTION: [QueueFeature; 1] = [QueueFeature::Capacity];

impl System {
    /// Whether some state of some process is [marked unexplored](crate::Automaton::unexplored).
    pub fn has_unexplored_states(&self) -> bool {
        self.processes.iter().any(|process| process.unexplored.contains(&true))
    }

    /// Records that no execution with this semantics and plain queues enters an unexplored state, or with `None`
    /// forgets that. A checker takes it on trust, so it is for code that has just proved it. It is not stored.
    #[doc(hidden)]
    #[must_use]
    pub fn explored_with(&self, semantics: Option<Semantics>) -> Self {
        Self { explored_with: semantics, ..self.clone() }
    }

    /// Whether it is known, without a search, that no execution on its network enters an unexplored state.
    pub fn is_known_to_be_explored(&self) -> bool {
        // Mailboxes only take executions away from those with a queue for each pair.
        let covers = |explored| {
            (explored == Semantics::P2p || explored == self.semantics())
                && self.network.features().all(|feature| FEATURES_THAT_ADD_NO_EXECUTION.contains(&feature))
        };
        self.explored_with.is_some_and(covers) || !self.has_unexplored_states()
    }

    /// For a format that has no such mark: the same system with its unexplored states marked bad instead.
    #[cfg(feature = "formats")]
    pub(crate) fn with_unexplored_as_bad(&self) -> Self {
        let mut system = self.clone();
        for process in std::sync::Arc::make_mut(&mut system.processes) {
            for (is_bad, is_unexplored) in process.bad.iter_mut().zip(&mut process.unexplored) {
                *is_bad |= std::mem::take(is_unexplored);
            }
        }
        system
    }
}

impl Process {
    /// Whether the state is [marked unexplored](crate::Automaton::unexplored).
    pub fn is_unexplored(&self, state: StateId) -> bool {
        self.unexplored[state.index()]
    }

    /// The states that are marked so.
    pub fn unexplored_states(&self) -> impl Iterator<Item = StateId> + Clone + '_ {
        self.states().filter(|&state| self.is_unexplored(state))
    }
}
