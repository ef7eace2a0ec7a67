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
    /// The step receives, but its queue has only messages that are deferred, or is unordered and has only others.
    #[error("the queue has no such message")]
    NoSuchMessage,
    /// The step sends on a queue of capacity 0, and no other process can take the message at once.
    #[error("the queue has capacity 0, and nobody receives the message at once")]
    NoPartner,
    /// The step before this one sent on a queue of capacity 0, and this one is not its receive.
    #[error("the message that was just sent on a queue of capacity 0 has to be received first")]
    MidRendezvous,
    /// The step is a crash, and there have been as many as the network allows.
    #[error("no further crash is allowed")]
    TooManyCrashes,
}

/// The state of every process and the contents of every queue.
///
/// A [`Step`] is that of one process. So on a queue of capacity 0, the joint step of two processes is taken in two
/// halves: the send, and at once its receive. What lies [between them](Configuration::is_mid_rendezvous) is no
/// configuration of the system, and has no fault.
///
/// Equality and hashing do not look at the system, so compare only configurations of one.
#[derive(Clone)]
pub struct Configuration {
    system: System,
    control: Vec<StateId>,
    /// Only the queues that are not empty. One that is unordered is kept sorted.
    queues: BTreeMap<Queue, VecDeque<Envelope>>,
    /// What has just been sent on a queue of capacity 0.
    handed_over: Option<Envelope>,
    crashes_left: Option<usize>,
}

impl System {
    /// The initial configuration: every process in its initial state, every queue empty.
    pub fn start(&self) -> Configuration {
        let control = self.processes().map(|process| self.process(process).initial()).collect();
        let crashes_left = self.network.max_crashes;
        Configuration { system: self.clone(), control, queues: BTreeMap::new(), handed_over: None, crashes_left }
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

    /// The messages in one queue: oldest first or, if it is unordered, sorted.
    pub fn contents(&self, queue: Queue) -> impl Iterator<Item = Envelope> + '_ {
        self.queues.get(&queue).into_iter().flatten().copied()
    }

    /// The head of a queue as one of its readers sees it: the oldest message that its state does not skip. An unordered
    /// queue has none.
    pub fn head_for(&self, reader: ProcessId, queue: Queue) -> Option<Envelope> {
        self.head_in(reader, self.state(reader), queue)
    }

    fn head_in(&self, reader: ProcessId, state: StateId, queue: Queue) -> Option<Envelope> {
        let mut messages = self.contents(queue).take_while(|_| !self.system.queue_kind(queue).is_unordered);
        messages.find(|&message| !self.system.skips(reader, state, message))
    }

    /// The messages that are due, which must stay possible to receive: the oldest of each queue or, if that is
    /// unordered, one of each kind.
    pub fn due(&self) -> Vec<Envelope> {
        let count = |queue| if self.system.queue_kind(queue).is_unordered { usize::MAX } else { 1 };
        let due = self.queues.iter().flat_map(|(&queue, messages)| messages.iter().take(count(queue)));
        let mut due: Vec<Envelope> = due.copied().collect();
        due.dedup();
        due
    }

    /// Whether the last step was a send on a queue of capacity 0, so that the next has to be its receive.
    pub fn is_mid_rendezvous(&self) -> bool {
        self.handed_over.is_some()
    }

    /// How many messages a queue holds.
    pub fn length(&self, queue: Queue) -> usize {
        self.queues.get(&queue).map_or(0, VecDeque::len)
    }

