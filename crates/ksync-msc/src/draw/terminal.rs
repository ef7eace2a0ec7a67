//! The sequence diagram for a terminal: a row for each event, with a sentence beside it.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthStr;

use super::abbreviations::{Abbreviations, clip};
use super::folding::{Stretch, fold};
use super::rows::{LOOP_TITLE, Part, Row, in_order};
use super::{Diagram, Note, NoteKind, Style, wrap};
use crate::{Printable, ProcessId};

/// Longer charts show one turn of each stretch that repeats and, if that is not enough, lose the middle of their rows.
const MOST_ROWS: usize = 48;
/// With more processes than this, only the sentences fit.
const MOST_LIFELINES: usize = 12;
/// Labels and names are shortened to keep the lifelines within this width, but never to less than can be read.
const LIFELINES_WIDTH: usize = 96;
const LABEL_WIDTHS: RangeInclusive<usize> = 10..=22;
const LEAST_GAP: usize = 6;
const CAPTION_WIDTH: usize = 96;

struct Lifelines<'a> {
    names: Abbreviations<'a>,
    labels: Abbreviations<'a>,
    processes: Vec<ProcessId>,
    /// The columns between each lifeline and the next.
    gaps: Vec<usize>,
}

pub(super) fn write(diagram: &Diagram, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let chart = &diagram.chart;
    let bands = in_order(diagram);
    let rows: Vec<Row> = bands.iter().flat_map(|band| band.rows.iter().copied()).collect();
    let mut numbers = vec![0; chart.events().len()];
    rows.iter().zip(1..).for_each(|(row, number)| numbers[row.event.index()] = number);
    let page =
        Page { diagram, lifelines: Lifelines::new(diagram, &rows), digits: rows.len().to_string().len(), numbers };

    let margin = if diagram.stem.is_some() { "  " } else { "" };
    if rows.is_empty() && diagram.all_notes().next().is_none() {
        writeln!(f, "(no message is sent)")?;
    } else if let Some(lifelines) = &page.lifelines {
        let name = |(&process, gap)| pad(lifelines.names.get(chart.name(process)).to_owned(), gap + 1, ' ');
        let names = lifelines.processes.iter().zip(lifelines.gaps.iter().copied()).map(name);
        writeln!(f, "{margin}{:1$}   {2}", "", page.digits, names.collect::<String>().trim_end())?;
    }
    for band in &bands {
        let mut lines = page.lines(&band.rows);
        if band.is_loop || diagram.stem.is_none() {
            lines.extend(diagram.final_notes().map(|note| page.note(note)));
        } else {
            lines.extend(diagram.notes_before_loop().map(|note| page.note(note)));
        }
        if band.is_loop {
            let width = lines.iter().map(|line| line.width()).max().unwrap_or(0).max(LOOP_TITLE.len() + 12);
            writeln!(f, "{}╮", pad(format!("╭─ loop {LOOP_TITLE} "), width + 3, '─'))?;
            lines.into_iter().try_for_each(|line| writeln!(f, "│ {} │", pad(line, width, ' ')))?;
            writeln!(f, "╰{}╯", "─".repeat(width + 2))?;
        } else {
            lines.iter().try_for_each(|line| writeln!(f, "{margin}{line}"))?;
        }
    }

    let caption = diagram.caption.iter().flat_map(|caption| wrap(&Printable(caption).to_string(), CAPTION_WIDTH));
    diagram.caption.iter().map(|_| String::new()).chain(caption).try_for_each(|line| writeln!(f, "{line}"))
}

/// What all lines of a diagram share.
struct Page<'a> {
    diagram: &'a Diagram,
    lifelines: Option<Lifelines<'a>>,
    /// The number of the row that each event starts.
    numbers: Vec<usize>,
    digits: usize,
}

