//! Shortening names to fit, so that different ones stay different.

use std::collections::{BTreeSet, HashMap};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::Printable;

/// The printable, shortened form of each of some names.
pub(super) struct Abbreviations<'a>(HashMap<&'a str, String>);

impl<'a> Abbreviations<'a> {
    /// A name loses its end. If that is where it differs from another, it loses its middle, and if that does not help
    /// either, it stays longer than `width`.
    pub(super) fn new(names: impl IntoIterator<Item = &'a str>, width: usize) -> Self {
        let names: Vec<&str> = names.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
        let whole: Vec<String> = names.iter().map(|name| Printable(name).to_string()).collect();
        let mut short: Vec<String> = whole.iter().map(|name| clip(name, width)).collect();

        for at in ambiguous(&short) {
            let neighbours = [at.checked_sub(1), Some(at + 1)].into_iter().filter_map(|other| whole.get(other?));
            let shared = neighbours.map(|other| shared_prefix(&whole[at], other)).max().unwrap_or(0);
            short[at] = clip_middle(&whole[at], shared, width);
        }
        for at in ambiguous(&short) {
            short[at].clone_from(&whole[at]);
        }
        Self(names.into_iter().zip(short).collect())
    }

    pub(super) fn get(&self, name: &str) -> &str {
        &self.0[name]
    }

    pub(super) fn widest(&self) -> usize {
        self.0.values().map(|name| name.width()).max().unwrap_or(0)
    }
}

fn ambiguous(names: &[String]) -> Vec<usize> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for name in names {
        *counts.entry(name).or_default() += 1;
    }
    (0..names.len()).filter(|&at| counts[&*names[at]] > 1).collect()
}

/// In bytes.
fn shared_prefix(first: &str, second: &str) -> usize {
    first.chars().zip(second.chars()).take_while(|(first, second)| first == second).map(|(c, _)| c.len_utf8()).sum()
}

/// As many of the characters as fit in `width` columns.
fn fitting(chars: impl Iterator<Item = char>, width: usize) -> impl Iterator<Item = char> {
    let mut used = 0;
    chars.take_while(move |c| {
        used += c.width().unwrap_or(0);
        used <= width
    })
}

pub(super) fn clip(text: &str, width: usize) -> String {
    if text.width() <= width {
        text.to_owned()
    } else {
        fitting(text.chars(), width.saturating_sub(1)).chain(['…']).collect()
    }
}

/// Keeps what follows the first `shared` bytes, and as much of the start as there is room for.
fn clip_middle(text: &str, shared: usize, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let end = clip(&text[shared..], width.saturating_sub(1).max(2));
    let start: String = fitting(text.chars(), width.saturating_sub(1 + end.width())).collect();
    format!("{start}…{end}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_the_part_where_they_differ() {
        let names = [
            "request_vote_1",
            "request_vote_2",
            "append_entries",
            "ok",
            "a_long_one_x_1",
            "a_long_two_x_1",
            "a_long_one_x_2",
            "a_long_two_x_2",
        ];
        let short = Abbreviations::new(names, 8);
        assert_eq!(names.map(|name| short.get(name))[..4], ["reques…1", "reques…2", "append_…", "ok"]);
        assert_eq!(names.iter().map(|name| short.get(name)).collect::<BTreeSet<_>>().len(), names.len());
    }
}
