//! States that stand for behaviour which is not known.
//!
//! A system that is made by running code, such as message handlers, is only as complete as those runs. If the code was
//! never given some message in some state, the transition for that pair leads to an *unexplored* state. On the network
//! that the code was run on, it is proved that no execution gets there. On another network, such as a lossy one, an
//! execution may, and then the system says nothing about what the code would do.
//!
//! Where there would be too many such transitions, they are left out, and a first state that nothing leads back to is marked.
//! The system then has the right executions on the network that the code was run on, and proves nothing on another.

use ksync_msc::Semantics;

use crate::{Network, Process, StateId, System};

impl System {
    /// Whether some state of some process is [marked unexplored](crate::Automaton::unexplored).
    pub fn has_unexplored_states(&self) -> bool {
        self.processes.iter().any(|process| process.unexplored.contains(&true))
    }

    /// Records that no execution on its present network does anything unexplored, or with `false` forgets that. A
    /// checker takes it on trust, so it is for code that has just proved it. It is not stored.
    #[doc(hidden)]
    #[must_use]
    pub fn with_proof_of_exploration(&self, is_proved: bool) -> Self {
        Self { explored_on: is_proved.then(|| self.network.clone()), ..self.clone() }
    }

    /// Whether it is known, without a search, that no execution on its network does anything unexplored.
    pub fn is_known_to_be_explored(&self) -> bool {
        // A capacity only makes a send wait, and mailboxes only take executions away from those of pairs.
        let covers = |explored: &Network| {
            let mut widened = Network::clone(&self.network);
            if explored.semantics == Semantics::P2p {
                widened.semantics = Semantics::P2p;
            }
            if explored.capacity.is_none() {
                widened.capacity = None;
            }
            widened == *explored
        };
        self.explored_on.as_deref().is_some_and(covers) || !self.has_unexplored_states()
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
