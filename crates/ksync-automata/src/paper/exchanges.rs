//! The k-exchanges that a control state allows.

use std::collections::HashSet;

use ksync_msc::paper::KExchange;
use ksync_msc::{Action, Kind};

use crate::{Configuration, StateId, System};

/// Each k-exchange that runs from a control state on empty queues, with each control state that it can end in.
///
/// Internal steps may come anywhere, so the empty exchange is among them if it changes the control state.
///
/// # Panics
/// If `control` is not a state of each process of the system.
pub fn k_exchanges(system: &System, control: &[StateId], k: usize) -> Vec<(KExchange, Vec<StateId>)> {
    let mut runs: Vec<(Configuration, Vec<Action>)> = vec![(system.start().with_control(control), Vec::new())];
    let mut seen: HashSet<_> = runs.iter().cloned().collect();
    let mut visited = 0;
    while let Some((configuration, actions)) = runs.get(visited).cloned() {
        let may_send = actions.len() < k && actions.iter().all(|action| action.kind == Kind::Send);
        for step in configuration.enabled() {
            let (mut next, mut actions, action) =
                (configuration.clone(), actions.clone(), system.record(step).action());
            if (may_send || action.as_ref().is_none_or(|action| action.kind == Kind::Receive))
                && next.step(step).is_ok()
            {
                actions.extend(action);
                // Runs that differ only in how the lines are interleaved count as one.
                actions.sort_by(|first, second| (first.kind, &first.process).cmp(&(second.kind, &second.process)));
                if seen.insert((next.clone(), actions.clone())) {
                    runs.push((next, actions));
                }
            }
        }
        visited += 1;
    }
    let mut listed = HashSet::new();
    let exchanges =
        runs.into_iter().skip(1).filter_map(|(end, actions)| Some((KExchange::new(actions)?, end.control().to_vec())));
    exchanges.filter(|exchange| listed.insert(exchange.clone())).collect()
}
