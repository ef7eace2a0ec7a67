//! An execution with its chart, and cutting it down to what something in it depends on.

use ksync_automata::msc::{Chart, EventId, MessageId, ProcessId, Semantics};
use ksync_automata::{Effect, Execution};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct History {
    pub(super) execution: Execution,
    pub(super) chart: Chart,
    /// The step of each event.
    pub(super) positions: Vec<usize>,
}

impl History {
    pub(super) fn new(execution: Execution) -> Self {
        let steps = execution.steps().iter().enumerate();
        let positions =
            steps.filter(|(_, step)| step.transition.effect != Effect::Internal).map(|(at, _)| at).collect();
        Self { chart: execution.chart(), execution, positions }
    }

    pub(super) fn position(&self, event: EventId) -> usize {
        self.positions[event.index()]
    }

    pub(super) fn last_step(&self, process: ProcessId) -> Option<usize> {
        self.execution.steps().iter().rposition(|step| step.process == process)
    }

    /// The steps that send and receive these messages.
    pub(super) fn steps_of<'a>(&'a self, messages: &'a [MessageId]) -> impl Iterator<Item = usize> + 'a {
        let ends =
            messages.iter().map(|&id| self.chart.message(id)).flat_map(|message| [Some(message.send), message.receive]);
        ends.flatten().map(|event| self.position(event))
    }

    pub(super) fn unmatched(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.chart.messages().filter(|&message| self.chart.message(message).receive.is_none())
    }

    /// The messages, at the end, at the heads of the queues that a process listens to.
    pub(super) fn heads(&self, process: ProcessId) -> Vec<MessageId> {
        let (system, end) = (self.execution.system(), self.execution.end());
        let mut queues: Vec<Option<ProcessId>> = (system.process(process).outgoing(end.state(process)).iter())
            .filter_map(
                |transition| if let Effect::Receive(sender, _) = transition.effect { Some(sender) } else { None },
            )
            .map(|sender| (system.semantics() == Semantics::P2p).then_some(sender))
            .collect();
        let is_head = |id: &MessageId| {
            let (message, before) = (self.chart.message(*id), queues.len());
            queues.retain(|&queue| (process, queue) != system.semantics().queue(message.sender, message.receiver));
            queues.len() < before
        };
        self.unmatched().filter(is_head).collect()
    }

    /// The positions of the steps that these ones depend on, themselves included. In order, they are an execution.
    pub(super) fn cone(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let steps = self.execution.steps();
        let (mut is_kept, mut is_needed) = (vec![false; steps.len()], vec![false; self.chart.processes().len()]);
        roots.into_iter().for_each(|root| is_kept[root] = true);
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

    pub(super) fn keep(self, cone: &[usize]) -> Option<Self> {
        if cone.len() == self.execution.steps().len() {
            return Some(self);
        }
        Execution::replay(self.execution.system(), cone.iter().map(|&at| self.execution.steps()[at]))
            .ok()
            .map(Self::new)
    }
}
