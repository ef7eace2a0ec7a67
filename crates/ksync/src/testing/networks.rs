//! Random networks, and random things that go wrong in a process.

use std::num::NonZeroUsize;

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::sample::Index;

use crate::{Automaton, Network, Semantics, System};

/// The settings of a network, for [`System::on_network`]: either semantics, a capacity from 0 to `max_capacity` or none,
/// and any loss, disorder and duplicates that go with that. They shrink towards plain mailboxes.
pub fn networks(max_capacity: usize) -> impl Strategy<Value = Network> + Clone {
    (any::<[bool; 4]>(), proptest::option::of(0..=max_capacity)).prop_map(
        |([is_p2p, loses, reorders, repeats], capacity)| {
            let mut network = Network::new(if is_p2p { Semantics::P2p } else { Semantics::Mailbox });
            if capacity == Some(0) {
                return network.with_rendezvous();
            }
            network.capacity = capacity.and_then(NonZeroUsize::new);
            (network.is_lossy, network.is_unordered, network.is_duplicating) = (loses, reorders, repeats);
            network
        },
    )
}

/// The system with up to `max_changes` additions, each to one state: it can crash into another, or it defers a message,
/// or it ignores one. They shrink towards the system itself.
pub fn with_mishaps(system: &System, max_changes: usize) -> impl Strategy<Value = System> + Clone + use<> {
    let system = system.clone();
    vec((0..3_u8, any::<[Index; 3]>()), 0..=max_changes).prop_map(move |changes| {
        let mut automata: Vec<Automaton> = system.processes().map(|id| system.automaton(id, Some)).collect();
        let (processes, labels) = (Vec::from_iter(system.processes()), Vec::from_iter(system.labels()));
        for (kind, [process, state, other]) in changes.into_iter().filter(|_| !processes.is_empty()) {
            let id = *process.get(&processes);
            let states = Vec::from_iter(system.process(id).states().map(|state| system.process(id).state_name(state)));
            let (automaton, state) = (automata[id.index()].clone(), state.get(&states));
            let label = (!labels.is_empty()).then(|| system.label_text(*other.get(&labels)));
            automata[id.index()] = match (kind, label) {
                (0, Some(label)) => automaton.defer(state, label),
                (1, Some(label)) => automaton.ignore(state, label),
                _ => automaton.crash(state, states[other.index(states.len())]),
            };
        }
        System::builder()
            .network(system.network().clone())
            .processes(automata)
            .build()
            .expect("its names are the system's")
    })
}
