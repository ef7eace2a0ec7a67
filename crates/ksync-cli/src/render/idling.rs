//! Telling a process that merely idles at the end of a deadlock from one that waits for a reply.
//!
//! Marking a state accepting silences the deadlocks in it, so this errs on the side of calling nobody idle.

use std::collections::{BTreeMap, BTreeSet};

use ksync::msc::Kind;
use ksync::{Execution, Process, ProcessId, StateId, Step};

/// The processes that are not final, have no conversation open, and listen only to others that are final or idle.
pub fn idle_processes(execution: &Execution) -> Vec<ProcessId> {
    let (system, end) = (execution.system(), execution.end());
    // A request may be missing because it was lost, or because its sender went wrong or crashed.
    let is_lost = |step: &Step| step.transition.effect.parts().is_some_and(|(_, _, &label)| system.is_lost(label));
    if execution.steps().iter().any(|step| is_lost(step) || system.is_crash(*step))
        || system.processes().any(|id| system.process(id).is_bad(end.state(id)))
    {
        return Vec::new();
    }

    let mut is_at_rest: Vec<bool> = system.processes().map(|id| system.process(id).is_final(end.state(id))).collect();
    let mut candidates: Vec<(ProcessId, BTreeSet<ProcessId>)> = system
        .processes()
        .filter(|&id| !is_at_rest[id.index()] && has_no_conversation(execution, id))
        .map(|id| (id, listened_to(system.process(id), end.state(id))))
        .collect();

    // Two processes that each wait for the other to begin are a real deadlock.
    let mut idle = Vec::new();
    while let Some(at) = candidates.iter().position(|(_, peers)| peers.iter().all(|peer| is_at_rest[peer.index()])) {
        let (id, _) = candidates.remove(at);
        is_at_rest[id.index()] = true;
        idle.push(id);
    }
    idle
}

fn listened_to(process: &Process, state: StateId) -> BTreeSet<ProcessId> {
    process.outgoing(state).iter().filter_map(|transition| Some(*transition.effect.parts()?.1)).collect()
}

/// Whether the process is back where it first waited, only ever answered those that it listens to, and has no message
/// on its way in or out.
fn has_no_conversation(execution: &Execution, id: ProcessId) -> bool {
    let (process, end) = (execution.system().process(id), execution.end());
    let state = end.state(id);
    let transitions = || execution.steps().iter().filter(|step| step.process == id).map(|step| step.transition);

    let mut openings = BTreeMap::new();
    for transition in transitions() {
        if let Some((kind, &peer, _)) = transition.effect.parts() {
            openings.entry(peer).or_insert(kind);
        }
    }
    let has_asked = listened_to(process, state).iter().any(|peer| openings.get(peer) == Some(&Kind::Send));

    let first_receive = transitions().find(|transition| matches!(transition.effect.parts(), Some((Kind::Receive, ..))));
    let is_where_it_first_waited = first_receive.is_none_or(|receive| receive.from == state);
    let has_mail = end.queued().any(|envelope| envelope.receiver == id || envelope.sender == id);
    is_where_it_first_waited
        && end.queues_in_use(id, Kind::Send).is_empty()
        && !has_asked
        && !has_mail
        && serves_for_ever(process, state)
}

/// Whether the process can come back to the state, and has no way to finish. One that has is waiting to be stopped.
fn serves_for_ever(process: &Process, state: StateId) -> bool {
    let mut is_reached = vec![false; process.states().len()];
    let mut unvisited = vec![state];
    while let Some(from) = unvisited.pop() {
        for transition in process.outgoing(from) {
            if !std::mem::replace(&mut is_reached[transition.to.index()], true) {
                unvisited.push(transition.to);
            }
        }
    }
    let can_finish =
        process.states().any(|other| is_reached[other.index()] && process.is_final(other) && !process.is_bad(other));
    is_reached[state.index()] && !can_finish
}
