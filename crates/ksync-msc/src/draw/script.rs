//! Mermaid and PlantUML.
//!
//! Both draw level arrows only. So a message that is overtaken gets a numbered note where it is sent, and its arrow
//! where it arrives.

use std::fmt::{self, Write};

use super::rows::{LOOP_TITLE, Part, Row, bands};
use super::{Diagram, Note, Style, wrap};
use crate::Printable;

const CAPTION_WIDTH: usize = 60;

/// Spells everything but letters, digits and single blanks as character codes, so that nothing is read as syntax.
fn escape(text: &str, code: fn(u32) -> String) -> String {
    let text = if text.trim().is_empty() { format!("'{}'", Printable(text)) } else { Printable(text).to_string() };
    text.chars().map(|c| if c.is_alphanumeric() || c == ' ' { c.to_string() } else { code(c.into()) }).collect()
}

fn text(diagram: &Diagram, row: Row) -> String {
    let (label, number) = (&diagram.chart.message(row.message).label, row.message.index() + 1);
    let text = match row.part {
        Part::Whole => label.to_string(),
        Part::Departure if diagram.arrow(row).style == Style::Copy => format!("{label} is copied ({number})"),
        Part::Departure => format!("sends {label} ({number})"),
        Part::Arrival => format!("{label} ({number})"),
        Part::Unmatched => format!("{label} ({})", diagram.fate(row)),
    };
    let text = if row.part == Part::Departure { text } else { text + &diagram.remarks(row) };
    if diagram.is_repeated(row) { text + " (loop)" } else { text }
}

fn note_text(note: &Note) -> String {
    format!("{}{}", if note.is_highlighted() { "★ " } else { "" }, note.text)
}

fn ends(diagram: &Diagram, row: Row) -> (usize, usize) {
    let message = diagram.chart.message(row.message);
    (message.sender.index(), message.receiver.index())
}

pub(super) fn mermaid(diagram: &Diagram, out: &mut String) -> fmt::Result {
    let escape = |text: &str| escape(text, |code| format!("#{code};"));
    let chart = &diagram.chart;
    let note = |out: &mut String, note: &Note| {
        writeln!(out, "    Note over p{}: {}", note.process.index(), escape(&note_text(note)))
    };
    writeln!(out, "sequenceDiagram")?;
    for process in chart.processes() {
        writeln!(out, "  participant p{} as {}", process.index(), escape(chart.name(process)))?;
    }
    for (band, shade) in bands(diagram).iter().zip(["226, 236, 246", "244, 247, 250"].into_iter().cycle()) {
        if band.is_loop {
            diagram.notes_before_loop().try_for_each(|next| note(out, next))?;
            writeln!(out, "  loop {LOOP_TITLE}")?;
        } else if band.rows.is_empty() {
            continue;
        } else {
            writeln!(out, "  rect rgb({})", if band.is_tangled { "253, 230, 230" } else { shade })?;
        }
        for &row in &band.rows {
            diagram.notes_before(row).try_for_each(|next| note(out, next))?;
            let (from, to) = ends(diagram, row);
            let text =
                escape(&format!("{}{}", if diagram.is_highlighted(row) { "★ " } else { "" }, text(diagram, row)));
            match row.part {
                Part::Departure => writeln!(out, "    Note over p{from}: {text}")?,
                Part::Unmatched if diagram.arrow(row).is_unaddressed => writeln!(out, "    Note over p{from}: {text}")?,
                Part::Unmatched => writeln!(out, "    p{from}--xp{to}: {text}")?,
                Part::Whole | Part::Arrival => writeln!(out, "    p{from}->>p{to}: {text}")?,
            }
        }
        diagram.final_notes().filter(|_| band.is_loop).try_for_each(|next| note(out, next))?;
        writeln!(out, "  end")?;
    }
    diagram.final_notes().filter(|_| diagram.stem.is_none()).try_for_each(|next| note(out, next))?;
    if let (Some(caption), Some(last)) = (&diagram.caption, chart.processes().last()) {
        let lines: Vec<String> = wrap(caption, CAPTION_WIDTH).iter().map(|line| escape(line)).collect();
        let span = if last.index() == 0 { String::new() } else { format!(",p{}", last.index()) };
        writeln!(out, "  Note over p0{span}: {}", lines.join("<br/>"))?;
    }
    Ok(())
}

pub(super) fn plantuml(diagram: &Diagram, out: &mut String) -> fmt::Result {
    let escape = |text: &str| escape(text, |code| format!("<U+{code:04X}>"));
    let chart = &diagram.chart;
    let note = |out: &mut String, note: &Note| {
        writeln!(out, "  hnote over p{} : {}", note.process.index(), escape(&note_text(note)))
    };
    writeln!(out, "@startuml\nhide footbox")?;
    for process in chart.processes() {
        writeln!(out, "participant \"{}\" as p{}", escape(chart.name(process)), process.index())?;
    }
    for band in bands(diagram) {
        if band.is_loop {
            diagram.notes_before_loop().try_for_each(|next| note(out, next))?;
            writeln!(out, "loop {LOOP_TITLE}")?;
        } else if diagram.shows_exchanges {
            writeln!(out, "group {}", band.title())?;
        }
        for &row in &band.rows {
            diagram.notes_before(row).try_for_each(|next| note(out, next))?;
            let ((from, to), text) = (ends(diagram, row), escape(&text(diagram, row)));
            let colour = if diagram.is_highlighted(row) { "[#C62828]" } else { "[#1F2933]" };
            match row.part {
                Part::Departure => writeln!(out, "  rnote over p{from} : {text}")?,
                Part::Unmatched if diagram.arrow(row).is_unaddressed => writeln!(out, "  rnote over p{from} : {text}")?,
                Part::Whole if diagram.arrow(row).style == Style::Rendezvous => {
                    writeln!(out, "  p{from} o-{colour}>o p{to} : {text}")?
                }
                Part::Unmatched => writeln!(out, "  p{from} -{colour}->x p{to} : {text}")?,
                Part::Whole | Part::Arrival => writeln!(out, "  p{from} -{colour}> p{to} : {text}")?,
            }
        }
        diagram.final_notes().filter(|_| band.is_loop).try_for_each(|next| note(out, next))?;
        if band.is_loop || diagram.shows_exchanges {
            writeln!(out, "end")?;
        }
    }
    diagram.final_notes().filter(|_| diagram.stem.is_none()).try_for_each(|next| note(out, next))?;
    if let Some(caption) = &diagram.caption {
        let lines: Vec<String> = wrap(caption, CAPTION_WIDTH).iter().map(|line| escape(line)).collect();
        writeln!(out, "caption {}", lines.join("\\n"))?;
    }
    writeln!(out, "@enduml")
}
