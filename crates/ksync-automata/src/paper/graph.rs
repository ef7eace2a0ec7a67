//! The part of an automaton over k-exchanges that its initial states reach.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use ksync_msc::id_type;
use ksync_msc::paper::KExchange;

use super::{ConstructionError, k_exchanges};
use crate::{StateId, System};

id_type! {
    /// A state of a [`SynchronousAutomaton`](super::SynchronousAutomaton).
    pub NodeId
}

pub(super) type Letter = Arc<KExchange>;

/// States are numbered breadth first.
#[derive(Clone, Debug)]
pub(super) struct Graph<S> {
    pub(super) states: Vec<S>,
    pub(super) edges: Vec<Vec<(Letter, NodeId)>>,
}

impl<S: Clone + Eq + Hash> Graph<S> {
    pub(super) fn explore(
        initial: Vec<S>,
        limit: usize,
        mut successors: impl FnMut(&S) -> Vec<(Letter, S)>,
    ) -> Result<Self, ConstructionError> {
        let mut ids: HashMap<S, NodeId> = initial.iter().cloned().zip((0..).map(NodeId::new)).collect();
        let (mut states, mut edges) = (initial, Vec::new());
        while let Some(state) = states.get(edges.len()) {
            if states.len() > limit {
                return Err(ConstructionError::TooManyStates(limit));
            }
            let outgoing = successors(state);
            let mut id = |state: S| {
                *ids.entry(state).or_insert_with_key(|state| {
                    states.push(state.clone());
                    NodeId::new(states.len() - 1)
                })
            };
            edges.push(outgoing.into_iter().map(|(letter, next)| (letter, id(next))).collect());
        }
        Ok(Self { states, edges })
    }

    /// A shortest word that leads to a state from one of the first `initial` ones.
    pub(super) fn word_to(&self, mut state: NodeId, initial: usize) -> Vec<Letter> {
        let mut word = Vec::new();
        let first_edge = |to: NodeId| {
            self.edges
                .iter()
                .zip(0..)
                .find_map(|(edges, from)| Some((&edges.iter().find(|edge| edge.1 == to)?.0, from)))
        };
        while let Some((letter, from)) = first_edge(state).filter(|_| state.index() >= initial) {
            word.insert(0, letter.clone());
            state = NodeId::new(from);
        }
        word
    }
}

/// The product of a system's control states with a deterministic observer of its k-exchanges.
pub(super) fn observe<O: Clone + Eq + Hash>(
    system: &System,
    k: usize,
    limit: usize,
    observer: O,
    step: impl Fn(&O, &KExchange) -> Option<O>,
) -> Result<Graph<(Vec<StateId>, O)>, ConstructionError> {
    if !system.network().is_plain() || !system.features().is_empty() {
        return Err(ConstructionError::OtherNetwork);
    }
    if k == 0 {
        return Err(ConstructionError::ZeroK);
    }
    let mut known: HashMap<Vec<StateId>, Vec<(Letter, Vec<StateId>)>> = HashMap::new();
    Graph::explore(vec![(system.start().control().to_vec(), observer)], limit, |(control, observer)| {
        let list =
            || k_exchanges(system, control, k).into_iter().map(|(exchange, end)| (Arc::new(exchange), end)).collect();
        let exchanges = known.entry(control.clone()).or_insert_with(list);
        exchanges
            .iter()
            .filter_map(|(exchange, end)| Some((exchange.clone(), (end.clone(), step(observer, exchange)?))))
            .collect()
    })
}
