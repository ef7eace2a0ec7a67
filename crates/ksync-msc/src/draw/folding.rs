//! Finding the stretches of a long diagram that repeat.
//!
//! It takes a thousand turns of one loop to fill a queue with a thousand places. The reader needs to see one of them.

use std::collections::HashMap;

use super::Diagram;
use super::rows::Row;

/// The most rows of one turn.
const LONGEST_TURN: usize = 64;
/// Folding fewer turns, or fewer rows, is more to read than it saves.
const FEWEST_TURNS: usize = 3;
const FEWEST_FOLDED_ROWS: usize = 8;

/// Some rows, which happen this many times in a row.
pub(super) struct Stretch<'a> {
    pub(super) rows: &'a [Row],
    pub(super) turns: usize,
}

/// All rows, in order, as stretches.
pub(super) fn fold<'a>(diagram: &Diagram, rows: &'a [Row]) -> Vec<Stretch<'a>> {
    let looks = looks(diagram, rows);
    let (mut stretches, mut at) = (Vec::new(), 0);
    while at < rows.len() {
        let rest = &looks[at..];
        let turns_of = |length| rest.chunks(length).take_while(|&turn| turn == &rest[..length]).count();
        let (length, turns) = (1..=LONGEST_TURN.min(rest.len()))
            .map(|length| (length, turns_of(length)))
            .filter(|&(length, turns)| turns >= FEWEST_TURNS && length * (turns - 1) >= FEWEST_FOLDED_ROWS)
            .max_by_key(|&(length, turns)| length * (turns - 1))
            .unwrap_or((1, 1));
        stretches.push(Stretch { rows: &rows[at..at + length], turns });
        at += length * turns;
    }
    stretches
}

/// For each row a number, which is the same for those that are drawn alike.
fn looks(diagram: &Diagram, rows: &[Row]) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let look = |&row: &Row| {
        let message = diagram.chart.message(row.message);
        let notes: Vec<_> = diagram.notes_before(row).map(|note| (note.process, &note.text)).collect();
        let marks = (diagram.is_highlighted(row), diagram.is_repeated(row), diagram.remarks(row), diagram.fate(row));
        let fresh = numbers.len();
        *numbers.entry((message.sender, message.receiver, &message.label, row.part, marks, notes)).or_insert(fresh)
    };
    rows.iter().map(look).collect()
}
