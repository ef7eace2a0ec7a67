//! Which receive of an execution takes the message of which send, and the chart that follows from that.

use std::collections::{HashMap, VecDeque};

use ksync_msc::{Chart, Kind};

use crate::{Effect, Execution, Step};

impl Execution {
    /// For each step that is a receive, the position of the send of its message. Of equal messages, the oldest is taken.
    pub fn sources(&self) -> Vec<Option<usize>> {
        let system = self.system();
        let mut waiting: HashMap<_, VecDeque<usize>> = HashMap::new();
        let source = |(at, &step): (usize, &Step)| {
            let (kind, message) = system.message_of(step)?;
            let sends = waiting.entry((system.queue_of(message), message.sender, message.label)).or_default();
            match kind {
                Kind::Send => sends.push_back(at),
                Kind::Receive if self.takes_copy(at) => return sends.front().copied(),
                Kind::Receive => return sends.pop_front(),
            }
            None
        };
        self.steps().iter().enumerate().map(source).collect()
    }

    /// Whether the step at this position is a receive that leaves its message in the queue.
    pub fn takes_copy(&self, position: usize) -> bool {
        matches!(self.steps()[position].transition.effect, Effect::Receive(_, label) if self.system().is_copy(label))
    }

    /// The steps, with the peers that their [records](Execution::records) name.
    pub(crate) fn addressed_steps(&self) -> Vec<Step> {
        let mut steps = self.steps().to_vec();
        if self.system().channel_ends.iter().all(|ends| ends.readers.len() < 2) {
            return steps;
        }
        for step in steps.iter_mut().filter(|step| self.has_several_readers(**step)) {
            if let Effect::Send(peer, _) = &mut step.transition.effect {
                *peer = step.process;
            }
        }
        for (at, source) in self.sources().into_iter().enumerate().filter(|&(at, _)| !self.takes_copy(at)) {
            if let Some(Effect::Send(peer, _)) = source.map(|send| &mut steps[send].transition.effect) {
                *peer = self.steps()[at].process;
            }
        }
        steps
    }

    pub(crate) fn has_several_readers(&self, step: Step) -> bool {
        let system = self.system();
        system.message_of(step).is_some_and(|(_, message)| system.readers(&system.queue_of(message)).len() > 1)
    }

    /// Its chart. Processes keep their ids, and the events are the steps that are not internal, in order.
    ///
    /// A copy that a duplicating queue makes is a message of its own. Its send is one more event, just after the send of
    /// the original.
    pub fn chart(&self) -> Chart {
        let names = self.system().processes.iter().map(|process| process.name());
        let builder = names.fold(Chart::builder(), |builder, name| builder.process(name));
        let actions = self.events().into_iter().filter_map(|(_, step)| self.system().record(step).action());
        builder.actions(actions).build().expect("queues deliver only what was sent earlier")
    }

    /// For each event of the [chart](Execution::chart), the position of its step. A copy is sent where its original is.
    pub fn event_positions(&self) -> Vec<usize> {
        self.events().into_iter().map(|(position, _)| position).collect()
    }

    fn events(&self) -> Vec<(usize, Step)> {
        let mut events: Vec<(usize, Step)> = self.addressed_steps().into_iter().enumerate().collect();
        events.retain(|(_, step)| step.transition.effect != Effect::Internal);
        if (0..self.steps().len()).any(|at| self.takes_copy(at)) {
            for (at, source) in self.sources().into_iter().enumerate().filter(|&(at, _)| self.takes_copy(at)) {
                let (Some(source), Effect::Receive(_, copy)) = (source, self.steps()[at].transition.effect) else {
                    continue;
                };
                let mut send = self.steps()[source];
                send.transition.effect = Effect::Send(self.steps()[at].process, copy);
                events.push((source, send));
            }
            events.sort_by_key(|&(position, _)| position);
        }
        events
    }
}
