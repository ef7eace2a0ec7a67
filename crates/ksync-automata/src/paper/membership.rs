//! k-synchronizability as the emptiness of a product (Lemma 2, Theorems 4 and 6).

use ksync_msc::Chart;
use ksync_msc::paper::{Badness, Deviated, Feasibility};

use super::graph::{Graph, observe};
use super::{ConstructionError, NodeId, instrumented};
use crate::System;

/// The chart of a borderline violation, or `None` if the system is k-synchronizable.
///
/// It looks for a word that S′, the recogniser of feasible executions and that of bad ones all accept. That is
/// exponential in k and in the number of processes, and suits only small systems.
///
/// # Errors
/// If a product has more than `max_states` states, k is 0, or the system cannot be [`instrumented()`].
///
/// ```
/// use ksync::paper::borderline_violation;
/// use ksync::{Automaton, System};
///
/// let peer = |me, you| Automaton::new(me, "0").send("0", you, "hi", "1").receive("1", you, "hi", "2");
/// let system = System::builder().process(peer("p", "q")).process(peer("q", "p")).build()?;
/// assert!(borderline_violation(&system, 1, 10_000)?.is_some());
/// assert!(borderline_violation(&system, 2, 10_000)?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn borderline_violation(system: &System, k: usize, max_states: usize) -> Result<Option<Chart>, ConstructionError> {
    let feasible =
        observe(&instrumented(system)?, k, max_states, Feasibility::new(system.semantics()), Feasibility::step)?;
    if u32::try_from(system.processes().len())
        .ok()
        .and_then(|processes| 1_usize.checked_shl(processes))
        .is_none_or(|guesses| guesses > max_states)
    {
        return Err(ConstructionError::TooManyStates(max_states));
    }
    let guesses = Badness::initial(&system.processes().map(|id| system.process(id).name().clone()).collect());
    let initial: Vec<_> = guesses.into_iter().map(|guess| (NodeId::new(0), guess)).collect();
    let product = Graph::explore(initial.clone(), max_states, |(state, badness)| {
        let edges = feasible.edges[state.index()].iter();
        edges
            .flat_map(|(exchange, next)| {
                badness.step(exchange, k).into_iter().map(|badness| (exchange.clone(), (*next, badness)))
            })
            .collect()
    })?;
    let is_accepting = |(state, badness): &(NodeId, Badness)| {
        feasible.states[state.index()].1.is_accepting() && badness.is_accepting(k)
    };
    Ok(product.states.iter().position(is_accepting).map(|end| {
        let word = product.word_to(NodeId::new(end), initial.len());
        let chart = Chart::from_actions(word.iter().flat_map(|exchange| exchange.chart().actions())).ok();
        chart
            .and_then(Deviated::from_chart)
            .and_then(|deviated| deviated.original())
            .expect("a feasible word is a deviated chart")
    }))
}
