//! Real queues (Definition 2), the steps between configurations, and the three faults.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use ksync_msc::{Printable, ProcessId};

use crate::{Effect, LabelId, StateId, Step, System};

/// A message in a queue. A mailbox has to remember the sender, since a receive names one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Envelope {
    /// Who sent it.
    pub sender: ProcessId,
    /// Whom it is for.
    pub receiver: ProcessId,
    /// What it says.
    pub label: LabelId,
}

/// A way for a protocol to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// No step is enabled, and some process is not in a final state.
    Deadlock,
    /// No step is enabled and every process is in a final state, but some queue is not empty.
    Orphan,
    /// A process can only receive, and each queue that it listens to has a head that it cannot take.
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
    queues: BTreeMap<(ProcessId, Option<ProcessId>), VecDeque<Envelope>>,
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
    /// sender's.
    pub fn head(&self, sender: ProcessId, receiver: ProcessId) -> Option<Envelope> {
        self.queues.get(&self.system.semantics.queue(sender, receiver))?.front().copied()
    }

    /// The steps that can be taken now.
    pub fn enabled(&self) -> Vec<Step> {
        self.system.processes().flat_map(|process| self.options(process)).filter(|&step| self.head_fits(step)).collect()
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
        match effect {
            Effect::Internal => {}
            Effect::Send(receiver, label) => {
                let queue = self.queues.entry(self.system.semantics.queue(process, receiver)).or_default();
                queue.push_back(Envelope { sender: process, receiver, label });
            }
            Effect::Receive(sender, label) => {
                let key = self.system.semantics.queue(sender, process);
                let queue = self.queues.get_mut(&key).ok_or(StepError::EmptyQueue)?;
                if let Some(head) = queue.front().filter(|head| (head.sender, head.label) != (sender, label)) {
                    let sender = self.system.process(head.sender).name().clone();
                    return Err(StepError::OtherHead { sender, label: self.system.label(head.label).clone() });
                }
                queue.pop_front();
                if queue.is_empty() {
                    self.queues.remove(&key);
                }
            }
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
            Fault::Unspecified => self.system.processes().any(|process| self.is_jammed(process)),
        }
    }

    /// Whether this process has an unspecified reception: it can only receive, and no head will ever fit.
    pub fn is_jammed(&self, process: ProcessId) -> bool {
        let refused = |step: Step| {
            matches!(step.transition.effect, Effect::Receive(sender, _) if self.head(sender, process).is_some())
                && !self.head_fits(step)
        };
        self.options(process).next().is_some() && self.options(process).all(refused)
    }

    fn options(&self, process: ProcessId) -> impl Iterator<Item = Step> + '_ {
        let outgoing = self.system.process(process).outgoing(self.state(process));
        outgoing.iter().map(move |&transition| Step { process, transition })
    }

    fn head_fits(&self, Step { process: receiver, transition }: Step) -> bool {
        match transition.effect {
            Effect::Receive(sender, label) => self.head(sender, receiver) == Some(Envelope { sender, receiver, label }),
            Effect::Send(..) | Effect::Internal => true,
        }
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
