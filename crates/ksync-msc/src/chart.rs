//! The chart itself (Definition 3).

use std::hash::{Hash, Hasher};

use crate::{Action, ChartBuilder, ChartError, EventId, Kind, MessageId, Name, ProcessId};

/// A message sequence chart: a line of events for each process, and an arrow from each receive back to its send.
///
/// The n-th receive of a label from one process to another matches the n-th such send. Two charts are equal when they
/// are isomorphic: every process, by name, does the same things in the same order. Methods that take an id panic if it
/// is not one of this chart's.
///
/// With the `serde` feature a chart is stored as a sequence of [`Action`]s.
#[derive(Clone, Debug, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "Vec<Action>", try_from = "Vec<Action>")
)]
pub struct Chart {
    pub(crate) names: Vec<Name>,
    pub(crate) lines: Vec<Vec<EventId>>,
    pub(crate) events: Vec<Event>,
    pub(crate) messages: Vec<Message>,
}

/// A point on a process line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Event {
    /// The process that acts.
    pub process: ProcessId,
    /// Whether it sends or receives.
    pub kind: Kind,
    /// The message that it sends or receives.
    pub message: MessageId,
}

/// A send and its receive: the paper's *message exchange*.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Message {
    /// The process that sends it.
    pub sender: ProcessId,
    /// The process that it is addressed to, whether or not it arrives.
    pub receiver: ProcessId,
    /// What it says.
    pub label: Name,
    /// The event that sends it.
    pub send: EventId,
    /// The event that receives it; `None` if it is unmatched.
    pub receive: Option<EventId>,
}

impl Chart {
    /// Starts a chart that is given process by process.
    pub fn builder() -> ChartBuilder {
        ChartBuilder::default()
    }

    /// The chart of a sequence of actions. Event ids are the positions in the sequence.
    ///
    /// # Errors
    /// If a receive comes before its send, or has none.
    ///
    /// ```
    /// use ksync::msc::{Action, Chart};
    ///
    /// let chart = Chart::from_actions([Action::send("p", "q", "m"), Action::receive("q", "p", "m")])?;
    /// assert_eq!(chart.messages().len(), 1);
    /// # Ok::<(), ksync::msc::ChartError>(())
    /// ```
    pub fn from_actions(actions: impl IntoIterator<Item = Action>) -> Result<Self, ChartError> {
        Self::builder().actions(actions).build_in_order()
    }

    /// The processes, in order of first mention.
    pub fn processes(&self) -> impl ExactSizeIterator<Item = ProcessId> + Clone + use<> {
        (0..self.names.len()).map(ProcessId::new)
    }

    /// The name of a process.
    pub fn name(&self, process: ProcessId) -> &Name {
        &self.names[process.index()]
    }

    /// The events of one process, in order.
    pub fn line(&self, process: ProcessId) -> &[EventId] {
        &self.lines[process.index()]
    }

    /// All events, in the order of one linearisation.
    pub fn events(&self) -> impl ExactSizeIterator<Item = EventId> + DoubleEndedIterator + Clone + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    /// Looks an event up.
    pub fn event(&self, event: EventId) -> Event {
        self.events[event.index()]
    }

    /// All messages, in the order of their sends.
    pub fn messages(&self) -> impl ExactSizeIterator<Item = MessageId> + Clone + use<> {
        (0..self.messages.len()).map(MessageId::new)
    }

    /// Looks a message up.
    pub fn message(&self, message: MessageId) -> &Message {
        &self.messages[message.index()]
    }

    /// An event, by name.
    pub fn action(&self, event: EventId) -> Action {
        let Event { process, kind, message } = self.event(event);
        let message = self.message(message);
        let peer = if kind == Kind::Send { message.receiver } else { message.sender };
        Action {
            process: self.name(process).clone(),
            kind,
            peer: self.name(peer).clone(),
            label: message.label.clone(),
        }
    }

    /// All events by name, in the order of their ids.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = Action> + '_ {
        self.events().map(|event| self.action(event))
    }

    /// Every pair of events that follow each other directly on a line.
    pub(crate) fn neighbours(&self) -> impl Iterator<Item = (EventId, EventId)> + '_ {
        self.lines.iter().flat_map(|line| line.windows(2).map(|pair| (pair[0], pair[1])))
    }

    /// The non-empty lines, one after another by name: equal exactly for isomorphic charts.
    fn canonical(&self) -> impl Iterator<Item = Action> + '_ {
        let mut processes: Vec<ProcessId> = self.processes().collect();
        processes.sort_by_key(|&process| self.name(process));
        processes.into_iter().flat_map(|process| self.line(process)).map(|&event| self.action(event))
    }
}

impl PartialEq for Chart {
    fn eq(&self, other: &Self) -> bool {
        self.canonical().eq(other.canonical())
    }
}

impl Eq for Chart {}

impl Hash for Chart {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.events.len());
        self.canonical().for_each(|action| action.hash(state));
    }
}

impl From<Chart> for Vec<Action> {
    fn from(chart: Chart) -> Self {
        chart.actions().collect()
    }
}

impl TryFrom<Vec<Action>> for Chart {
    type Error = ChartError;

    fn try_from(actions: Vec<Action>) -> Result<Self, ChartError> {
        Self::from_actions(actions)
    }
}