impl Page<'_> {
    fn lines(&self, rows: &[Row]) -> Vec<String> {
        let stretches =
            if rows.len() > MOST_ROWS { fold(self.diagram, rows) } else { vec![Stretch { rows, turns: 1 }] };
        let drawn: Vec<Row> = stretches.iter().flat_map(|stretch| stretch.rows).copied().collect();
        let mut is_shown = selection(self.diagram, &drawn).into_iter();

        let (mut lines, mut skipped) = (Vec::new(), 0);
        for Stretch { rows, turns } in stretches {
            let is_shown: Vec<bool> = is_shown.by_ref().take(rows.len()).collect();
            // A turn is shown whole or not at all.
            if !is_shown.contains(&true) {
                skipped += rows.len() * turns;
                continue;
            }
            if skipped > 0 {
                lines.push(format!("{:1$}   ⋮ {2} more", "", self.digits, std::mem::take(&mut skipped)));
            }
            for &row in rows {
                lines.extend(self.diagram.notes_before(row).map(|note| self.note(note)));
                lines.push(self.row(row));
            }
            lines.extend((turns > 1).then(|| self.repetition(rows, turns)));
        }
        lines
    }

    fn repetition(&self, rows: &[Row], turns: usize) -> String {
        let first = self.numbers[rows[0].event.index()];
        let what = match rows.len() {
            1 => format!("row {first} happens"),
            count => format!("rows {first} to {} happen", first + count - 1),
        };
        format!("{:1$}   ↻ {what} {turns} times in all", "", self.digits)
    }

    fn row(&self, row: Row) -> String {
        let Self { diagram, numbers, digits, .. } = self;
        let mark = if diagram.is_highlighted(row) { '*' } else { ' ' };
        let picture = self.lifelines.as_ref().map(|lifelines| lifelines.draw(diagram, row)).unwrap_or_default();
        let message = diagram.chart.message(row.message);
        let other_end = match (row.part, message.receive) {
            (Part::Departure, Some(receive)) => format!(" (received at {})", numbers[receive.index()]),
            (Part::Arrival, _) => format!(" (sent at {})", numbers[message.send.index()]),
            (Part::Unmatched, _) => format!(" ({})", diagram.fate(row)),
            _ => String::new(),
        };
        let remark =
            diagram.arrow(row).remark.as_ref().map(|remark| format!(" ({})", Printable(remark))).unwrap_or_default();
        let (number, repeats) = (numbers[row.event.index()], if diagram.is_repeated(row) { " ↻ loop" } else { "" });
        format!("{number:digits$} {mark} {picture}{}{other_end}{remark}{repeats}", sentence(diagram, row))
    }

    fn note(&self, note: &Note) -> String {
        let (digits, mark) = (self.digits, if note.is_highlighted() { '*' } else { ' ' });
        let picture = self.lifelines.as_ref().map(|lifelines| lifelines.draw_note(note)).unwrap_or_default();
        let name = self.diagram.chart.name(note.process);
        format!("{:digits$} {mark} {picture}{} {}", "", Printable(name), Printable(&note.text))
    }
}

