//! Whether the queues let a stretch of an execution be repeated for ever.
//!
//! Say that a queue holds the word w at the start of the stretch, and that the stretch sends s and
//! receives r there. If s is no shorter than r, each turn finds at least as many messages as the first did. They are
//! the right ones if w s s … and r r … are the same endless word. Two words with these periods are the same once they
//! agree on their first |w| + |s| + |r| messages. A queue with a capacity must also keep its length, or a later turn
//! would find it full.
//!
//! The same test serves the other networks. An unordered queue counts as one FIFO queue for each kind of message. A
//! message that every receive of the stretch skips is left out of the words, and only adds to the length. A copy is taken
//! from the same front of the queue in each turn, so it needs no test. Nor does a queue that ends as it began, in whatever
//! order it is read. A crash can be repeated only if there is no limit.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use ksync_automata::msc::Kind;
use ksync_automata::{Envelope, Execution, Queue, Step, System};

/// A queue or, if that is unordered, one kind of message in it.
pub(crate) type Lane = (Queue, Option<Envelope>);

/// All that an execution does to one lane.
#[derive(Default)]
pub(crate) struct Traffic {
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
    pub(crate) fn gain(&self, execution: &Execution, steps: &Range<usize>) -> Option<usize> {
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
        let left_before = |end: usize| -> Vec<Envelope> {
            let earlier = within(&self.receives, &(0..end)).iter();
            let removed: HashSet<usize> = earlier.filter_map(|&(_, removed)| Some(removed?.0)).collect();
            let left = within(&self.sends, &(0..end)).iter().filter(|(at, _)| !removed.contains(at));
            left.map(|&(_, message)| message).filter(is_seen).collect()
        };
        let waiting = left_before(steps.start);
        if waiting == left_before(steps.end) {
            return Some(gain);
        }
        let sent: Vec<Envelope> = sends.iter().map(|&(_, message)| message).filter(is_seen).collect();

        let offered = waiting.iter().chain(sent.iter().cycle());
        let mut compared = offered.zip(taken.iter().cycle()).take(waiting.len() + sent.len() + taken.len());
        (sent.len() >= taken.len() && compared.all(|(offered, wanted)| offered.is_like(*wanted))).then_some(gain)
    }
}

/// What a step does, to which lane, and with which message.
pub(crate) fn lane(system: &System, step: Step) -> Option<(Kind, Lane, Envelope)> {
    let (kind, message) = system.message_of(step).filter(|(_, message)| !system.is_lost(message.label))?;
    let queue = system.queue_of(message);
    let of_its_kind = Envelope { receiver: message.sender, ..message };
    Some((kind, (queue, system.queue_kind(queue).is_unordered.then_some(of_its_kind)), message))
}

pub(crate) fn traffic(execution: &Execution) -> HashMap<Lane, Traffic> {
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
