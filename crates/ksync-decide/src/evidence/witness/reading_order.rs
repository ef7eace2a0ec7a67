//! The order in which the events of a witness are easiest to read.
//!
//! A search takes steps in whatever order it meets them, so other events often stand between a send and its receive. In
//! a terminal that message then needs two rows. Here the events are reordered so that a receive follows its send
//! wherever it can. Each process and each queue keeps its own order, so the rows are still an execution with the same
//! end.

use std::collections::{BTreeMap, VecDeque};

use ksync_automata::Queue;
use ksync_automata::msc::{EventId, Kind};

use super::history::History;

/// The events that are yet to be listed.
struct Pending<'a> {
    history: &'a History,
    lines: Vec<VecDeque<EventId>>,
    queues: BTreeMap<Queue, PendingQueue>,
    /// By event.
    queue_of: Vec<Queue>,
    is_listed: Vec<bool>,
}

#[derive(Default)]
struct PendingQueue {
    sends: VecDeque<EventId>,
    receives: VecDeque<EventId>,
    /// How many messages the listed events leave in it.
    length: usize,
}

impl History {
    pub(super) fn reading_order(&self) -> Vec<EventId> {
        let chart = self.chart();
        let mut component = vec![0; chart.messages().len()];
        for (at, messages) in chart.components().into_iter().enumerate() {
            messages.into_iter().for_each(|message| component[message.index()] = at);
        }

        let mut pending = Pending::new(self);
        let mut order = Vec::new();
        loop {
            let possible = || {
                pending
                    .lines
                    .iter()
                    .filter_map(|line| line.front().copied())
                    .filter(|&event| pending.is_possible(event))
            };
            // If every send has to wait for its receive, those of the first exchange go first.
            let in_first_exchange =
                || possible().min_by_key(|&event| (component[chart.event(event).message.index()], event));
            let Some(event) = possible().filter(|&event| pending.takes_one_row(event)).min().or_else(in_first_exchange)
            else {
                return order;
            };
            pending.take(event);
            order.push(event);

            let receive = chart.message(chart.event(event).message).receive;
            if let Some(receive) = receive.filter(|&receive| receive != event && pending.is_possible(receive)) {
                pending.take(receive);
                order.push(receive);
            }
        }
    }
}

impl<'a> Pending<'a> {
    fn new(history: &'a History) -> Self {
        let (chart, system) = (history.chart(), history.execution().system());
        let actions =
            chart.events().filter_map(|event| system.message_of(history.execution().steps()[history.position(event)]));
        let queue_of: Vec<Queue> = actions.map(|(_, message)| system.queue_of(message)).collect();

        let mut lines = vec![VecDeque::new(); system.processes().len()];
        let mut queues: BTreeMap<Queue, PendingQueue> = BTreeMap::new();
        for event in chart.events() {
            lines[chart.event(event).process.index()].push_back(event);
            let queue = queues.entry(queue_of[event.index()]).or_default();
            if chart.event(event).kind == Kind::Send { &mut queue.sends } else { &mut queue.receives }.push_back(event);
        }
        Self { history, lines, queues, is_listed: vec![false; queue_of.len()], queue_of }
    }

    fn is_possible(&self, id: EventId) -> bool {
        let (event, name) = (self.history.chart().event(id), self.queue_of[id.index()]);
        let queue = &self.queues[&name];
        let has_room =
            self.history.execution().system().capacity(name).is_none_or(|capacity| queue.length < capacity.get());
        self.lines[event.process.index()].front() == Some(&id)
            && match event.kind {
                Kind::Send if queue.sends.front() != Some(&id) => false,
                Kind::Send if self.history.is_rendezvous(self.history.position(id)) => self.takes_one_row(id),
                Kind::Send => has_room || self.history.is_copy(event.message),
                Kind::Receive => {
                    queue.receives.front() == Some(&id)
                        && self.is_listed[self.history.chart().message(event.message).send.index()]
                }
            }
    }

    /// For an event that is possible: whether listing it now leaves no receive for later.
    fn takes_one_row(&self, id: EventId) -> bool {
        let chart = self.history.chart();
        let Some(receive) = chart.message(chart.event(id).message).receive.filter(|&receive| receive != id) else {
            return true;
        };
        let mut later = self.lines[chart.event(receive).process.index()].iter().filter(|&&other| other != id);
        later.next() == Some(&receive) && self.queues[&self.queue_of[id.index()]].receives.front() == Some(&receive)
    }

    fn take(&mut self, id: EventId) {
        let event = self.history.chart().event(id);
        self.lines[event.process.index()].pop_front();
        let queue = self.queues.entry(self.queue_of[id.index()]).or_default();
        let change = usize::from(!self.history.is_lost(event.message) && !self.history.is_copy(event.message));
        self.is_listed[id.index()] = true;
        if event.kind == Kind::Send {
            queue.sends.pop_front();
            queue.length += change;
        } else {
            queue.receives.pop_front();
            queue.length -= change;
        }
    }
}
