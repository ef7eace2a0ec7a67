//! An execution with its chart, and cutting it down to what something in it depends on.

use std::collections::BTreeSet;

use ksync_automata::msc::{Chart, EventId, MessageId, ProcessId};
use ksync_automata::{Effect, Envelope, Execution};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct History {
    execution: Execution,
    chart: Chart,
    /// The step of each event.
    positions: Vec<usize>,
}

impl History {
    pub(crate) fn new(execution: Execution) -> Self {
        let steps = execution.steps().iter().enumerate();
        let positions =
            steps.filter(|(_, step)| step.transition.effect != Effect::Internal).map(|(at, _)| at).collect();
        Self { chart: execution.chart(), execution, positions }
    }

    /// The execution, after every receive that is left to take. The searches leave out what drains receive.
    pub(crate) fn with_remaining_receives(mut execution: Execution) -> Option<Self> {
        while let Some(&step) = execution.end().enabled().first()
            && matches!(step.transition.effect, Effect::Receive(..))
        {
            execution.push(step).ok()?;
        }
        Some(Self::new(execution))
    }

    pub(crate) fn execution(&self) -> &Execution {
        &self.execution
    }

    pub(crate) fn into_execution(self) -> Execution {
        self.execution
    }

    pub(crate) fn chart(&self) -> &Chart {
        &self.chart
    }

    pub(crate) fn position(&self, event: EventId) -> usize {
        self.positions[event.index()]
    }

    pub(crate) fn last_step(&self, process: ProcessId) -> Option<usize> {
        self.execution.steps().iter().rposition(|step| step.process == process)
    }

    /// The steps that send and receive these messages.
    pub(crate) fn steps_of<'a>(&'a self, messages: &'a [MessageId]) -> impl Iterator<Item = usize> + 'a {
        let ends =
            messages.iter().map(|&id| self.chart.message(id)).flat_map(|message| [Some(message.send), message.receive]);
        ends.flatten().map(|event| self.position(event))
    }

    /// For each step, the one at the other end of its message.
    pub(super) fn partners(&self) -> Vec<Option<usize>> {
        let mut partners = vec![None; self.execution.steps().len()];
        for message in self.chart.messages().map(|id| self.chart.message(id)) {
            if let Some(receive) = message.receive {
                partners[self.position(message.send)] = Some(self.position(receive));
                partners[self.position(receive)] = Some(self.position(message.send));
            }
        }
        partners
    }

    /// For each step, the first event of its process from there on.
    pub(super) fn next_events(&self) -> Vec<Option<EventId>> {
        let steps = self.execution.steps();
        let mut next_events = vec![None; steps.len()];
        let mut by_process = vec![None; self.chart.processes().len()];
        let mut events = self.chart.events().rev().peekable();
        for (at, step) in steps.iter().enumerate().rev() {
            let own = &mut by_process[step.process.index()];
            *own = events.next_if(|&event| self.position(event) == at).or(*own);
            next_events[at] = *own;
        }
        next_events
    }

    /// The message of a process's last event.
    pub(crate) fn last_message(&self, process: ProcessId) -> Option<MessageId> {
        self.chart
            .events()
            .rev()
            .map(|event| self.chart.event(event))
            .find(|event| event.process == process)
            .map(|event| event.message)
    }

    /// The message that is this head at the end.
    pub(crate) fn head_message(&self, head: Envelope) -> Option<MessageId> {
        let is_on_pair = |id: &MessageId| {
            (self.chart.message(*id).sender, self.chart.message(*id).receiver) == (head.sender, head.receiver)
        };
        self.unmatched().find(is_on_pair)
    }

    pub(crate) fn unmatched(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.chart.messages().filter(|&message| self.chart.message(message).receive.is_none())
    }

    /// The messages, at the end, at the heads of the queues that a process listens to.
    pub(crate) fn heads(&self, process: ProcessId) -> Vec<MessageId> {
        let system = self.execution.system();
        let queue = |sender, receiver| system.semantics().queue(sender, receiver);
        let outgoing = system.process(process).outgoing(self.execution.end().state(process));
        let mut queues: BTreeSet<_> = outgoing
            .iter()
            .filter_map(|transition| match transition.effect {
                Effect::Receive(sender, _) => Some(queue(sender, process)),
                Effect::Send(..) | Effect::Internal => None,
            })
            .collect();

        let is_head =
            |id: &MessageId| queues.remove(&queue(self.chart.message(*id).sender, self.chart.message(*id).receiver));
        self.unmatched().filter(is_head).collect()
    }

    /// The positions of the steps that these ones depend on, themselves included. In order, they are an execution.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let steps = self.execution.steps();
        let mut is_kept = vec![false; steps.len()];
        for root in roots {
            is_kept[root] = true;
        }

        let mut is_needed = vec![false; self.chart.processes().len()];
        let mut events = self.chart.events().rev().peekable();
        for (at, step) in steps.iter().enumerate().rev() {
            is_needed[step.process.index()] |= is_kept[at];
            is_kept[at] = is_needed[step.process.index()];
            if let Some(event) = events.next_if(|&event| self.position(event) == at).filter(|_| is_kept[at]) {
                is_kept[self.position(self.chart.message(self.chart.event(event).message).send)] = true;
            }
        }
        (0..steps.len()).filter(|&at| is_kept[at]).collect()
    }

    pub(crate) fn keep(self, cone: &[usize]) -> Option<Self> {
        if cone.len() == self.execution.steps().len() {
            return Some(self);
        }
        Execution::replay(self.execution.system(), cone.iter().map(|&at| self.execution.steps()[at]))
            .ok()
            .map(Self::new)
    }
}
