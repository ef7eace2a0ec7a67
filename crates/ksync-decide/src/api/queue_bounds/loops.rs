//! Finding, in an execution, a loop that can be repeated for ever and makes a queue longer each time.
//!
//! Say that a producer sends two messages for each one that its consumer takes. Then some stretch of an execution ends
//! in the control state that it starts in, with one more message queued. Repeating that stretch shows that the queue
//! has no bound, provided that each turn finds the messages that it needs.
//!
//! To check that, say that a queue holds the word w at the start of the stretch, and that the stretch sends s and
//! receives r there. If s is no shorter than r, each turn finds at least as many messages as the first did. They are
//! the right ones if w s s … and r r … are the same endless word. Two words with these periods are the same once they
//! agree on their first
//! |w| + |s| + |r| messages. A queue with a capacity must also keep its length, or a later turn would find it full.

use std::collections::HashMap;
use std::ops::Range;

use ksync_automata::msc::Kind;
use ksync_automata::{Envelope, Execution, Queue, StateId};

use crate::evidence::witness::{History, Violation, Witness};
use crate::support::tuning::MOST_LOOP_STARTS;

/// All that an execution does to one queue.
#[derive(Default)]
struct Traffic {
    messages: Vec<Envelope>,
    /// The positions of the steps that add them, and of those that take them.
    sends: Vec<usize>,
    receives: Vec<usize>,
}

impl Traffic {
    /// By how much these steps lengthen the queue, if it lets them be repeated for ever.
    fn gain(&self, steps: &Range<usize>) -> Option<usize> {
        let before = |positions: &[usize], step| positions.partition_point(|&at| at < step);
        let [sent, taken] =
            [&self.sends, &self.receives].map(|positions| before(positions, steps.start)..before(positions, steps.end));
        let gain = sent.len().checked_sub(taken.len())?;
        let waiting = &self.messages[taken.start..sent.start];
        let compared = waiting.len() + sent.len() + taken.len();
        let offered = waiting.iter().chain(self.messages[sent].iter().cycle());
        offered
            .zip(self.messages[taken].iter().cycle())
            .take(compared)
            .all(|(offered, wanted)| offered == wanted)
            .then_some(gain)
    }
}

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
    let needs = history.first_needs(traffic(history.execution()).remove(&queue)?.sends);
    let mut order: Vec<(usize, usize)> =
        needs.into_iter().zip(0..).filter_map(|(need, at)| Some((need?, at))).collect();
    order.sort_unstable();
    Execution::replay(system, order.into_iter().map(|(_, at)| steps[at])).ok()
}

fn traffic(execution: &Execution) -> HashMap<Queue, Traffic> {
    let system = execution.system();
    let mut queues: HashMap<Queue, Traffic> = HashMap::new();
    for (at, step) in execution.steps().iter().enumerate() {
        let used = step.transition.effect.envelope(step.process).filter(|(_, message)| !system.is_lost(message.label));
        let Some((kind, message)) = used else { continue };
        let traffic = queues.entry(system.queue_of(message)).or_default();
        if kind == Kind::Send {
            traffic.messages.push(message);
            traffic.sends.push(at);
        } else {
            traffic.receives.push(at);
        }
    }
    queues
}

fn find_loop(execution: &Execution, queue: Queue) -> Option<Witness> {
    let (system, queues) = (execution.system(), traffic(execution));
    let growing = queues.get(&queue)?;
    let grows_for_ever = |steps: &Range<usize>| {
        let allows = |(&queue, traffic): (&Queue, &Traffic)| {
            traffic.gain(steps).is_some_and(|gain| gain == 0 || system.capacity(queue).is_none())
        };
        growing.gain(steps).is_some_and(|gain| gain > 0) && queues.iter().all(allows)
    };
    let mut control = system.start().control().to_vec();
    let mut visits: HashMap<Vec<StateId>, Vec<usize>> = HashMap::from([(control.clone(), vec![0])]);
    let turn = execution.steps().iter().zip(1..).find_map(|(step, end)| {
        control[step.process.index()] = step.transition.to;
        let starts = visits.entry(control.clone()).or_default();
        let turn = starts.iter().rev().take(MOST_LOOP_STARTS).map(|&start| start..end).find(grows_for_ever);
        starts.push(end);
        turn
    })?;

    let history = History::new(Execution::replay(system, execution.steps()[..turn.end].iter().copied()).ok()?);
    let explanation = format!(
        "The steps of the loop can be repeated for ever, and each turn leaves {} more in {}.",
        growing.gain(&turn)?,
        system.describe_queue(queue)
    );
    let is_in_queue = |&id: &_| history.envelope(id).is_some_and(|sent| system.queue_of(sent) == queue);
    let culprits = history.unmatched().filter(is_in_queue).collect();
    let turn = history.chart().events().filter(|&event| turn.contains(&history.position(event))).collect();
    Some(Witness::new(history, Violation::Unbounded { queue, turn }, culprits, explanation))
}
