//! The sequence diagram for a terminal: a row for each event, in the chart's order, with a sentence beside it.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::rows::{Part, Row, rows};
use super::{Diagram, clip, wrap};
use crate::{Printable, ProcessId};

/// Longer charts lose the middle of their rows.
const MOST_ROWS: usize = 48;
/// With more processes than this, only the sentences fit.
const MOST_LIFELINES: usize = 12;
const LIFELINES_WIDTH: usize = 84;
const CAPTION_WIDTH: usize = 96;

struct Lifelines {
    processes: Vec<ProcessId>,
    /// The columns between two lifelines.
    gap: usize,
}

pub(super) fn write(diagram: &Diagram, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let chart = &diagram.chart;
    let rows = rows(chart, chart.events());
    let mut numbers = vec![0; chart.events().len()];
    rows.iter().zip(1..).for_each(|(row, number)| numbers[row.event.index()] = number);
    let digits = rows.len().to_string().len();
    let lifelines = Lifelines::new(diagram, &rows);
    if rows.is_empty() {
        writeln!(f, "(no message is sent)")?;
    } else if let Some(lifelines) = &lifelines {
        let names = lifelines
            .processes
            .iter()
            .map(|&process| pad(clip(chart.name(process), lifelines.gap), lifelines.gap + 1, ' '));
        writeln!(f, "{:digits$}   {}", "", names.collect::<String>().trim_end())?;
    }
    let mut skipped = 0;
    for (&row, shown) in rows.iter().zip(selection(diagram, &rows)) {
        if !shown {
            skipped += 1;
            continue;
        }
        if skipped > 0 {
            writeln!(f, "{:digits$}   ⋮ {} more", "", std::mem::take(&mut skipped))?;
        }
        let mark = if diagram.is_highlighted(row) { '*' } else { ' ' };
        let picture = lifelines.as_ref().map(|lifelines| lifelines.draw(diagram, row)).unwrap_or_default();
        write!(f, "{:digits$} {mark} {picture}{}", numbers[row.event.index()], chart.action(row.event))?;
        let message = chart.message(row.message);
        match (row.part, message.receive) {
            (Part::Departure, Some(receive)) => write!(f, " (received at {})", numbers[receive.index()])?,
            (Part::Arrival, _) => write!(f, " (sent at {})", numbers[message.send.index()])?,
            (Part::Unmatched, _) => f.write_str(" (not received)")?,
            _ => {}
        }
        writeln!(f, "{}", if diagram.is_repeated(row) { " ↻ loop" } else { "" })?;
    }
    let caption = diagram.caption.iter().flat_map(|caption| wrap(&Printable(caption).to_string(), CAPTION_WIDTH));
    diagram.caption.iter().map(|_| String::new()).chain(caption).try_for_each(|line| writeln!(f, "{line}"))
}

/// Which rows to show: the start, the end, the first that stand out, and one turn of a loop.
fn selection(diagram: &Diagram, rows: &[Row]) -> Vec<bool> {
    let share = MOST_ROWS / 4;
    let mut shown: Vec<bool> =
        (0..rows.len()).map(|at| rows.len() <= MOST_ROWS || at < share || at + share >= rows.len()).collect();
    for stands_out in [Diagram::is_highlighted, Diagram::is_repeated] {
        (0..rows.len()).filter(|&at| stands_out(diagram, rows[at])).take(share).for_each(|at| shown[at] = true);
    }
    shown
}

fn pad(mut text: String, width: usize, filler: char) -> String {
    text.extend(std::iter::repeat_n(filler, width.saturating_sub(text.width())));
    text
}

impl Lifelines {
    fn new(diagram: &Diagram, rows: &[Row]) -> Option<Self> {
        let chart = &diagram.chart;
        let messages = || rows.iter().map(|row| chart.message(row.message));
        let mut processes: Vec<ProcessId> = messages().flat_map(|message| [message.sender, message.receiver]).collect();
        processes.sort_unstable();
        processes.dedup();
        let names = processes.iter().map(|&process| chart.name(process).width());
        let wanted = messages().map(|message| message.label.width() + 6).chain(names).max()?;
        let gap =
            wanted.min(LIFELINES_WIDTH / processes.len() - usize::from(processes.len() <= MOST_LIFELINES)).clamp(6, 26);
        (processes.len() <= MOST_LIFELINES).then_some(Self { processes, gap })
    }

    /// The lifelines and the arrow of one row. An event is a dot; the arrow is solid if the message arrives here.
    fn draw(&self, diagram: &Diagram, row: Row) -> String {
        let message = diagram.chart.message(row.message);
        let column = |process: ProcessId| self.processes.partition_point(|&other| other < process);
        let (from, to) = (column(message.sender), column(message.receiver));
        let (left, right) = (from.min(to), from.max(to));
        let stroke = if matches!(row.part, Part::Whole | Part::Arrival) { '─' } else { '╌' };
        let tip = match row.part {
            Part::Unmatched => '×',
            Part::Departure => stroke,
            _ if from == to => '↩',
            _ if from < to => '>',
            _ => '<',
        };
        let mut picture = String::new();
        for column in 0..self.processes.len() {
            let acts = (column == from && row.part != Part::Arrival)
                || (column == to && matches!(row.part, Part::Whole | Part::Arrival));
            picture.push(if acts {
                '●'
            } else if left < column && column < right {
                stroke
            } else {
                '│'
            });
            let is_last = column + 1 == self.processes.len();
            if from == to && column == from {
                let _ = write!(picture, "{stroke}{tip}{:1$}", "", if is_last { 0 } else { self.gap - 2 });
            } else if (left..right).contains(&column) {
                let is_first = if from < to { column == from } else { column + 1 == from };
                let label = if is_first { format!(" {} ", clip(&message.label, self.gap - 4)) } else { String::new() };
                picture.push(if column == to { tip } else { stroke });
                picture += &pad(label, self.gap - 2, stroke);
                picture.push(if column + 1 == to { tip } else { stroke });
            } else {
                picture += &" ".repeat(if is_last { 2 } else { self.gap });
            }
        }
        picture + " "
    }
}
