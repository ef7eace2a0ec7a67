//! Finding, in an execution, a loop that can be repeated for ever and makes a queue longer each time.
//!
//! Say that a producer sends two messages for each one that its consumer takes. Then some stretch of an execution ends
//! in the control state that it starts in, with one more message queued. Repeating that stretch shows that the queue
//! has no bound, provided that each turn finds the messages that it needs.
//!
//! To check that, say that a queue holds the word w at the start of the stretch, and that the stretch sends s and
//! receives r there. If s is no shorter than r, each turn finds at least as many messages as the first did. They are
//! the right ones if w s s … and r r … are the same endless word. Two words with these periods are the same once they
//! agree on their first |w| + |s| + |r| messages. A queue with a capacity must also keep its length, or a later turn
//! would find it full.
//!
//! The same test serves the other networks. An unordered queue counts as one FIFO queue for each kind of message. A
//! message that every receive of the stretch skips is left out of the words, and only adds to the length. A copy is taken
//! from the same front of the queue in each turn, so it needs no test. A crash can be repeated only if there is no limit.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use ksync_automata::msc::Kind;
use ksync_automata::{Envelope, Execution, Queue, StateId, Step, System};

use crate::evidence::witness::{History, Violation, Witness};
use crate::support::tuning::MOST_LOOP_STARTS;

/// A queue or, if that is unordered, one kind of message in it.
type Lane = (Queue, Option<Envelope>);

/// All that an execution does to one lane.
#[derive(Default)]
struct Traffic {
    /// The position of each send, and its message.
    sends: Vec<(usize, Envelope)>,
    /// The position of each receive, with its message and the position of that one's send if it removes it.
    receives: Vec<(usize, Option<(usize, Envelope)>)>,
}

fn within<'a, T>(entries: &'a [(usize, T)], steps: &Range<usize>) -> &'a [(usize, T)] {
    let before = |step| entries.partition_point(|&(at, _)| at < step);
    &entries[before(steps.start)..before(steps.end)]
}

impl Traffic {
    /// By how much these steps lengthen the lane, if it lets them be repeated for ever.
    fn gain(&self, execution: &Execution, steps: &Range<usize>) -> Option<usize> {
        let (system, sends, receives) = (execution.system(), within(&self.sends, steps), within(&self.receives, steps));
        let taken: Vec<Envelope> = receives.iter().filter_map(|&(_, removed)| Some(removed?.1)).collect();
        let gain = sends.len().checked_sub(taken.len())?;
        if taken.is_empty() {
            return Some(gain);
        }

        let is_seen = |&message: &Envelope| {
            let sees = |Step { process, transition }| !system.skips(process, transition.from, message);
            receives.iter().any(|&(at, _)| sees(execution.steps()[at]))
        };
        let earlier = within(&self.receives, &(0..steps.start)).iter();
        let removed: HashSet<usize> = earlier.filter_map(|&(_, removed)| Some(removed?.0)).collect();
        let waiting = within(&self.sends, &(0..steps.start)).iter().filter(|(at, _)| !removed.contains(at));
        let waiting: Vec<Envelope> = waiting.map(|&(_, message)| message).filter(is_seen).collect();
        let sent: Vec<Envelope> = sends.iter().map(|&(_, message)| message).filter(is_seen).collect();

        let offered = waiting.iter().chain(sent.iter().cycle());
        let mut compared = offered.zip(taken.iter().cycle()).take(waiting.len() + sent.len() + taken.len());
        (sent.len() >= taken.len() && compared.all(|(offered, wanted)| offered.is_like(*wanted))).then_some(gain)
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
    let is_into_queue =
        |&at: &usize| matches!(lane(system, steps[at]), Some((Kind::Send, (other, _), _)) if other == queue);
    let needs = history.first_needs((0..steps.len()).filter(is_into_queue));
    let mut order: Vec<(usize, usize)> =
        needs.into_iter().zip(0..).filter_map(|(need, at)| Some((need?, at))).collect();
    order.sort_unstable();
    Execution::replay(system, order.into_iter().map(|(_, at)| steps[at])).ok()
}

/// What a step does, to which lane, and with which message.
fn lane(system: &System, step: Step) -> Option<(Kind, Lane, Envelope)> {
    let (kind, message) = system.message_of(step).filter(|(_, message)| !system.is_lost(message.label))?;
    let queue = system.queue_of(message);
    let of_its_kind = Envelope { receiver: message.sender, ..message };
    Some((kind, (queue, system.queue_kind(queue).is_unordered.then_some(of_its_kind)), message))
}

fn traffic(execution: &Execution) -> HashMap<Lane, Traffic> {
    let mut lanes: HashMap<Lane, Traffic> = HashMap::new();
    for ((at, &step), source) in execution.steps().iter().enumerate().zip(execution.sources()) {
        let Some((kind, lane, message)) = lane(execution.system(), step) else { continue };
        let traffic = lanes.entry(lane).or_default();
        match kind {
            Kind::Send => traffic.sends.push((at, message)),
            Kind::Receive => {
                traffic.receives.push((at, source.filter(|_| !execution.takes_copy(at)).map(|send| (send, message))))
            }
        }
    }
    lanes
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
