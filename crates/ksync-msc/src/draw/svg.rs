//! The sequence diagram as SVG. It uses no ids, scripts or style sheets, so several can share a page.

use std::fmt::{self, Write};

use super::abbreviations::Abbreviations;
use super::abbreviations::clip;
use super::rows::{LOOP_TITLE, Part, Row, bands};
use super::{Diagram, Note, NoteKind, Style, wrap};
use crate::{Markup, ProcessId};

const ROW: usize = 30;
const HEADER: usize = 52;
const MARGIN: usize = 16;
/// The width of one column of text.
const GLYPH: usize = 8;
const LONGEST_NAME: usize = 26;
/// Room on the right for the titles of bands.
const TITLES: usize = 190;
const INK: &str = "#1f2933";
const FAINT: &str = "#6b7785";
const ALARM: &str = "#c62828";

struct Canvas<'a> {
    diagram: &'a Diagram,
    names: Abbreviations<'a>,
    /// The distance between lifelines.
    spacing: usize,
    /// The height of each event.
    heights: Vec<usize>,
}

pub(super) fn write(diagram: &Diagram, out: &mut String) -> fmt::Result {
    let chart = &diagram.chart;
    let bands = bands(diagram);
    let names = chart.processes().map(|process| &**chart.name(process));
    let labels = chart.messages().map(|id| &*chart.message(id).label);
    let names = Abbreviations::new(names.chain(labels).chain(diagram.all_notes().map(|note| &*note.tag)), LONGEST_NAME);
    let spacing = (names.widest().max(8) + 6) * GLYPH;
    let mut canvas = Canvas { diagram, names, spacing, heights: vec![0; chart.events().len()] };

    let rows: Vec<Row> = bands.iter().flat_map(|band| band.rows.iter().copied()).collect();
    let mut heights = (HEADER + 20..).step_by(ROW);
    let mut notes: Vec<(&Note, usize)> = Vec::new();
    let mut loop_top = None;
    for band in &bands {
        if band.is_loop {
            notes.extend(diagram.notes_before_loop().zip(&mut heights));
            loop_top = heights.next().map(|height| height - 10);
        }
        for &row in &band.rows {
            notes.extend(diagram.notes_before(row).zip(&mut heights));
            let receive = chart.message(row.message).receive.filter(|_| row.part == Part::Whole);
            let height = heights.next().unwrap_or(0);
            for event in receive.into_iter().chain([row.event]) {
                canvas.heights[event.index()] = height;
            }
        }
    }
    notes.extend(diagram.final_notes().zip(heights));

    let width = (2 * MARGIN + chart.processes().len() * spacing + spacing / 2 + TITLES).max(480);
    let caption = diagram.caption.iter().flat_map(|caption| wrap(caption, (width - 2 * MARGIN) / GLYPH));
    let (caption, bottom): (Vec<String>, _) =
        (caption.collect(), HEADER + (rows.len() + notes.len() + usize::from(loop_top.is_some())) * ROW + 8);
    let height = bottom + caption.len() * 18 + MARGIN;

    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(out, r#" font-family="monospace" font-size="13" fill="{INK}" role="img">"#)?;
    writeln!(out, r#"<title>Message sequence chart</title><rect width="100%" height="100%" fill="white"/>"#)?;
    let mut top = HEADER;
    for (band, shade) in
        bands.iter().zip(["#eef3f8", "#f9fbfc"].into_iter().cycle()).filter(|_| diagram.shows_exchanges)
    {
        let shade = if band.is_tangled { "#fdecec" } else { shade };
        let height = ROW * band.rows.iter().map(|&row| 1 + diagram.notes_before(row).count()).sum::<usize>();
        writeln!(out, r#"<rect y="{top}" width="{width}" height="{height}" fill="{shade}"/>"#)?;
        let (x, y) = (width - 8, top + 19);
        writeln!(
            out,
            r#"<text x="{x}" y="{y}" text-anchor="end" font-size="11" fill="{FAINT}">{}</text>"#,
            band.title()
        )?;
        top += height;
    }
    if let Some(top) = loop_top {
        let (box_width, box_height) = (width - 8, bottom - top - 4);
        writeln!(
            out,
            r##"<rect x="4" y="{top}" width="{box_width}" height="{box_height}" fill="#fff8f0" stroke="{ALARM}"/>"##
        )?;
        let (x, y) = (width - 12, top + 16);
        writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="end" fill="{ALARM}">↻ loop {LOOP_TITLE}</text>"#)?;
    }
    chart.processes().try_for_each(|process| canvas.lifeline(process, bottom, out))?;
    rows.iter().try_for_each(|&row| canvas.arrow(row, out))?;
    rows.iter().try_for_each(|&row| canvas.label(row, out))?;
    rows.iter().try_for_each(|&row| canvas.remarks(row, out))?;
    notes.iter().try_for_each(|&(note, y)| canvas.note(note, y, out))?;
    for (line, y) in caption.iter().zip((bottom + 18..).step_by(18)) {
        writeln!(out, r#"<text x="{MARGIN}" y="{y}">{}</text>"#, Markup(line))?;
    }
    writeln!(out, "</svg>")
}

impl Canvas<'_> {
    /// A name, cut short if need be and then whole in a tooltip.
    fn name(&self, text: &str) -> String {
        format!("<title>{}</title>{}", Markup(text), Markup(self.names.get(text)))
    }

    fn note(&self, note: &Note, y: usize, out: &mut String) -> fmt::Result {
        let (x, width) = (self.x(note.process), self.spacing - 2 * GLYPH);
        let (colour, dashes, arrow) = match note.kind {
            NoteKind::InternalStep => (FAINT, "3 2", "→ "),
            NoteKind::Crash => (ALARM, "3 2", "↯ "),
            NoteKind::EndState => (ALARM, "none", ""),
        };
        write!(out, r#"<rect x="{}" y="{}" width="{width}" height="22" rx="11" fill="white""#, x - width / 2, y - 15)?;
        writeln!(out, r#" stroke="{colour}" stroke-dasharray="{dashes}"/>"#)?;
        writeln!(
            out,
            r#"<text x="{x}" y="{y}" text-anchor="middle" fill="{colour}">{arrow}{}</text>"#,
            self.name(&note.tag)
        )
    }

    fn x(&self, process: ProcessId) -> usize {
        MARGIN + self.spacing / 2 + process.index() * self.spacing
    }

    fn colour(&self, row: Row) -> &'static str {
        if self.diagram.is_highlighted(row) { ALARM } else { INK }
    }

    fn lifeline(&self, process: ProcessId, bottom: usize, out: &mut String) -> fmt::Result {
        let (x, width) = (self.x(process), self.spacing - 2 * GLYPH);
        writeln!(out, r#"<path d="M{x} 40V{bottom}" stroke="{FAINT}"/>"#)?;
        writeln!(
            out,
            r#"<rect x="{}" y="12" width="{width}" height="28" rx="4" fill="white" stroke="{FAINT}"/>"#,
            x - width / 2
        )?;
        writeln!(
            out,
            r#"<text x="{x}" y="31" text-anchor="middle" font-weight="bold">{}</text>"#,
            self.name(self.diagram.chart.name(process))
        )
    }

    fn arrow(&self, row: Row, out: &mut String) -> fmt::Result {
        if row.part == Part::Arrival {
            return Ok(());
        }
        let (message, colour) = (self.diagram.chart.message(row.message), self.colour(row));
        let (x1, y1) = (self.x(message.sender), self.heights[message.send.index()]);
        let (x2, y2) = (self.x(message.receiver), message.receive.map_or(y1, |receive| self.heights[receive.index()]));
        let (path, x, y, angle) = match (row.part, x1.cmp(&x2)) {
            (Part::Unmatched, order) => {
                let x = if order.is_lt() { x2 - 14 } else { x2 + if order.is_eq() { 30 } else { 14 } };
                (format!("L{x} {y1}"), x, y1, 0.0)
            }
            (_, std::cmp::Ordering::Equal) => (format!("h22V{}H{x2}", y2.max(y1 + 8)), x2, y2.max(y1 + 8), 180.0),
            _ => (format!("L{x2} {y2}"), x2, y2, (y2 as f64 - y1 as f64).atan2(x2 as f64 - x1 as f64).to_degrees()),
        };
        let (dashes, tip) =
            if row.part == Part::Unmatched { ("5 4", "M-4-4L4 4M-4 4L4-4") } else { ("none", "M-1 0L-10-4V4Z") };
        let style = self.diagram.arrow(row).style;
        let dashes = if style == Style::Copy { "2 3" } else { dashes };
        write!(out, r#"<g stroke="{colour}" fill="{colour}" stroke-width="1.4"><circle cx="{x1}" cy="{y1}" r="2"/>"#)?;
        if style == Style::Rendezvous {
            write!(out, r#"<path d="M{x1} {}v14M{x2} {}v14" stroke-width="4"/>"#, y1 - 7, y2 - 7)?;
            write!(out, r#"<path d="M{x1} {y1}{path}" stroke-width="3"/>"#)?;
        }
        write!(out, r#"<path d="M{x1} {y1}{path}" fill="none" stroke-dasharray="{dashes}"/>"#)?;
        writeln!(out, r#"<path d="{tip}" transform="translate({x} {y}) rotate({angle:.1})"/></g>"#)
    }

    /// Where the titles of the bands would be, since a remark can be longer than its arrow.
    fn remarks(&self, row: Row, out: &mut String) -> fmt::Result {
        let remarks = self.diagram.remarks(row);
        let Some(remarks) = remarks.strip_prefix(" (").and_then(|rest| rest.strip_suffix(')')) else { return Ok(()) };
        if row.part == Part::Departure {
            return Ok(());
        }
        let (x, y) =
            (MARGIN + self.diagram.chart.processes().len() * self.spacing, self.heights[row.event.index()] + 4);
        let shown = clip(remarks, (TITLES + self.spacing / 2) / (GLYPH - 1));
        writeln!(
            out,
            r#"<text x="{x}" y="{y}" font-size="11" fill="{FAINT}"><title>{}</title>{}</text>"#,
            Markup(remarks),
            Markup(&shown)
        )
    }

    fn label(&self, row: Row, out: &mut String) -> fmt::Result {
        let (message, y) = (self.diagram.chart.message(row.message), self.heights[row.event.index()]);
        if self.diagram.is_repeated(row) {
            writeln!(out, r#"<text x="4" y="{}" font-size="11" fill="{ALARM}">↻ loop</text>"#, y + 3)?;
        }
        if row.part == Part::Arrival {
            return Ok(());
        }
        let x = self.x(message.sender);
        let lost = if self.diagram.arrow(row).style == Style::Lost { " (lost)" } else { "" };
        let (x, anchor) = if message.receiver < message.sender { (x - 10, "end") } else { (x + 10, "start") };
        write!(out, r#"<text x="{x}" y="{}" text-anchor="{anchor}" fill="{}""#, y - 6, self.colour(row))?;
        writeln!(
            out,
            r#" stroke="white" stroke-width="3" paint-order="stroke">{}{lost}</text>"#,
            self.name(&message.label)
        )
    }
}
