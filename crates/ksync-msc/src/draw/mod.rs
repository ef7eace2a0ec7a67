//! Charts as pictures. Whatever the names contain, they stay text in every format.

mod abbreviations;
mod dot;
mod rows;
mod script;
mod svg;
mod terminal;

use std::collections::BTreeMap;
use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::{Chart, EventId, MessageId, ProcessId};

/// A chart to draw, with the parts that deserve attention. `Display` draws it for a terminal.
///
/// ```
/// use ksync::msc::{Chart, Diagram};
///
/// let chart = Chart::builder().send("p", "q", "hi").receive("q", "p", "hi").build()?;
/// let diagram = Diagram::new(chart).caption("A greeting.");
/// assert!(diagram.to_string().contains("p sends hi to q"));
/// assert!(diagram.svg().starts_with("<svg"));
/// # Ok::<(), ksync::msc::ChartError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Diagram {
    chart: Chart,
    /// By message.
    highlighted: Vec<bool>,
    /// By message.
    lost: Vec<bool>,
    /// By event.
    repeated: Vec<bool>,
    /// By the event that they come before; `None` is the end.
    notes: BTreeMap<Option<EventId>, Vec<Note>>,
    caption: Option<String>,
    /// The order of the rows in a terminal.
    order: Vec<EventId>,
}

/// A remark on a lifeline.
#[derive(Clone, Debug)]
struct Note {
    process: ProcessId,
    /// What stands on the lifeline, such as the name of a state.
    tag: String,
    /// What the process does, as the rest of a sentence that starts with its name.
    text: String,
    is_highlighted: bool,
}

impl Diagram {
    /// A plain drawing of the chart.
    pub fn new(chart: Chart) -> Self {
        let (highlighted, repeated) = (vec![false; chart.messages().len()], vec![false; chart.events().len()]);
        let order = chart.events().collect();
        Self { chart, lost: highlighted.clone(), highlighted, repeated, notes: BTreeMap::new(), caption: None, order }
    }

    /// Makes these messages of the chart stand out.
    pub fn highlight(mut self, messages: impl IntoIterator<Item = MessageId>) -> Self {
        messages.into_iter().for_each(|message| self.highlighted[message.index()] = true);
        self
    }

    /// Shows that a message which is never received was lost, and writes it with this label.
    pub fn lose(mut self, message: MessageId, label: &str) -> Self {
        self.lost[message.index()] = true;
        self.chart.messages[message.index()].label = label.into();
        self
    }

    /// Lists the events in this order in a terminal, and not in that of the chart. A send that is followed at once by
    /// its receive takes one row.
    ///
    /// # Panics
    /// Unless the order has each event of the chart once.
    pub fn in_order(self, order: Vec<EventId>) -> Self {
        let mut sorted = order.clone();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(self.chart.events()), "an order has each event once");
        Self { order, ..self }
    }

    /// Marks these events of the chart as one turn of a loop.
    pub fn repeat(mut self, events: impl IntoIterator<Item = EventId>) -> Self {
        events.into_iter().for_each(|event| self.repeated[event.index()] = true);
        self
    }

    /// Shows that a process moves between two states without a message: before this event of its own, or else after its
    /// last one.
    pub fn internal_step(self, process: ProcessId, before: Option<EventId>, from: &str, to: &str) -> Self {
        let text = format!("steps from {from} to {to}");
        self.note(before, Note { process, tag: to.into(), text, is_highlighted: false })
    }

    /// Shows, so that it stands out, the state that a process ends in.
    pub fn end_state(self, process: ProcessId, state: &str) -> Self {
        self.note(None, Note { process, tag: state.into(), text: format!("is in state {state}"), is_highlighted: true })
    }

    fn note(mut self, before: Option<EventId>, note: Note) -> Self {
        assert!(note.process.index() < self.chart.processes().len(), "the process is not of this chart");
        self.notes.entry(before).or_default().push(note);
        self
    }

    /// Puts a sentence under the drawing.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    /// A standalone SVG image, with a band for each exchange.
    pub fn svg(&self) -> String {
        render(|text| svg::write(self, text))
    }

    /// A Mermaid sequence diagram, with a band for each exchange.
    pub fn mermaid(&self) -> String {
        render(|text| script::mermaid(self, text))
    }

    /// A PlantUML sequence diagram, with a group for each exchange.
    pub fn plantuml(&self) -> String {
        render(|text| script::plantuml(self, text))
    }

    /// The [sparse conflict graph](Chart::sparse_conflict_graph) in DOT, with a box round each cyclic component.
    pub fn conflict_dot(&self) -> String {
        render(|text| dot::write(self, text))
    }
}

impl fmt::Display for Diagram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        terminal::write(self, f)
    }
}

fn render(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = write(&mut text);
    text
}

/// Breaks text at blanks into lines of about `width` columns.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < width => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
