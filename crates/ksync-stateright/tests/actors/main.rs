//! Generated actors, in stateright and in ksync.

mod parity;
mod symmetry;

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use stateright::Model;

fn dice(seed: u64, about: impl Hash, bound: u8) -> u8 {
    let mut hasher = DefaultHasher::new();
    (seed, about).hash(&mut hasher);
    (hasher.finish() % u64::from(bound)) as u8
}

/// Every state, by stateright's own steps. Its checkers can miss some, since they compare only fingerprints. `None` for the
/// few models that would take most of the time.
fn plain_search<M: Model<State: Clone + Eq + Hash>>(model: &M) -> Option<HashSet<M::State>> {
    let (mut seen, mut unvisited) = (HashSet::new(), model.init_states());
    while let Some(state) = unvisited.pop() {
        if seen.len() > 2000 {
            return None;
        } else if model.within_boundary(&state) && seen.insert(state.clone()) {
            unvisited.extend(model.next_states(&state));
        }
    }
    Some(seen)
}
