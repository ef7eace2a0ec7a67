//! The part of the conflict graph that can still join a cycle.
//!
//! A message that has been received gets no further edge into it, so every new cycle passes through a message in
//! flight, and only what such a message reaches can be on one. Those messages are counted in *classes*, by the flights
//! that reach them and by the flights and line ends that they reach. Both sets are closed under paths, and a flight
//! reaches itself. An RS edge is a member of infinite weight. With nothing in flight there is no class.

use std::ops::Range;

use crate::collections::{BitRow, Matrix, Packer, Row, Unpacker};
use crate::compiled::Process;
use crate::search::Finding;

/// The weight of a class with an RS edge in it. It sorts, and is packed, before every count.
const INFINITE: usize = 0;

#[derive(Default)]
pub(super) struct Monitor {
    /// For each class, the flights that reach it.
    sources: Matrix,
    /// For each class, the processes whose next event it reaches, and then the flights that it reaches.
    targets: Matrix,
    weights: Vec<usize>,
    /// The processes whose last event was a receive, among those that some class reaches.
    receivers: Row,
    processes: usize,
    sorted: Vec<usize>,
}

fn add_weights(first: usize, second: usize, cap: usize) -> usize {
    if first == INFINITE || second == INFINITE { INFINITE } else { (first + second).min(cap) }
}

impl Monitor {
    pub(super) fn send(&mut self, flight: usize, sender: Process) {
        let (line, column) = (sender.index(), self.processes + flight);
        self.sources.insert_column(flight);
        self.targets.insert_column(column);
        let mut upstream = self.sources.blank_row();
        for (sources, targets) in self.sources.rows().zip(self.targets.rows_mut()).filter(|class| class.1.has(line)) {
            upstream.include(sources);
            targets.add(column);
        }
        let mut add_class = |sources: &[u64], weight: usize| {
            self.sources.push_row().include(sources);
            let targets = self.targets.push_row();
            targets.add(line);
            targets.add(column);
            self.weights.push(weight);
        };
        if self.receivers.has(line) {
            add_class(&upstream, INFINITE);
            self.receivers.discard(line);
        }
        upstream.add(flight);
        add_class(&upstream, 1);
    }

    /// Joins the end of the receiver's line to the flight, and reports the component of that flight if it is a cycle.
    pub(super) fn receive(&mut self, flight: usize, receiver: Process, cap: usize) -> Option<Finding> {
        let (line, column) = (receiver.index(), self.processes + flight);
        let (mut upstream, mut downstream) = (self.sources.blank_row(), self.targets.blank_row());
        for (sources, targets) in self.sources.rows().zip(self.targets.rows()) {
            if targets.has(line) {
                upstream.include(sources);
            }
            if sources.has(flight) {
                downstream.include(targets);
            }
        }
        let mut component = None;
        for ((sources, targets), &weight) in self.sources.rows_mut().zip(self.targets.rows_mut()).zip(&self.weights) {
            if targets.has(line) {
                targets.include(&downstream);
            } else if targets.has(column) {
                targets.add(line);
            }
            if sources.has(flight) {
                sources.include(&upstream);
                if targets.has(column) {
                    component = Some(component.map_or(weight, |sum| add_weights(sum, weight, cap)));
                }
            }
        }
        self.receivers.add(line);
        match component? {
            INFINITE => Some(Finding::RsCycle),
            1 => None,
            size => Some(Finding::Component(size)),
        }
    }

    /// Whether no flight reaches the process's line, and each of these flights is reached by no other.
    pub(super) fn is_clear_above(&self, process: Process, flights: Range<usize>) -> bool {
        self.sources.rows().zip(self.targets.rows()).all(|(sources, targets)| {
            let has_one_source = || sources.iter().map(|word| word.count_ones()).sum::<u32>() == 1;
            let mut reached = flights.clone().filter(|flight| targets.has(self.processes + flight));
            !targets.has(process.index()) && reached.all(|flight| sources.has(flight) && has_one_source())
        })
    }

    pub(super) fn remove(&mut self, flight: usize) {
        self.sources.remove_column(flight);
        self.targets.remove_column(self.processes + flight);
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
        self.processes = other.processes;
    }

    /// Drops the classes that no flight reaches, and merges the rest in a fixed order.
    pub(super) fn pack(&mut self, flights: usize, cap: usize, packer: &mut Packer<'_>) {
        let Self { sources, targets, weights, receivers, processes, sorted } = self;
        let key = |class: &usize| (&sources[*class], &targets[*class]);
        sorted.clear();
        sorted.extend((0..weights.len()).filter(|&class| !sources[class].is_clear()));
        sorted.sort_unstable_by_key(key);
        let mut reached = targets.blank_row();
        for alike in sorted.chunk_by(|first, second| key(first) == key(second)) {
            packer.put_flag(true);
            packer.put_row(&sources[alike[0]], flights);
            packer.put_row(&targets[alike[0]], *processes + flights);
            packer.put_count(
                alike[1..].iter().fold(weights[alike[0]], |sum, &class| add_weights(sum, weights[class], cap)),
            );
            reached.include(&targets[alike[0]]);
        }
        packer.put_flag(false);
        receivers.iter_mut().zip(reached).for_each(|(word, reached)| *word &= reached);
        packer.put_row(receivers, *processes);
    }

    /// Leaves room for one more flight.
    pub(super) fn unpack(&mut self, processes: usize, flights: usize, unpacker: &mut Unpacker<'_>) {
        self.processes = processes;
        self.sources.reset(0, flights + 1);
        self.targets.reset(0, processes + flights + 1);
        self.weights.clear();
        while unpacker.take_flag() {
            unpacker.take_row(self.sources.push_row(), flights);
            unpacker.take_row(self.targets.push_row(), processes + flights);
            self.weights.push(unpacker.take_count());
        }
        self.receivers = self.targets.blank_row();
        unpacker.take_row(&mut self.receivers, processes);
    }
}
