//! Saying what grows in a process that has too many states.

use std::collections::{BTreeMap, BTreeSet};

use super::Handlers;
use super::error::ExploreError;
use super::table::{RowId, Table};
use super::values::Values;

const MOST_STEPS: usize = 1000;
const MOST_STEP_CHARACTERS: usize = 200;
const MOST_VALUE_CHARACTERS: usize = 40;

/// How many states along the way are compared, and how many growing fields are named.
const SAMPLES: usize = 8;
const MOST_FIELDS: usize = 2;

/// `last` is the state that the process was getting into.
pub(super) fn too_many_states<H: Handlers>(
    values: &Values<H>,
    table: &Table,
    last: RowId,
    limit: usize,
) -> ExploreError {
    let mut rows: Vec<RowId> = std::iter::successors(Some(last), |&row| table[table[row].origin].from).collect();
    rows.reverse();
    let step = |&row: &RowId| {
        let trigger = values.trigger(table, table[table[row].origin].cause);
        shortened(&format!("{trigger}, and is then in {:?}", values.state(row)), MOST_STEP_CHARACTERS)
    };
    let samples: BTreeSet<usize> = (0..SAMPLES).map(|at| at * (rows.len() - 1) / (SAMPLES - 1)).collect();
    let samples: Vec<String> = samples.into_iter().map(|at| format!("{:#?}", values.state(rows[at]))).collect();
    ExploreError::TooManyStates {
        process: table.name(table[last].process),
        limit,
        path: rows[rows.len().saturating_sub(MOST_STEPS)..].iter().map(step).collect(),
        growing: growing_fields(&samples),
    }
}

/// The innermost fields that take the most values among these states, each with its first and its last.
fn growing_fields(states: &[String]) -> Vec<String> {
    let mut histories: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (field, value) in states.iter().flat_map(|state| fields(state)) {
        histories.entry(field).or_default().push(value);
    }
    let variety = |values: &[String]| values.iter().collect::<BTreeSet<_>>().len();
    let most = histories.iter().filter(|(field, _)| !field.is_empty()).map(|(_, values)| variety(values)).max();
    // If no field changes in most samples, it is the whole that does.
    let most = most.filter(|&most| 2 * most > states.len());
    histories
        .retain(|field, values| most.map_or(field.is_empty(), |most| !field.is_empty() && variety(values) == most));

    let is_innermost = |field: &String| !histories.keys().any(|other| other.starts_with(&format!("{field}.")));
    let describe = |(field, values): (&String, &Vec<String>)| {
        let subject = if field.is_empty() { "the state".to_owned() } else { format!("`{field}`") };
        let [first, last] = [0, values.len() - 1].map(|at| shortened(&values[at], MOST_VALUE_CHARACTERS));
        format!("{subject} goes from {first} to {last}")
    };
    histories.iter().filter(|(field, _)| is_innermost(field)).take(MOST_FIELDS).map(describe).collect()
}

/// The text of each named field in the output of `{:#?}`, under a path such as `log.last`. The whole has the empty path.
/// What is inside a list, a set or a map counts only as part of it.
fn fields(pretty: &str) -> BTreeMap<String, String> {
    struct Open {
        indent: usize,
        path: String,
    }

    let (mut texts, mut open) = (BTreeMap::<String, String>::new(), Vec::<Open>::new());
    let mut collection_indent = None;
    for line in pretty.lines() {
        let (text, indent) = (line.trim_start(), line.len() - line.trim_start().len());
        let closes = text.starts_with([']', '}', ')']);
        open.retain(|field| field.indent < indent || closes && field.indent == indent);
        collection_indent = collection_indent.filter(|&outer| outer < indent);

        let paths = open.iter().map(|field| field.path.clone()).chain([String::new()]);
        paths.for_each(|path| append(texts.entry(path).or_default(), text));
        let is_name = |name: &str| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let named = text.split_once(": ").filter(|(name, _)| collection_indent.is_none() && is_name(name));
        if let Some((name, value)) = named {
            let path = open.last().map_or(name.to_owned(), |outer| format!("{}.{name}", outer.path));
            append(texts.entry(path.clone()).or_default(), value);
            open.push(Open { indent, path });
        }
        if matches!(named.map_or(text, |(_, value)| value), "[" | "{") {
            collection_indent.get_or_insert(indent);
        }
    }
    texts.values_mut().for_each(|text| text.truncate(text.trim_end_matches(',').len()));
    texts
}

/// Joins the lines of `{:#?}` much as `{:?}` would.
fn append(text: &mut String, line: &str) {
    if line.starts_with([']', ')', '}']) {
        text.truncate(text.trim_end_matches(',').len());
    }
    if !(text.is_empty() || text.ends_with(['[', '(']) || line.starts_with([']', ')'])) {
        text.push(' ');
    }
    text.push_str(line);
}

fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug)]
    #[expect(dead_code, reason = "the fields are only printed")]
    struct Node {
        is_leader: bool,
        stored: Option<Stored>,
    }

    #[derive(Debug)]
    #[expect(dead_code, reason = "the fields are only printed")]
    struct Stored {
        term: usize,
        log: Vec<Stored>,
    }

    fn growing(stored: impl Fn(usize) -> Stored) -> Vec<String> {
        let state = |at: usize| format!("{:#?}", Node { is_leader: at.is_multiple_of(2), stored: Some(stored(at)) });
        growing_fields(&(0..SAMPLES).map(state).collect::<Vec<_>>())
    }

    #[test]
    fn the_innermost_field_that_grows_is_named() {
        assert_eq!(growing(|term| Stored { term, log: Vec::new() }), ["`stored.term` goes from 0 to 7"]);
        let entry = |term| Stored { term, log: Vec::new() };
        assert_eq!(
            growing(|length| Stored { term: 1, log: (0..length).map(entry).collect() }),
            ["`stored.log` goes from [] to [Stored { term: 0, log: [] }, Stored { t…"]
        );
        assert_eq!(growing_fields(&["1".into(), "2".into(), "3".into()]), ["the state goes from 1 to 3"]);
    }
}
