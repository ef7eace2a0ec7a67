//! How a command ends.

use std::path::PathBuf;

use ksync::format::ReadError;
use ksync::msc::Printable;
use ksync::{Reason, UnknownName, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Fine = 0,
    Violated = 1,
    BadInput = 2,
    Unknown = 3,
}

impl Exit {
    /// A violation outweighs an unknown, unless the user stopped the search.
    pub fn of<'a>(verdicts: impl Iterator<Item = &'a Verdict> + Clone) -> Self {
        let any = |test: fn(&Verdict) -> bool| verdicts.clone().any(test);
        if any(|verdict| matches!(verdict, Verdict::Unknown(unknown) if unknown.reason == Reason::Cancelled)) {
            Self::Unknown
        } else if any(|verdict| verdict.witness().is_some()) {
            Self::Violated
        } else if any(|verdict| !verdict.holds()) {
            Self::Unknown
        } else {
            Self::Fine
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0:#}")]
    Read(#[from] ReadError),
    #[error(transparent)]
    Name(#[from] UnknownName),
    #[error("{}", Printable(.0))]
    Usage(String),
    #[error("{}: cannot be written: {cause}", Printable(&path.to_string_lossy()))]
    Write { path: PathBuf, cause: std::io::Error },
}
