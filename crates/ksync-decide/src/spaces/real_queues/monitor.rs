//! Measuring the conflict graph of an execution while it is searched.
//!
//! The least k is the size of the largest strongly connected component that the conflict graph of any execution has.
//! That graph grows without end, so a state cannot hold it. The *monitor* holds only the part that can still join a
//! cycle.
//!
//! A message that has been received gets no further edge into it. So every new cycle passes through a message that is
//! still queued, and only what such a message reaches can be on one. The monitor does not tell those messages apart,
//! but counts them in *classes*. Two messages are in the same class if the same queued messages reach them, and if they
//! reach the same queued messages and the same ends of lines. Both sets are closed under paths, and a queued message
//! reaches itself. An RS edge, from a receive to a later send, is a member of a class too, because one on a cycle means
//! that there is no k. When nothing is queued, the monitor is empty.

use super::position::{Position, Positions};
use crate::model::compiled::Process;
use crate::search::Finding;
use crate::support::collections::{BitRow, Matrix, Packer, Row, Unpacker};

/// What a class, or several together, has in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Weight {
    /// At least one.
    Messages(usize),
    RsEdge,
}

impl Weight {
    fn plus(self, other: Self, cap: usize) -> Self {
        match (self, other) {
            (Self::Messages(first), Self::Messages(second)) => Self::Messages((first + second).min(cap)),
            _ => Self::RsEdge,
        }
    }

    fn pack(self, packer: &mut Packer<'_>) {
        packer.put_count(match self {
            Self::RsEdge => 0,
            Self::Messages(count) => count,
        });
    }

    fn unpack(unpacker: &mut Unpacker<'_>) -> Self {
        match unpacker.take_count() {
            0 => Self::RsEdge,
            count => Self::Messages(count),
        }
    }
}

/// Something that a class can reach.
#[derive(Clone, Copy)]
enum Target {
    NextEventOf(Process),
    Queued(Position),
}

#[derive(Default)]
pub(super) struct Monitor {
    /// For each class, the positions that reach it.
    sources: Matrix,
    /// For each class, the [`Target`]s that it reaches.
    targets: Matrix,
    weights: Vec<Weight>,
    /// The processes whose last event was a receive, among those that some class reaches.
    receivers: Row,
    process_count: usize,
    sorted: Vec<usize>,
}

impl Monitor {
    #[inline]
    fn column(&self, target: Target) -> usize {
        match target {
            Target::NextEventOf(process) => process.index(),
            Target::Queued(position) => self.process_count + position.index(),
        }
    }

    pub(super) fn send(&mut self, position: Position, sender: Process) {
        let line = self.column(Target::NextEventOf(sender));
        let message = self.column(Target::Queued(position));
        self.sources.insert_column(position.index());
        self.targets.insert_column(message);

        let mut earlier = self.sources.blank_row();
        for (sources, targets) in self.sources.rows().zip(self.targets.rows_mut()) {
            if targets.has(line) {
                earlier.include(sources);
                targets.add(message);
            }
        }

        if self.receivers.has(line) {
            self.add_class(&earlier, [line, message], Weight::RsEdge);
            self.receivers.discard(line);
        }
        earlier.add(position.index());
        self.add_class(&earlier, [line, message], Weight::Messages(1));
    }

    fn add_class(&mut self, sources: &[u64], columns: [usize; 2], weight: Weight) {
        self.sources.push_row().include(sources);
        let targets = self.targets.push_row();
        for column in columns {
            targets.add(column);
        }
        self.weights.push(weight);
    }

    /// Joins the end of the receiver's line to the message, and reports the message's component if it is a cycle.
    pub(super) fn receive(&mut self, position: Position, receiver: Process, cap: usize) -> Option<Finding> {
        let line = self.column(Target::NextEventOf(receiver));
        let message = self.column(Target::Queued(position));

        let mut earlier = self.sources.blank_row();
        let mut later = self.targets.blank_row();
        for (sources, targets) in self.sources.rows().zip(self.targets.rows()) {
            if targets.has(line) {
                earlier.include(sources);
            }
            if sources.has(position.index()) {
                later.include(targets);
            }
        }

        let mut component: Option<Weight> = None;
        for ((sources, targets), &weight) in self.sources.rows_mut().zip(self.targets.rows_mut()).zip(&self.weights) {
            if targets.has(line) {
                targets.include(&later);
            } else if targets.has(message) {
                targets.add(line);
            }
            if sources.has(position.index()) {
                sources.include(&earlier);
                if targets.has(message) {
                    component = Some(component.map_or(weight, |sum| sum.plus(weight, cap)));
                }
            }
        }
        self.receivers.add(line);

        debug_assert!(component.is_some(), "a queued message reaches itself");
        match component? {
            Weight::RsEdge => Some(Finding::RsCycle),
            Weight::Messages(1) => None,
            Weight::Messages(size) => Some(Finding::Component(size)),
        }
    }

