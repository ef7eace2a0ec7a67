//! Counterexamples.

mod fair_loop;
mod history;
mod loops;
mod reading_order;
mod realise;
pub(crate) mod repetition;
mod shortening;

use std::fmt;
use std::sync::Arc;

use ksync_automata::msc::{Chart, Diagram, EventId, Kind, MessageId, Name, ProcessId, RsCycle};
use ksync_automata::{Execution, Queue};

pub(crate) use self::fair_loop::is_fair_loop;
pub(crate) use self::history::History;
pub(crate) use self::loops::without_needless_turns;
pub(crate) use self::realise::{ProvedVictim, Run};

/// What a [`Witness`] shows. Ids are those of its [chart](Witness::chart).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// A cycle of the conflict graph passes through an RS edge, so no k is enough.
    RsCycle(RsCycle),
    /// More than k messages must share an exchange.
    #[non_exhaustive]
    TooLarge {
        /// Those messages.
        messages: Vec<MessageId>,
        /// The k that was asked about.
        k: usize,
    },
    /// A loop adds to an exchange with every turn, so no k is enough.
    #[non_exhaustive]
    Growing {
        /// The messages of that exchange.
        messages: Vec<MessageId>,
        /// The events of one turn of the loop.
        turn: Vec<EventId>,
    },
    /// The execution ends in a deadlock.
    Deadlock,
    /// The execution ends with every process final, and a message left over.
    Orphan,
    /// The execution ends with this process unable ever to receive what its queues start with.
    Unspecified(ProcessId),
    /// The execution ends in the control state that was asked about.
    Reached,
    /// After the execution, this process is not final and can never move again.
    Starved(ProcessId),
    /// After the execution, this message is [due](ksync_automata::Configuration::due) and can never be received.
    Undeliverable(MessageId),
    /// The execution ends in a control state that breaks the invariant with this name.
    Invariant(Name),
    /// The execution ends with a loop that can be repeated for ever, and leaves more in this queue each time.
    #[non_exhaustive]
    Unbounded {
        /// The queue.
        queue: Queue,
        /// The events of one turn of the loop.
        turn: Vec<EventId>,
    },
    /// After the execution, no continuation gets to the states that must stay within reach.
    OutOfReach,
    /// The execution ends stuck, and has not got to the states that it owes.
    Stopped,
    /// The execution ends with a fair loop that can be repeated for ever, and never gets to the states that it owes.
    #[non_exhaustive]
    Livelock {
        /// The position of the loop's first step. All later steps belong to it.
        start: usize,
    },
}

/// An execution that violates a property. It has been replayed on real queues, and checked against the definition.
///
/// It is cheap to clone, and `Display` draws it as a sequence diagram with an explanation.
#[derive(Clone, PartialEq, Eq)]
pub struct Witness(Arc<Contents>);

#[derive(Clone, PartialEq, Eq)]
struct Contents {
    history: History,
    violation: Violation,
    culprits: Vec<MessageId>,
    explanation: String,
    /// The processes whose states at the end are the point.
    shown: Vec<ProcessId>,
    /// Whether the order of independent steps is the point.
    keeps_order: bool,
}

impl Witness {
    pub(crate) fn new(history: History, violation: Violation, culprits: Vec<MessageId>, explanation: String) -> Self {
        Self(Arc::new(Contents { history, violation, culprits, explanation, shown: Vec::new(), keeps_order: false }))
    }

    pub(crate) fn showing_states(mut self, processes: impl IntoIterator<Item = ProcessId>) -> Self {
        Arc::make_mut(&mut self.0).shown.extend(processes);
        self
    }

    pub(crate) fn in_order_of_steps(mut self) -> Self {
        Arc::make_mut(&mut self.0).keeps_order = true;
        self
    }

    /// With one more sentence in its explanation.
    pub(crate) fn remarking(mut self, sentence: &str) -> Self {
        Arc::make_mut(&mut self.0).explanation += &format!(" {sentence}");
        self
    }

    /// The steps, from the initial configuration.
    pub fn execution(&self) -> &Execution {
        self.0.history.execution()
    }

    /// The chart of the execution.
    pub fn chart(&self) -> &Chart {
        self.0.history.chart()
    }

    /// What is wrong with it.
    pub fn violation(&self) -> &Violation {
        &self.0.violation
    }

    /// Which step of the execution an event of the chart is. The numbers differ once there is an internal step.
    pub fn position(&self, event: EventId) -> usize {
        self.0.history.position(event)
    }

    /// The messages to look at: the cycle, the component, the heads that do not fit, those left over or lost, or those
    /// that put a process into a bad state.
    pub fn culprits(&self) -> Vec<MessageId> {
        self.0.culprits.clone()
    }

    /// The messages that a lossy queue lost.
    pub fn lost_messages(&self) -> Vec<MessageId> {
        self.chart().messages().filter(|&message| self.0.history.is_lost(message)).collect()
    }

    /// The events of one turn of the loop that it shows, if any.
    pub(crate) fn turn(&self) -> Option<&[EventId]> {
        if let Violation::Growing { turn, .. } | Violation::Unbounded { turn, .. } = self.violation() {
            Some(turn)
        } else {
            None
        }
    }

    /// Why the execution is a violation, in a sentence or two.
    pub fn explanation(&self) -> String {
        self.0.explanation.clone()
    }

    /// The chart, with the culprits marked, the internal steps and the states that matter, and the explanation under
    /// it.
    pub fn diagram(&self) -> Diagram {
        if let Violation::Livelock { start } = *self.violation() {
            return self.execution().diagram_with_loop(start).caption(self.explanation());
        }
        if self.0.keeps_order {
            return self.execution().diagram().without_exchanges().caption(self.explanation());
        }
        let turn = self.turn().unwrap_or_default();
        let mut diagram = self.execution().diagram().highlight(self.culprits()).repeat(turn.iter().copied());
        let (system, end) = (self.execution().system(), self.execution().end());
        // A sender that waits for a rendezvous may have done nothing that the chart shows.
        let waits_to_meet = |&id: &ProcessId| {
            let mut queues = end.queues_in_use(id, Kind::Send).into_iter();
            matches!(self.violation(), Violation::Deadlock | Violation::Stopped)
                && queues.any(|queue| system.queue_kind(queue).is_rendezvous())
        };
        for id in self.0.shown.iter().copied().chain(system.processes().filter(waits_to_meet)) {
            diagram = diagram.end_state(id, system.process(id).state_name(end.state(id)));
        }
        diagram.in_order(self.0.history.reading_order()).caption(self.explanation())
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagram().fmt(f)
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Witness").field("violation", self.violation()).field("execution", self.execution()).finish()
    }
}
