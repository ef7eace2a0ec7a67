//! Finding, in an execution, a loop that can be repeated for ever and makes a queue longer each time.
//!
//! Say that a producer sends two messages for each one that its consumer takes. Then some stretch of an execution ends
//! in the control state that it starts in, with one more message queued. Repeating that stretch shows that the queue
//! has no bound, provided that it [can be repeated](crate::evidence::witness::repetition).

use std::collections::HashMap;
use std::ops::Range;

use ksync_automata::msc::Kind;
use ksync_automata::{Execution, Queue, StateId};

use crate::evidence::witness::repetition::{Lane, Traffic, lane, traffic};
use crate::evidence::witness::{History, Violation, Witness};
use crate::support::tuning::MOST_LOOP_STARTS;

/// A witness that the queue grows without end, if this one's execution has a loop that shows it.
pub(super) fn endless_growth(witness: &Witness, queue: Queue) -> Option<Witness> {
    let history = History::new(witness.execution().clone());
    on_demand(&history, queue)
        .and_then(|execution| find_loop(&execution, queue))
        .or_else(|| find_loop(history.execution(), queue))
}

/// The steps that the sends into the queue need, each just before the first send that needs it. Then the processes take
/// their turns of a loop together.
fn on_demand(history: &History, queue: Queue) -> Option<Execution> {
    let (system, steps) = (history.execution().system(), history.execution().steps());
    let is_into_queue =
        |&at: &usize| matches!(lane(system, steps[at]), Some((Kind::Send, (other, _), _)) if other == queue);
    let needs = history.first_needs((0..steps.len()).filter(is_into_queue));
    let mut order: Vec<(usize, usize)> =
        needs.into_iter().zip(0..).filter_map(|(need, at)| Some((need?, at))).collect();
    order.sort_unstable();
    Execution::replay(system, order.into_iter().map(|(_, at)| steps[at])).ok()
}

fn find_loop(execution: &Execution, queue: Queue) -> Option<Witness> {
    let (system, lanes) = (execution.system(), traffic(execution));
    let growth = |steps: &Range<usize>| -> Option<usize> {
        let growing = lanes.iter().filter(|((other, _), _)| *other == queue);
        growing.map(|(_, traffic)| traffic.gain(execution, steps)).sum()
    };
    let grows_for_ever = |steps: &Range<usize>| {
        let allows = |(&(queue, _), traffic): (&Lane, &Traffic)| {
            traffic.gain(execution, steps).is_some_and(|gain| gain == 0 || system.queue_kind(queue).capacity.is_none())
        };
        let has_crash = || execution.steps()[steps.clone()].iter().any(|&step| system.is_crash(step));
        growth(steps).is_some_and(|gain| gain > 0)
            && lanes.iter().all(allows)
            && (system.network().max_crashes.is_none() || !has_crash())
    };
    let mut control = system.start().control().to_vec();
    let mut visits: HashMap<Vec<StateId>, Vec<usize>> = HashMap::from([(control.clone(), vec![0])]);
    let turn = execution.steps().iter().zip(1..).find_map(|(step, end)| {
        control[step.process.index()] = step.transition.to;
        if matches!(lane(system, *step), Some((Kind::Send, (queue, _), _)) if system.queue_kind(queue).is_rendezvous())
        {
            return None;
        }
        let starts = visits.entry(control.clone()).or_default();
        let turn = starts.iter().rev().take(MOST_LOOP_STARTS).map(|&start| start..end).find(grows_for_ever);
        starts.push(end);
        turn
    })?;

    let history = History::new(Execution::replay(system, execution.steps()[..turn.end].iter().copied()).ok()?);
    let explanation = format!(
        "The steps of the loop can be repeated for ever, and each turn leaves {} more in {}.",
        growth(&turn)?,
        system.describe_queue(queue)
    );
    let is_in_queue = |&id: &_| history.envelope(id).is_some_and(|sent| system.queue_of(sent) == queue);
    let culprits = history.unmatched().filter(is_in_queue).collect();
    let turn = history.chart().events().filter(|&event| turn.contains(&history.position(event))).collect();
    Some(Witness::new(history, Violation::Unbounded { queue, turn }, culprits, explanation))
}
