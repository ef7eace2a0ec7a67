//! An execution with its chart, and cutting it down to what something in it depends on.

use std::collections::HashMap;

use ksync_automata::msc::{Chart, EventId, Kind, MessageId, ProcessId};
use ksync_automata::{Effect, Envelope, Execution, Queue};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct History {
    execution: Execution,
    chart: Chart,
    /// The step of each event.
    positions: Vec<usize>,
}

impl History {
    pub(crate) fn new(execution: Execution) -> Self {
        Self { chart: execution.chart(), positions: execution.event_positions(), execution }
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

    /// For each step, the one at the other end of its message. For a send, that is the receive which removes it.
    pub(super) fn partners(&self) -> Vec<Option<usize>> {
        let mut partners = self.execution.sources();
        for receive in (0..partners.len()).filter(|&at| !self.execution.takes_copy(at)) {
            if let Some(send) = partners[receive].filter(|&send| send < receive) {
                partners[send] = Some(receive);
            }
        }
        partners
    }

    /// Whether the message is a copy that the network made.
    pub(super) fn is_copy(&self, message: MessageId) -> bool {
        self.chart.message(message).receive.is_some_and(|receive| self.execution.takes_copy(self.position(receive)))
    }

    /// The message of a process's last event.
    pub(crate) fn last_message(&self, process: ProcessId) -> Option<MessageId> {
        self.chart
            .events()
            .rev()
            .map(|event| self.chart.event(event))
            .find(|event| event.process == process && !(event.kind == Kind::Send && self.is_copy(event.message)))
            .map(|event| event.message)
    }

    /// The message that is this head at the end.
    pub(crate) fn head_message(&self, head: Envelope) -> Option<MessageId> {
        self.unmatched().find(|&id| self.envelope(id) == Some(head))
    }

    /// The message as its send names it.
    pub(crate) fn envelope(&self, message: MessageId) -> Option<Envelope> {
        let step = self.execution.steps()[self.position(self.chart.message(message).send)];
        Some(step.transition.effect.envelope(step.process)?.1)
    }

    pub(crate) fn is_lost(&self, message: MessageId) -> bool {
        self.envelope(message).is_some_and(|sent| self.execution.system().is_lost(sent.label))
    }

    /// The messages that are in the queues at the end.
    pub(crate) fn unmatched(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.chart.messages().filter(|&message| self.chart.message(message).receive.is_none() && !self.is_lost(message))
    }

    /// The messages, at the end, at the heads of the queues that a process listens to.
    pub(crate) fn heads(&self, process: ProcessId) -> Vec<MessageId> {
        let end = self.execution.end();
        let heads =
            end.queues_in_use(process, Kind::Receive).into_iter().filter_map(|queue| end.head_for(process, queue));
        let mut heads: Vec<MessageId> = heads.filter_map(|head| self.head_message(head)).collect();
        heads.sort_unstable();
        heads
    }

    /// The positions of the steps that these ones depend on, themselves included. In order, they are an execution.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let needs = self.first_needs(roots);
        (0..needs.len()).filter(|&at| needs[at].is_some()).collect()
    }

    /// For each step, which of the `roots` is the first to depend on it.
    pub(crate) fn first_needs(&self, roots: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
        let steps = self.execution.steps();
        let mut needs = vec![usize::MAX; steps.len()];
        for (number, root) in roots.into_iter().enumerate() {
            needs[root] = needs[root].min(number);
        }
        let (partners, enablers) = (self.partners(), self.enabling_receives());
        let mut by_process = vec![usize::MAX; self.chart.processes().len()];
        for (at, step) in steps.iter().enumerate().rev() {
            // Whatever needs the send of a rendezvous needs its receive.
            if let Some(send) = partners[at].filter(|&send| send < at && self.is_rendezvous(send)) {
                needs[at] = needs[at].min(needs[send]).min(by_process[steps[send].process.index()]);
            }
            let own = &mut by_process[step.process.index()];
            *own = needs[at].min(*own);
            needs[at] = *own;
            for earlier in partners[at].filter(|&partner| partner < at).into_iter().chain(enablers.get(&at).copied()) {
                needs[earlier] = needs[earlier].min(*own);
            }
        }
        needs.into_iter().map(|need| (need < usize::MAX).then_some(need)).collect()
    }

    pub(super) fn is_rendezvous(&self, position: usize) -> bool {
        let system = self.execution.system();
        let action = system.message_of(self.execution.steps()[position]);
        action.is_some_and(|(_, message)| system.queue_kind(system.queue_of(message)).is_rendezvous())
    }

    /// By step: the receive that made room for a send, or that another reader made just before a receive.
    fn enabling_receives(&self) -> HashMap<usize, usize> {
        let system = self.execution.system();
        let mut enablers = HashMap::new();
        if system.network().is_plain() {
            return enablers;
        }
        // How many messages have entered each queue, and the steps that removed them.
        let mut queues: HashMap<Queue, (usize, Vec<usize>)> = HashMap::new();
        for (at, step) in self.execution.steps().iter().enumerate() {
            let Some((kind, message)) = step.transition.effect.envelope(step.process) else { continue };
            let queue = system.queue_of(message);
            let (entered, receives) = queues.entry(queue).or_default();
            let enabler = match kind {
                Kind::Send => {
                    system.capacity(queue).and_then(|capacity| receives.get(entered.checked_sub(capacity.get())?))
                }
                Kind::Receive if system.capacity(queue).is_none() && system.queue_kind(queue).is_unordered => None,
                Kind::Receive => receives.last().filter(|_| !self.is_rendezvous(at)),
            };
            enablers.extend(enabler.map(|&enabler| (at, enabler)));
            match kind {
                Kind::Send => *entered += usize::from(!system.is_lost(message.label)),
                Kind::Receive => receives.extend((!self.execution.takes_copy(at)).then_some(at)),
            }
        }
        enablers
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
