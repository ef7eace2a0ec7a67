//! Real queues (Definition 2), the steps between configurations, and the three faults.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use ksync_msc::{Kind, Printable, ProcessId};

use crate::{Effect, LabelId, Queue, StateId, Step, System};

/// A message in a queue. A mailbox has to remember the sender, since a receive names one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Envelope {
    /// Who sent it.
    pub sender: ProcessId,
    /// Whom it is for. On a named channel that is its first reader, or the sender if it has none.
    pub receiver: ProcessId,
    /// What it says.
    pub label: LabelId,
}

impl Envelope {
    /// Whether a receive of the one takes the other, if they are on one queue. Any of its readers may do that.
    pub fn is_like(self, other: Self) -> bool {
        (self.sender, self.label) == (other.sender, other.label)
    }
}

/// A way for a protocol to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// No step is enabled, and some process is not in a final state.
    Deadlock,
    /// No step is enabled and every process is in a final state, but some queue is not empty.
    Orphan,
    /// A process can only receive, and each queue that it listens to has a head that it cannot take, and that no
    /// other reader has a transition for.
    Unspecified,
}

impl Fault {
    /// The three faults.
    pub const ALL: &[Self] = &[Self::Deadlock, Self::Orphan, Self::Unspecified];
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Deadlock => "deadlock",
            Self::Orphan => "orphan message",
            Self::Unspecified => "unspecified reception",
        })
    }
}

/// Why a step is not enabled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The process has no such transition from where it is.
    #[error("the process has no such transition in state `{}`", Printable(.0))]
    NoTransition(ksync_msc::Name),
    /// The step names a process that the system lacks.
    #[error("the system has no such process")]
    NoProcess,
    /// The step receives from an empty queue.
    #[error("the queue is empty")]
    EmptyQueue,
    /// The step sends into a queue that has no room.
    #[error("the queue is full")]
    FullQueue,
    /// The step receives, but another message is first in the queue.
    #[error("the head of the queue is {} from {}", Printable(label), Printable(sender))]
    OtherHead {
        /// Who sent that message.
        sender: ksync_msc::Name,
        /// What it says.
        label: ksync_msc::Name,
    },
}

/// The state of every process and the contents of every queue.
///
/// Equality and hashing look at just those, so compare only configurations of one system.
#[derive(Clone)]
pub struct Configuration {
    system: System,
    control: Vec<StateId>,
    /// Only the queues that are not empty.
    queues: BTreeMap<Queue, VecDeque<Envelope>>,
}

impl System {
    /// The initial configuration: every process in its initial state, every queue empty.
    pub fn start(&self) -> Configuration {
        let control = self.processes().map(|process| self.process(process).initial()).collect();
        Configuration { system: self.clone(), control, queues: BTreeMap::new() }
    }
}

impl Configuration {
    /// The system that this is a configuration of.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The state of each process, in the system's order.
    pub fn control(&self) -> &[StateId] {
        &self.control
    }

    /// The same queues under another control state.
    pub(crate) fn with_control(mut self, control: &[StateId]) -> Self {
        self.control.copy_from_slice(control);
        self
    }

    /// The state of one process.
    pub fn state(&self, process: ProcessId) -> StateId {
        self.control[process.index()]
    }