    /// Whether a send into the queue has to wait for room. That is never so with capacity 0.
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
        let is_waiting = !self.options(process).any(|step| self.is_possible(step));
        self.queues_in_use(process, Kind::Send).into_iter().filter(|&queue| is_waiting && self.is_full(queue)).collect()
    }

    /// The steps that can be taken now, but for [crashes](Configuration::possible_crashes). A receive from a duplicating
    /// queue is followed by its [twin](System::copying).
    pub fn enabled(&self) -> Vec<Step> {
        let steps = self.system.processes().flat_map(|process| self.options(process));
        let possible = steps.filter(|&step| self.is_possible(step));
        possible.flat_map(|step| [step].into_iter().chain(self.system.copying(step))).collect()
    }

    /// The crashes that can happen now.
    pub fn possible_crashes(&self) -> Vec<Step> {
        let of = |process| {
            let crashes = self.system.process(process).crashes_from(self.state(process));
            crashes.iter().map(move |&transition| Step { process, transition })
        };
        self.system.processes().flat_map(of).filter(|&crash| self.check_queues(crash).is_ok()).collect()
    }

    /// Takes a step, which may be a crash.
    ///
    /// # Errors
    /// If it is not enabled. The configuration is then unchanged.
    pub fn step(&mut self, step: Step) -> Result<(), StepError> {
        let Step { process, transition } = self.system.without_copying(step);
        let &state = self.control.get(process.index()).ok_or(StepError::NoProcess)?;
        let automaton = self.system.process(process);
        if automaton.outgoing(state).binary_search(&transition).is_err()
            && !automaton.crashes_from(state).contains(&transition)
        {
            return Err(StepError::NoTransition(automaton.state_name(state).clone()));
        }
        if self.lacks_partner(step) {
            return Err(StepError::NoPartner);
        }
        self.check_queues(step)?;
        self.change_queues(step);
        self.control[process.index()] = transition.to;
        Ok(())
    }

    /// Whether the queues, and the limit on crashes, allow a step. This does not look at the control state.
    pub(crate) fn check_queues(&self, step: Step) -> Result<(), StepError> {
        let (system, action) = (&self.system, self.system.message_of(step));
        if let Some(offer) = self.handed_over {
            let takes_it = action.is_some_and(|(kind, wanted)| {
                kind == Kind::Receive && wanted.is_like(offer) && system.queue_of(wanted) == system.queue_of(offer)
            });
            return if takes_it && step.process != offer.sender { Ok(()) } else { Err(StepError::MidRendezvous) };
        }
        match action {
            None if self.crashes_left == Some(0) && system.is_crash(step) => Err(StepError::TooManyCrashes),
            Some((Kind::Send, message)) if self.is_full(system.queue_of(message)) => Err(StepError::FullQueue),
            Some((Kind::Receive, wanted)) => self.check_receive(step, wanted),
            _ => Ok(()),
        }
    }

    fn check_receive(&self, Step { process, transition }: Step, wanted: Envelope) -> Result<(), StepError> {
        let (system, queue) = (&self.system, self.system.queue_of(wanted));
        match self.head_in(process, transition.from, queue) {
            Some(head) if head.is_like(wanted) => Ok(()),
            Some(head) => Err(StepError::OtherHead {
                sender: system.process(head.sender).name().clone(),
                label: system.label(head.label).clone(),
            }),
            None if self.length(queue) == 0 => Err(StepError::EmptyQueue),
            None if self.contents(queue).any(|message| message.is_like(wanted)) => Ok(()),
            None => Err(StepError::NoSuchMessage),
        }
    }

    /// Does what a step that they [allow](Configuration::check_queues) does to the queues alone.
    pub(crate) fn change_queues(&mut self, step: Step) {
        let Some((kind, message)) = step.transition.effect.envelope(step.process) else {
            self.crashes_left = self.crashes_left.map(|left| left - usize::from(self.system.is_crash(step)));
            return;
        };
        if self.system.is_lost(message.label) || self.system.is_copy(message.label) {
            return;
        }
        let name = self.system.queue_of(message);
        let behaviour = self.system.queue_kind(name);
        if behaviour.is_rendezvous() {
            self.handed_over = (kind == Kind::Send).then_some(message);
            return;
        }
        let queue = self.queues.entry(name).or_default();
        match kind {
            Kind::Send if behaviour.is_unordered => queue.insert(queue.partition_point(|&old| old <= message), message),
            Kind::Send => queue.push_back(message),
            Kind::Receive => drop(queue.iter().position(|old| old.is_like(message)).map(|at| queue.remove(at))),
        }
        if queue.is_empty() {
            self.queues.remove(&name);
        }
    }

    /// Whether it is a send on a queue of capacity 0 that no other process is ready for.
    fn lacks_partner(&self, step: Step) -> bool {
        let Some((Kind::Send, message)) = step.transition.effect.envelope(step.process) else { return false };
        let (queue, receive) = (self.system.queue_of(message), Effect::Receive(message.sender, message.label));
        let is_ready = |&reader: &ProcessId| {
            reader != step.process && self.options(reader).any(|option| option.transition.effect == receive)
        };
        self.system.queue_kind(queue).is_rendezvous() && !self.system.readers(&queue).iter().any(is_ready)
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
            self.head_for(process, queue).is_some_and(|head| {
                !head.is_like(wanted) && !others.any(|&other| self.system.has_receive_of(other, head))
            })
        };
        let refused = |step: Step| matches!(step.transition.effect.envelope(process), Some((Kind::Receive, wanted)) if stays_unwanted(wanted));
        !self.is_mid_rendezvous() && self.options(process).next().is_some() && self.options(process).all(refused)
    }

    /// Another name for [`Configuration::has_unspecified_reception`].
    pub fn is_jammed(&self, process: ProcessId) -> bool {
        self.has_unspecified_reception(process)
    }

    fn options(&self, process: ProcessId) -> impl Iterator<Item = Step> + '_ {
        let outgoing = self.system.process(process).outgoing(self.state(process));
        outgoing.iter().map(move |&transition| Step { process, transition })
    }

    /// Whether a transition from the state that its process is in can be taken now.
    pub fn is_possible(&self, step: Step) -> bool {
        self.check_queues(step).is_ok() && !self.lacks_partner(step)
    }

    fn key(&self) -> impl Eq + std::hash::Hash {
        (&self.control, &self.queues, self.handed_over, self.crashes_left)
    }
}

impl PartialEq for Configuration {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Configuration {}

impl std::hash::Hash for Configuration {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Debug for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let queued: Vec<Envelope> = self.queued().collect();
        f.debug_struct("Configuration").field("control", &self.control).field("queued", &queued).finish()
    }
}
