//! Charts as pictures. Whatever the names contain, they stay text in every format.

mod dot;
mod rows;
mod script;
mod svg;
mod terminal;

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::{Chart, EventId, MessageId, Printable};

/// A chart to draw, with the parts that deserve attention. `Display` draws it for a terminal.
///
/// ```
/// use ksync_msc::{Chart, Diagram};
///
/// let chart = Chart::builder().send("p", "q", "hi").receive("q", "p", "hi").build()?;
/// let diagram = Diagram::new(chart).caption("A greeting.");
/// assert!(diagram.to_string().contains("p sends hi to q"));
/// assert!(diagram.svg().starts_with("<svg"));
/// # Ok::<(), ksync_msc::ChartError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Diagram {
    chart: Chart,
    /// By message.
    highlighted: Vec<bool>,
    /// By event.
    repeated: Vec<bool>,
    caption: Option<String>,
}

impl Diagram {
    /// A plain drawing of the chart.
    pub fn new(chart: Chart) -> Self {
        let (highlighted, repeated) = (vec![false; chart.messages().len()], vec![false; chart.events().len()]);
        Self { chart, highlighted, repeated, caption: None }
    }

    /// Makes these messages of the chart stand out.
    pub fn highlight(mut self, messages: impl IntoIterator<Item = MessageId>) -> Self {
        messages.into_iter().for_each(|message| self.highlighted[message.index()] = true);
        self
    }

    /// Marks these events of the chart as one turn of a loop.
    pub fn repeat(mut self, events: impl IntoIterator<Item = EventId>) -> Self {
        events.into_iter().for_each(|event| self.repeated[event.index()] = true);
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

/// Printable text, cut to at most `width` columns.
fn clip(text: &str, width: usize) -> String {
    let text = Printable(text).to_string();
    if text.width() <= width {
        return text;
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain(['…']).collect()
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