    /// Whether no queued message reaches the process's line, and each of these is reached by no other.
    pub(super) fn is_clear_above(&self, process: Process, positions: &Positions) -> bool {
        self.sources.rows().zip(self.targets.rows()).all(|(sources, targets)| {
            let has_one_source = || sources.iter().map(|word| word.count_ones()).sum::<u32>() == 1;
            let mut reached = positions.iter().filter(|&position| targets.has(self.column(Target::Queued(position))));
            !targets.has(self.column(Target::NextEventOf(process)))
                && reached.all(|position| sources.has(position.index()) && has_one_source())
        })
    }

    pub(super) fn remove(&mut self, position: Position) {
        self.sources.remove_column(position.index());
        self.targets.remove_column(self.column(Target::Queued(position)));
    }

    pub(super) fn word_count(&self) -> usize {
        self.sources.word_count() + self.targets.word_count()
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.sources.copy_from(&other.sources);
        self.targets.copy_from(&other.targets);
        self.weights.clone_from(&other.weights);
        self.receivers.clear();
        self.receivers.extend_from_slice(&other.receivers);
        self.process_count = other.process_count;
    }

    /// Drops the classes that no queued message reaches, and merges the rest in a fixed order.
    pub(super) fn pack(&mut self, queued: usize, cap: usize, packer: &mut Packer<'_>) {
        let Self { sources, targets, weights, receivers, process_count, sorted } = self;
        let key = |class: &usize| (&sources[*class], &targets[*class]);
        sorted.clear();
        sorted.extend((0..weights.len()).filter(|&class| !sources[class].is_clear()));
        sorted.sort_unstable_by_key(key);

        let mut reached = targets.blank_row();
        for alike in sorted.chunk_by(|first, second| key(first) == key(second)) {
            let class = alike[0];
            packer.put_flag(true);
            packer.put_row(&sources[class], queued);
            packer.put_row(&targets[class], *process_count + queued);
            alike[1..].iter().fold(weights[class], |sum, &other| sum.plus(weights[other], cap)).pack(packer);
            reached.include(&targets[class]);
        }
        packer.put_flag(false);

        for (word, reached) in receivers.iter_mut().zip(reached) {
            *word &= reached;
        }
        packer.put_row(receivers, *process_count);
    }

    /// Leaves room for one more message.
    pub(super) fn unpack(&mut self, process_count: usize, queued: usize, unpacker: &mut Unpacker<'_>) {
        self.process_count = process_count;
        self.sources.reset(0, queued + 1);
        self.targets.reset(0, process_count + queued + 1);
        self.weights.clear();
        while unpacker.take_flag() {
            unpacker.take_row(self.sources.push_row(), queued);
            unpacker.take_row(self.targets.push_row(), process_count + queued);
            self.weights.push(Weight::unpack(unpacker));
        }

        self.receivers = self.targets.blank_row();
        unpacker.take_row(&mut self.receivers, process_count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs events such as `p!a` and `q?a`, with the monitor packed and unpacked between them. Returns what the last
    /// receive closed, and the packed monitor.
    fn run(events: &str, cap: usize) -> (Option<Finding>, Vec<u32>) {
        let mut monitor = Monitor::default();
        let mut words = Vec::new();
        let mut queued = Vec::new();
        let mut closed = None;
        for event in events.split(' ').map(str::as_bytes) {
            let process = Process::new(usize::from(event[0] - b'p'));
            monitor.unpack(3, queued.len(), &mut Unpacker::new(&words));
            if event[1] == b'!' {
                monitor.send(Position::new(queued.len()), process);
                queued.push(event[2]);
            } else {
                let position = Position::new(queued.iter().position(|&name| name == event[2]).unwrap());
                closed = monitor.receive(position, process, cap);
                monitor.remove(position);
                queued.remove(position.index());
            }
            let mut packer = Packer::new(&mut words);
            monitor.pack(queued.len(), cap, &mut packer);
            packer.finish();
        }
        (closed, words)
    }

    #[test]
    fn a_request_and_its_reply_close_nothing_and_leave_nothing() {
        assert_eq!(run("p!a q?a q!b p?b", 9), (None, vec![]));
    }

    #[test]
    fn messages_that_cross_are_a_component_of_up_to_the_cap() {
        assert_eq!(run("p!a q!b p?b q?a", 9).0, Some(Finding::Component(2)));
        assert_eq!(run("p!a q!b r!c q?a r?b p?c", 9).0, Some(Finding::Component(3)));
        assert_eq!(run("p!a q!b r!c q?a r?b p?c", 2).0, Some(Finding::Component(2)));
    }

    #[test]
    fn a_receive_and_then_a_send_on_a_cycle_is_an_rs_cycle() {
        assert_eq!(run("p!a p!b q?b q!c r?c r?a", 9).0, Some(Finding::RsCycle));
        assert_eq!(run("p!a p!b q?b q!c r?a r?c", 9).0, None);
    }
}