fn sentence(diagram: &Diagram, row: Row) -> String {
    let (chart, message) = (&diagram.chart, diagram.chart.message(row.message));
    let [sender, receiver, label] =
        [chart.name(message.sender), chart.name(message.receiver), &message.label].map(|name| Printable(name));
    match (diagram.arrow(row).style, row.part) {
        (Style::Rendezvous, _) => format!("{sender} hands {label} to {receiver}, in one step"),
        (Style::Copy, Part::Departure) => format!("the network copies {label}"),
        (Style::Copy, _) => format!("{receiver} receives a copy of {label} from {sender}"),
        _ if diagram.arrow(row).is_unaddressed => format!("{sender} sends {label}"),
        _ => chart.action(row.event).to_string(),
    }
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

impl<'a> Lifelines<'a> {
    fn new(diagram: &'a Diagram, rows: &[Row]) -> Option<Self> {
        let chart = &diagram.chart;
        let messages = || rows.iter().map(|row| chart.message(row.message));
        let mut processes: Vec<ProcessId> = messages().flat_map(|message| [message.sender, message.receiver]).collect();
        processes.extend(diagram.all_notes().map(|note| note.process));
        processes.sort_unstable();
        processes.dedup();
        if !(1..=MOST_LIFELINES).contains(&processes.len()) {
            return None;
        }

        let with_width = |width: usize| {
            let names = Abbreviations::new(processes.iter().map(|&process| &**chart.name(process)), width + 4);
            let labels = Abbreviations::new(messages().map(|message| &*message.label), width);
            let mut lifelines = Self { names, labels, processes: processes.clone(), gaps: Vec::new() };
            lifelines.gaps = lifelines.fitting_gaps(diagram, rows, width);
            lifelines
        };
        let fits = |lifelines: &Self| lifelines.gaps.iter().map(|gap| gap + 1).sum::<usize>() <= LIFELINES_WIDTH;
        LABEL_WIDTHS.rev().map(with_width).find(fits).or_else(|| Some(with_width(*LABEL_WIDTHS.start())))
    }

    fn column(&self, process: ProcessId) -> usize {
        self.processes.partition_point(|&other| other < process)
    }

    /// Each gap has room for the name above it, and for the labels and notes that stand in it. They are all alike if
    /// there is room for that.
    fn fitting_gaps(&self, diagram: &Diagram, rows: &[Row], label_width: usize) -> Vec<usize> {
        let name_width = |&process| self.names.get(diagram.chart.name(process)).width().max(LEAST_GAP);
        let mut gaps: Vec<usize> = self.processes.iter().map(name_width).collect();
        for note in diagram.all_notes() {
            let gap = &mut gaps[self.column(note.process)];
            *gap = (note.tag.width().min(label_width + 2) + 2).max(*gap);
        }

        let mut roomy = gaps.iter().copied().max().unwrap_or(0);
        for message in rows.iter().map(|row| diagram.chart.message(row.message)) {
            let (from, to) = (self.column(message.sender), self.column(message.receiver));
            let gap = &mut gaps[if to < from { from - 1 } else { from }];
            let width = self.labels.get(&message.label).width();
            *gap = if from == to { *gap } else { (width + 4).max(*gap) };
            roomy = roomy.max(*gap).max((width + 6).min(LABEL_WIDTHS.end() + 4));
        }
        if (roomy + 1) * gaps.len() <= LIFELINES_WIDTH { vec![roomy; gaps.len()] } else { gaps }
    }

    /// The lifelines, with a diamond for an internal step, a bolt for a crash and a square for a state at the end.
    fn draw_note(&self, note: &Note) -> String {
        let mut picture = String::new();
        for (at, &process) in self.processes.iter().enumerate() {
            let is_last = at + 1 == self.processes.len();
            let symbol = match note.kind {
                _ if process != note.process => '│',
                NoteKind::InternalStep => '◇',
                NoteKind::Crash => '↯',
                NoteKind::EndState => '■',
            };
            // The sentence follows the last lifeline at once, and names the state too.
            let tag = Printable(&note.tag).to_string();
            let tag = if process == note.process && !is_last {
                format!(" {}", clip(&tag, self.gaps[at] - 2))
            } else {
                String::new()
            };
            picture.push(symbol);
            picture += &pad(tag, if is_last { 2 } else { self.gaps[at] }, ' ');
        }
        picture + " "
    }

    /// The lifelines and the arrow of one row. An event is a dot; the arrow is solid if the message arrives here.
    fn draw(&self, diagram: &Diagram, row: Row) -> String {
        let message = diagram.chart.message(row.message);
        let (from, to) = (self.column(message.sender), self.column(message.receiver));
        let (left, right) = (from.min(to), from.max(to));
        let style = diagram.arrow(row).style;
        let stroke = match row.part {
            Part::Whole if style == Style::Rendezvous => '═',
            Part::Whole | Part::Arrival => '─',
            Part::Departure | Part::Unmatched => '╌',
        };
        let tip = match row.part {
            Part::Unmatched => '×',
            Part::Departure => stroke,
            _ if from == to => '↩',
            _ if from < to => '>',
            _ => '<',
        };
        let mut picture = String::new();
        for column in 0..self.processes.len() {
            let acts = (column == from && row.part != Part::Arrival && style != Style::Copy)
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
                let _ = write!(picture, "{stroke}{tip}{:1$}", "", if is_last { 0 } else { self.gaps[column] - 2 });
            } else if (left..right).contains(&column) {
                let is_first = if from < to { column == from } else { column + 1 == from };
                let label = if is_first { format!(" {} ", self.labels.get(&message.label)) } else { String::new() };
                picture.push(if column == to { tip } else { stroke });
                picture += &pad(label, self.gaps[column] - 2, stroke);
                picture.push(if column + 1 == to { tip } else { stroke });
            } else {
                picture += &" ".repeat(if is_last { 2 } else { self.gaps[column] });
            }
        }
        picture + " "
    }
}
