//! Numbering names, and reporting one that does not exist.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use ksync_msc::{Name, Printable};

/// Numbers names in order of first use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    pub(crate) names: Vec<Name>,
    indexes: HashMap<Name, usize>,
}

impl Interner {
    pub(crate) fn intern(&mut self, name: &str) -> usize {
        self.get(name).unwrap_or_else(|| {
            let name = Name::from(name);
            self.indexes.insert(name.clone(), self.names.len());
            self.names.push(name);
            self.names.len() - 1
        })
    }

    /// Numbers a name as a new one, with primes added if it is taken.
    pub(crate) fn intern_fresh(&mut self, mut name: String) -> usize {
        while self.get(&name).is_some() {
            name.push('\'');
        }
        self.intern(&name)
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.indexes.get(name).copied()
    }
}

/// Readers compose accents, so with them a composed accent matches a decomposed one.
fn composed(name: &str) -> Cow<'_, str> {
    #[cfg(feature = "formats")]
    if !name.is_ascii() {
        return unicode_normalization::UnicodeNormalization::nfc(name).collect();
    }
    name.into()
}

/// In the pattern, `*` stands for any text.
pub(crate) fn matches_pattern(name: &str, pattern: &str) -> bool {
    let (name, pattern) = (composed(name), composed(pattern));
    let [first, middle @ .., last] = &pattern.split('*').collect::<Vec<_>>()[..] else { return name == pattern };
    let rest = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| middle.iter().try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

/// The position of a name, or else of one that is the same but for how its accents are encoded.
pub(crate) fn find_name<'a>(names: impl Iterator<Item = &'a Name> + Clone, wanted: &str) -> Option<usize> {
    let exact = names.clone().position(|name| **name == *wanted);
    exact.or_else(|| names.into_iter().position(|name| composed(name) == composed(wanted)))
}

/// Hands out names that differ from each other, by numbering repeats.
#[derive(Debug, Default)]
pub(crate) struct Distinct {
    repeats: HashMap<String, usize>,
}

impl Distinct {
    pub(crate) fn claim(&mut self, wish: &str) -> String {
        self.claim_numbered(wish, "_")
    }

    pub(crate) fn claim_numbered(&mut self, wish: &str, separator: &str) -> String {
        let mut name = wish.to_owned();
        while self.repeats.contains_key(&name) {
            let repeats = self.repeats.entry(wish.to_owned()).or_default();
            *repeats += 1;
            name = format!("{wish}{separator}{repeats}");
        }
        self.repeats.insert(name.clone(), 1);
        name
    }
}

/// A name that refers to nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownName {
    /// The name as it was given.
    pub name: Name,
    /// What it should have named, such as "process" or "state of server".
    pub expected: String,
    /// An existing name that is spelt much like it.
    pub suggestion: Option<Name>,
}

impl UnknownName {
    /// Longer names are not compared: the distance is quadratic to compute, and nobody typed them.
    const LONGEST_COMPARED: usize = 64;

    pub(crate) fn new(name: &str, expected: impl Into<String>, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let wanted = name.to_lowercase();
        let distance = |other: &str| {
            let comparable = name.len() <= Self::LONGEST_COMPARED && other.len().abs_diff(name.len()) <= 4;
            comparable.then(|| strsim::osa_distance(&wanted, &other.to_lowercase()))
        };
        let tolerance = wanted.chars().count().div_ceil(3).min(wanted.chars().count().saturating_sub(1));
        let nearest =
            known.into_iter().filter_map(|other| Some((distance(other.as_ref())?, other))).min_by_key(|near| near.0);
        let suggestion = nearest.filter(|near| near.0 <= tolerance).map(|near| near.1.as_ref().into());
        Self { name: name.into(), expected: expected.into(), suggestion }
    }

    pub(crate) fn state(name: &str, process: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self::new(name, format!("state of {}", Printable(process)), known)
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no {} named `{}`", self.expected, Printable(&self.name))?;
        self.suggestion.iter().try_for_each(|near| write!(f, "; did you mean `{}`?", Printable(near)))
    }
}

impl std::error::Error for UnknownName {}