    /// Every queued message: queue by queue, oldest first.
    pub fn queued(&self) -> impl Iterator<Item = Envelope> + '_ {
        self.queues.values().flatten().copied()
    }

    /// The first message of the queue that carries those from `sender` to `receiver`. In a mailbox, it may be another
    /// sender's. For a named channel, see [`Configuration::contents`].
    pub fn head(&self, sender: ProcessId, receiver: ProcessId) -> Option<Envelope> {
        self.contents(Queue::between(sender, receiver, self.system.semantics())).next()
    }

    /// The messages in one queue, oldest first.
    pub fn contents(&self, queue: Queue) -> impl Iterator<Item = Envelope> + '_ {
        self.queues.get(&queue).into_iter().flatten().copied()
    }

    /// How many messages a queue holds.
    pub fn length(&self, queue: Queue) -> usize {
        self.queues.get(&queue).map_or(0, VecDeque::len)
    }

    /// Whether a send into the queue has to wait.
    pub fn is_full(&self, queue: Queue) -> bool {
        self.system.capacity(queue).is_some_and(|capacity| self.length(queue) >= capacity.get())
    }

    /// The queues that the process has a transition of this kind on, from where it is. They are in order.
    pub fn queues_in_use(&self, process: ProcessId, kind: Kind) -> Vec<Queue> {
        let messages = self.options(process).filter_map(|step| step.transition.effect.envelope(process));
        let mut queues: Vec<Queue> =
            messages.filter(|(own, _)| *own == kind).map(|(_, message)| self.system.queue_of(message)).collect();
        queues.sort_unstable();
        queues.dedup();
        queues
    }

    /// The full queues that a process waits to send into. There are none if it can take some step.
    pub fn full_queues_awaited(&self, process: ProcessId) -> Vec<Queue> {
        if self.options(process).any(|step| self.is_possible(step)) {
            Vec::new()
        } else {
            self.queues_in_use(process, Kind::Send)
        }
    }

    /// The steps that can be taken now.
    pub fn enabled(&self) -> Vec<Step> {
        self.system
            .processes()
            .flat_map(|process| self.options(process))
            .filter(|&step| self.is_possible(step))
            .collect()
    }

    /// Takes a step.
    ///
    /// # Errors
    /// If it is not enabled. The configuration is then unchanged.
    pub fn step(&mut self, step: Step) -> Result<(), StepError> {
        let Step { process, transition } = step;
        let &state = self.control.get(process.index()).ok_or(StepError::NoProcess)?;
        let automaton = self.system.process(process);
        if automaton.outgoing(state).binary_search(&transition).is_err() {
            return Err(StepError::NoTransition(automaton.state_name(state).clone()));
        }
        self.communicate(process, transition.effect)?;
        self.control[process.index()] = transition.to;
        Ok(())
    }

    /// Applies an effect to the queues alone.
    pub(crate) fn communicate(&mut self, process: ProcessId, effect: Effect) -> Result<(), StepError> {
        let Some((kind, message)) = effect.envelope(process) else { return Ok(()) };
        let name = self.system.queue_of(message);
        if kind == Kind::Send {
            if self.is_full(name) {
                return Err(StepError::FullQueue);
            }
            if !self.system.is_lost(message.label) {
                self.queues.entry(name).or_default().push_back(message);
            }
            return Ok(());
        }
        let queue = self.queues.get_mut(&name).ok_or(StepError::EmptyQueue)?;
        if let Some(head) = queue.front().filter(|head| !head.is_like(message)) {
            let sender = self.system.process(head.sender).name().clone();
            return Err(StepError::OtherHead { sender, label: self.system.label(head.label).clone() });
        }
        queue.pop_front();
        if queue.is_empty() {
            self.queues.remove(&name);
        }
        Ok(())
    }

    /// Whether this configuration shows the fault.
    pub fn has(&self, fault: Fault) -> bool {
        let all_final =
            || self.system.processes().all(|process| self.system.process(process).is_final(self.state(process)));
        match fault {
            Fault::Deadlock => self.enabled().is_empty() && !all_final(),
            Fault::Orphan => self.enabled().is_empty() && all_final() && !self.queues.is_empty(),
            Fault::Unspecified => self.system.processes().any(|process| self.has_unspecified_reception(process)),
        }
    }

    /// Whether this process has an unspecified reception: it can only receive, and no head will ever fit.
    pub fn has_unspecified_reception(&self, process: ProcessId) -> bool {
        let stays_unwanted = |wanted: Envelope| {
            let queue = self.system.queue_of(wanted);
            let mut others = self.system.readers(&queue).iter().filter(|&&reader| reader != process);
            let head = self.contents(queue).next();
            head.is_some_and(|head| {
                !head.is_like(wanted) && !others.any(|&other| self.system.has_receive_of(other, head))
            })
        };
        let refused = |step: Step| matches!(step.transition.effect.envelope(process), Some((Kind::Receive, wanted)) if stays_unwanted(wanted));
        self.options(process).next().is_some() && self.options(process).all(refused)
    }

    /// Another name for [`Configuration::has_unspecified_reception`].
    pub fn is_jammed(&self, process: ProcessId) -> bool {
        self.has_unspecified_reception(process)
    }

    fn options(&self, process: ProcessId) -> impl Iterator<Item = Step> + '_ {
        let outgoing = self.system.process(process).outgoing(self.state(process));
        outgoing.iter().map(move |&transition| Step { process, transition })
    }

    /// Whether the queues allow it.
    fn is_possible(&self, Step { process, transition }: Step) -> bool {
        transition.effect.envelope(process).is_none_or(|(kind, message)| {
            let queue = self.system.queue_of(message);
            match kind {
                Kind::Send => !self.is_full(queue),
                Kind::Receive => self.contents(queue).next().is_some_and(|head| head.is_like(message)),
            }
        })
    }
}

impl PartialEq for Configuration {
    fn eq(&self, other: &Self) -> bool {
        (&self.control, &self.queues) == (&other.control, &other.queues)
    }
}

impl Eq for Configuration {}

impl std::hash::Hash for Configuration {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.control, &self.queues).hash(state);
    }
}

impl fmt::Debug for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let queued: Vec<Envelope> = self.queued().collect();
        f.debug_struct("Configuration").field("control", &self.control).field("queued", &queued).finish()
    }
}
