//! Laying a chart's events out from top to bottom.

use super::{Arrow, Diagram, Note, Style};
use crate::{Chart, EventId, Kind, MessageId};

pub(super) const LOOP_TITLE: &str = "for ever";

/// What a row shows of its message.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// A send and its receive, with nothing between them.
    Whole,
    /// A send whose receive comes later.
    Departure,
    /// The receive of an earlier departure.
    Arrival,
    /// A send that is never received.
    Unmatched,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) event: EventId,
    pub(super) message: MessageId,
    pub(super) part: Part,
}

/// The rows of one component of the conflict graph, or all rows if the exchanges are not shown.
pub(super) struct Band {
    pub(super) rows: Vec<Row>,
    pub(super) size: usize,
    /// Whether some process receives and then sends in it, so that it is no exchange.
    pub(super) is_tangled: bool,
    /// Whether it is the loop that the diagram ends with. The final notes then belong to it.
    pub(super) is_loop: bool,
}

impl Band {
    pub(super) fn title(&self) -> String {
        if self.is_tangled {
            format!("cycle of {}, no exchange", self.size)
        } else {
            format!("exchange of {}", self.size)
        }
    }
}

fn rows(chart: &Chart, events: impl IntoIterator<Item = EventId>) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for event in events {
        let message = chart.event(event).message;
        let part = match (chart.event(event).kind, rows.last_mut()) {
            (Kind::Send, _) if chart.message(message).receive.is_none() => Part::Unmatched,
            (Kind::Send, _) => Part::Departure,
            (Kind::Receive, Some(last)) if last.message == message => {
                last.part = Part::Whole;
                continue;
            }
            (Kind::Receive, _) => Part::Arrival,
        };
        rows.push(Row { event, message, part });
    }
    rows
}

/// The rows in the diagram's own order: one band, or a stem and a loop.
pub(super) fn in_order(diagram: &Diagram) -> Vec<Band> {
    let band = |events: &[EventId], is_loop| {
        let rows = rows(&diagram.chart, events.iter().copied());
        Band { size: rows.len(), rows, is_tangled: false, is_loop }
    };
    match diagram.stem {
        Some((count, _)) => vec![band(&diagram.order[..count], false), band(&diagram.order[count..], true)],
        None => vec![band(&diagram.order, false)],
    }
}

pub(super) fn bands(diagram: &Diagram) -> Vec<Band> {
    let chart = &diagram.chart;
    if !diagram.shows_exchanges {
        return in_order(diagram).into_iter().filter(|band| !band.rows.is_empty() || diagram.stem.is_some()).collect();
    }
    let components = chart.components();
    let component = chart.component_indexes(&components);
    let of = |event: EventId| component[chart.event(event).message.index()];
    let mut events = vec![Vec::new(); components.len()];
    chart.events().for_each(|event| events[of(event)].push(event));
    let mut bands: Vec<Band> = (events.into_iter().zip(&components))
        .map(|(events, messages)| Band {
            rows: rows(chart, events),
            size: messages.len(),
            is_tangled: false,
            is_loop: false,
        })
        .collect();
    for (first, second) in chart.neighbours().filter(|&(first, second)| of(first) == of(second)) {
        bands[of(first)].is_tangled |=
            (chart.event(first).kind, chart.event(second).kind) == (Kind::Receive, Kind::Send);
    }
    bands
}

impl Diagram {
    pub(super) fn is_highlighted(&self, row: Row) -> bool {
        self.highlighted[row.message.index()]
    }

    pub(super) fn arrow(&self, row: Row) -> &Arrow {
        &self.arrows[row.message.index()]
    }

    /// What became of an unmatched message.
    pub(super) fn fate(&self, row: Row) -> &'static str {
        match self.arrow(row).style {
            Style::Lost => "lost",
            _ if self.stem.is_some() => "still queued",
            _ => "not received",
        }
    }

    /// What is special about the message, as in ` (copy, overtakes a)`. It is empty if nothing is.
    pub(super) fn remarks(&self, row: Row) -> String {
        let style = match self.arrow(row).style {
            Style::Copy => Some("copy"),
            Style::Rendezvous => Some("rendezvous"),
            Style::Plain | Style::Lost => None,
        };
        let remarks: Vec<&str> = style.into_iter().chain(self.arrow(row).remark.as_deref()).collect();
        if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join(", ")) }
    }

    /// The notes that come before an event of this row.
    pub(super) fn notes_before(&self, row: Row) -> impl Iterator<Item = &Note> {
        let receive = self.chart.message(row.message).receive.filter(|_| row.part == Part::Whole);
        [row.event].into_iter().chain(receive).filter_map(|event| self.notes.get(&Some(event))).flatten()
    }

    /// Those that come just before the box of a loop.
    pub(super) fn notes_before_loop(&self) -> impl Iterator<Item = &Note> {
        self.stem.iter().flat_map(|(_, notes)| notes)
    }

    pub(super) fn is_in_loop(&self, event: EventId) -> bool {
        self.stem.as_ref().is_some_and(|&(count, _)| self.order[count..].contains(&event))
    }

    pub(super) fn final_notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.get(&None).into_iter().flatten()
    }

    pub(super) fn all_notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.values().flatten().chain(self.notes_before_loop())
    }

    pub(super) fn is_repeated(&self, row: Row) -> bool {
        self.repeated[row.event.index()]
    }
}
