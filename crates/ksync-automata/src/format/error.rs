//! What is wrong with an input, and where.

use std::fmt;

use ksync_msc::{Name, Printable};
use unicode_width::UnicodeWidthStr;

use super::Source;
use crate::UnknownName;

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the input.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    /// The text of the line just before the place, and from it on.
    excerpt: [String; 2],
}

impl Location {
    /// How many characters of a long line are shown on each side.
    const CONTEXT: usize = 60;

    pub(super) fn new(source: &Source, offset: usize) -> Self {
        // An error at the end of the input points just after its last word.
        let (earlier, later) = source.text.split_at(offset.min(source.text.trim_end().len()));
        let (before, after) = (earlier.rsplit('\n').next().unwrap_or(""), later.split('\n').next().unwrap_or(""));
        let width = before.chars().count();
        let hidden = width.saturating_sub(Self::CONTEXT);
        let mut excerpt: [String; 2] =
            [before.chars().skip(hidden).collect(), after.chars().take(Self::CONTEXT).collect()];
        if hidden > 0 {
            excerpt[0].insert(0, '…');
        }
        if excerpt[1].len() < after.len() {
            excerpt[1].push('…');
        }
        let excerpt = excerpt.map(|text| Printable(&text.replace('\t', "    ")).to_string());
        Self { file: source.name.clone(), line: earlier.matches('\n').count() + 1, column: width + 1, excerpt }
    }

    /// Writes a message about this place and, in the alternate form, the line with a caret under it.
    fn annotate(&self, f: &mut fmt::Formatter<'_>, message: &dyn fmt::Display) -> fmt::Result {
        write!(f, "{self}: {message}")?;
        if f.alternate() {
            let ([before, after], line) = (&self.excerpt, self.line.to_string());
            write!(f, "\n {line} | {before}{after}\n {} | {}^", " ".repeat(line.len()), " ".repeat(before.width()))?;
        }
        Ok(())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", Printable(&self.file), self.line, self.column)
    }
}

/// Why an input was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// It could not be read.
    #[error("cannot be read: {0}")]
    Io(String),
    /// It is not text in a known encoding.
    #[error("this is not text in UTF-8, UTF-16 or Latin-1")]
    NotText,
    /// It breaks the grammar of its format.
    #[error("{}", Printable(.0))]
    Syntax(String),
    /// It uses a name that it does not define.
    #[error(transparent)]
    Unknown(UnknownName),
    /// It defines this name twice.
    #[error("`{}` is defined twice", Printable(.0))]
    Duplicate(Name),
    /// It is well formed, but is not a system that ksync can model.
    #[error("{}", Printable(.0))]
    Unsupported(String),
    /// It is larger than ksync reads.
    #[error("more than {limit} {what}, which is the limit")]
    Limit {
        /// What was counted.
        what: &'static str,
        /// How many are allowed.
        limit: usize,
    },
}

/// An input that was refused. `{}` prints one line; `{:#}` adds the source line with a caret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<(Place, Cause)>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    File(String),
    Within(Location),
}

impl ReadError {
    pub(super) fn of_file(name: &str, cause: Cause) -> Self {
        Self(Box::new((Place::File(name.to_owned()), cause)))
    }

    pub(super) fn at(location: Location, cause: Cause) -> Self {
        Self(Box::new((Place::Within(location), cause)))
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.1
    }

    /// Where, unless the whole input is at fault.
    pub fn location(&self) -> Option<&Location> {
        match &self.0.0 {
            Place::File(_) => None,
            Place::Within(location) => Some(location),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            (Place::File(name), cause) => write!(f, "{}: {cause}", Printable(name)),
            (Place::Within(location), cause) => location.annotate(f, cause),
        }
    }
}

impl std::error::Error for ReadError {}

/// Something in an input that was read, but not quite as its author may expect. `{:#}` adds the source line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Where it is.
    pub location: Location,
    /// What was done with it.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.annotate(f, &Printable(&self.message))
    }
}
