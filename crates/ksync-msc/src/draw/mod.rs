//! Charts as pictures. Whatever the names contain, they stay text in every format.

mod abbreviations;
mod dot;
mod folding;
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
    arrows: Vec<Arrow>,
    /// By event.
    repeated: Vec<bool>,
    /// By the event that they come before; `None` is the end.
    notes: BTreeMap<Option<EventId>, Vec<Note>>,
    /// If the diagram ends with a loop: how many events come before it, and the notes between those and the loop.
    stem: Option<(usize, Vec<Note>)>,
    caption: Option<String>,
    /// The order of the rows in a terminal.
    order: Vec<EventId>,
    shows_exchanges: bool,
}

/// How one message is drawn.
#[derive(Clone, Debug, Default)]
struct Arrow {
    style: Style,
    /// Whether it is for no process in particular.
    is_unaddressed: bool,
    remark: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Style {
    #[default]
    Plain,
    Lost,
    Copy,
    Rendezvous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NoteKind {
    InternalStep,
    Crash,
    EndState,
}

/// A remark on a lifeline.
#[derive(Clone, Debug)]
struct Note {
    process: ProcessId,
    /// What stands on the lifeline, such as the name of a state.
    tag: String,
    /// What the process does, as the rest of a sentence that starts with its name.
    text: String,
    kind: NoteKind,
}

impl Note {
    fn is_highlighted(&self) -> bool {
        self.kind == NoteKind::EndState
    }
}

impl Diagram {
    /// A plain drawing of the chart.
    pub fn new(chart: Chart) -> Self {
        let (highlighted, repeated) = (vec![false; chart.messages().len()], vec![false; chart.events().len()]);
        let (order, arrows) = (chart.events().collect(), vec![Arrow::default(); chart.messages().len()]);
        Self {
            chart,
            arrows,
            highlighted,
            repeated,
            notes: BTreeMap::new(),
            stem: None,
            caption: None,
            order,
            shows_exchanges: true,
        }
    }

    /// Makes these messages of the chart stand out.
    pub fn highlight(mut self, messages: impl IntoIterator<Item = MessageId>) -> Self {
        messages.into_iter().for_each(|message| self.highlighted[message.index()] = true);
        self
    }

    /// Shows that a message which is never received was lost, and writes it with this label.
    pub fn lose(self, message: MessageId, label: &str) -> Self {
        self.restyle(message, Style::Lost, label)
    }

    /// Shows that a message is a copy which the network made, and writes it with this label.
    pub fn copy(self, message: MessageId, label: &str) -> Self {
        self.restyle(message, Style::Copy, label)
    }

    fn restyle(mut self, message: MessageId, style: Style, label: &str) -> Self {
        self.arrows[message.index()].style = style;
        self.chart.messages[message.index()].label = label.into();
        self
    }

    /// Shows that the send and the receive of a message are one joint step.
    pub fn rendezvous(mut self, message: MessageId) -> Self {
        self.arrows[message.index()].style = Style::Rendezvous;
        self
    }

    /// Shows that a message which is never received was for no process in particular.
    pub fn unaddressed(mut self, message: MessageId) -> Self {
        self.arrows[message.index()].is_unaddressed = true;
        self.chart.messages[message.index()].receiver = self.chart.message(message).sender;
        self
    }

    /// Writes a few words beside a message, such as which other it overtakes.
    pub fn remark(mut self, message: MessageId, text: &str) -> Self {
        self.arrows[message.index()].remark = Some(text.into());
        self
    }

    /// Draws no bands for the exchanges, so that every form has the [order](Diagram::in_order) of a terminal.
    pub fn without_exchanges(self) -> Self {
        Self { shows_exchanges: false, ..self }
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

    /// Draws a box around all but the first `count` events, for a loop that goes on for ever. The internal steps and
    /// crashes that were given so far come before the box, and those that are given from now on inside it.
    pub fn start_loop(mut self, count: usize) -> Self {
        let in_loop = self.order.iter().skip(count).copied().map(Some).chain([None]);
        let notes = in_loop.filter_map(|before| self.notes.remove(&before)).flatten().collect();
        Self { stem: Some((count.min(self.order.len()), notes)), ..self.without_exchanges() }
    }

    /// Shows that a process moves between two states without a message: before this event of its own, or else after its
    /// last one.
    pub fn internal_step(self, process: ProcessId, before: Option<EventId>, from: &str, to: &str) -> Self {
        let text = format!("steps from {from} to {to}");
        self.note(before, Note { process, tag: to.into(), text, kind: NoteKind::InternalStep })
    }

    /// Shows a crash, where an [internal step](Diagram::internal_step) would be shown.
    pub fn crash(self, process: ProcessId, before: Option<EventId>, from: &str, to: &str) -> Self {
        let text = format!("crashes in {from}, and is then in {to}");
        self.note(before, Note { process, tag: "crash".into(), text, kind: NoteKind::Crash })
    }

    /// Shows, so that it stands out, the state that a process ends in.
    pub fn end_state(self, process: ProcessId, state: &str) -> Self {
        self.note(
            None,
            Note { process, tag: state.into(), text: format!("is in state {state}"), kind: NoteKind::EndState },
        )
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
