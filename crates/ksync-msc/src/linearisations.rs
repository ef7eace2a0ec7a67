//! Every way of putting a chart's events in sequence.

use std::iter::FusedIterator;

use crate::{Chart, EventId, Kind, ProcessId};

/// The iterator of [`Chart::linearisations`].
#[derive(Clone, Debug)]
pub struct Linearisations<'a> {
    chart: &'a Chart,
    sequence: Vec<EventId>,
    /// How many events of each line are in `sequence`.
    taken: Vec<usize>,
    started: bool,
}

impl Chart {
    /// Every order of the events that respects the lines and the arrows. There can be exponentially many, and not all
    /// respect the queues: see [`Chart::causal_delivery`] for one that does.
    pub fn linearisations(&self) -> Linearisations<'_> {
        Linearisations { chart: self, sequence: Vec::new(), taken: vec![0; self.lines.len()], started: false }
    }
}

impl Linearisations<'_> {
    fn ready(&self, process: ProcessId) -> Option<EventId> {
        let upcoming = |process: ProcessId| self.chart.line(process).get(self.taken[process.index()]).copied();
        let id = upcoming(process)?;
        let event = self.chart.event(id);
        let message = self.chart.message(event.message);
        (event.kind == Kind::Send || upcoming(message.sender).is_none_or(|next| next > message.send)).then_some(id)
    }

    /// Appends the next event of the first ready process from `first` on.
    fn advance(&mut self, first: usize) -> bool {
        let Some(event) = self.chart.processes().skip(first).find_map(|process| self.ready(process)) else {
            return false;
        };
        self.taken[self.chart.event(event).process.index()] += 1;
        self.sequence.push(event);
        true
    }
}

impl Iterator for Linearisations<'_> {
    type Item = Vec<EventId>;

    fn next(&mut self) -> Option<Vec<EventId>> {
        if std::mem::replace(&mut self.started, true) {
            loop {
                let process = self.chart.event(self.sequence.pop()?).process.index();
                self.taken[process] -= 1;
                if self.advance(process + 1) {
                    break;
                }
            }
        }
        while self.advance(0) {}
        Some(self.sequence.clone())
    }
}

impl FusedIterator for Linearisations<'_> {}
