//! From arguments to a system.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use ksync::System;
use ksync::format::{Model, ReadError, Reader, Source};

use crate::args::Reading;
use crate::exit::Error;
use crate::output;

/// A longer list of warnings would bury the report.
const MOST_WARNINGS: usize = 10;

/// The role that an argument gives, if any, and its file. A file whose own name has `=` in it wins.
pub fn role_and_path(word: &OsStr) -> (Option<&str>, &Path) {
    match word.to_str().and_then(|text| text.split_once('=')) {
        Some((role, path)) if !role.is_empty() && !Path::new(word).exists() => (Some(role), Path::new(path)),
        _ => (None, Path::new(word)),
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn open(path: &Path) -> Result<Source, ReadError> {
    if is_standard_input(path) { Source::read("<stdin>", std::io::stdin().lock()) } else { Source::open(path) }
}

/// Reads a system, and prints what looks doubtful in it.
pub fn load(files: &[OsString], reading: &Reading) -> Result<Model, Error> {
    let source = |word: &OsString| {
        let (role, path) = role_and_path(word);
        open(path).map(|source| role.into_iter().fold(source, Source::with_role))
    };
    let sources: Vec<Source> = files.iter().map(source).collect::<Result<_, _>>()?;
    let reader = reading.format.into_iter().fold(Reader::new(), Reader::format);
    let mut model = reading.semantics.into_iter().fold(reader, Reader::semantics).read(&sources)?;
    for pair in &reading.accepting {
        let (process, state) = process_and_state(&model.system, pair)?;
        model.system = model.system.with_accepting(process, state)?;
    }
    let lints = model.system.lints();
    let warnings =
        model.warnings.iter().map(|warning| format!("{warning:#}")).chain(lints.iter().map(ToString::to_string));
    warnings.take(MOST_WARNINGS).for_each(output::warning);
    if let Some(more @ 1..) = (model.warnings.len() + lints.len()).checked_sub(MOST_WARNINGS) {
        output::warning(format!("and {more} more"));
    }
    Ok(model)
}

/// Splits `PROCESS=STATE`. Either name may have `=` in it.
pub fn process_and_state<'a>(system: &System, pair: &'a str) -> Result<(&'a str, &'a str), Error> {
    let mut splits = pair.match_indices('=').map(|(at, _)| (&pair[..at], &pair[at + 1..]));
    let exists = |&(process, state): &(&str, &str)| {
        system.find_process(process).is_ok_and(|id| system.process(id).find_state(state).is_ok())
    };
    splits
        .find(exists)
        .or_else(|| pair.split_once('='))
        .ok_or_else(|| Error::Usage(format!("expected PROCESS=STATE, found `{pair}`")))
}

/// Refuses an output that would replace one of the inputs.
pub fn protect<'a>(files: impl IntoIterator<Item = &'a OsString>, output: Option<&Path>) -> Result<(), Error> {
    let Some((output, target)) =
        output.and_then(|path| Some((path, path.canonicalize().ok().filter(|path| path.is_file())?)))
    else {
        return Ok(());
    };
    if files.into_iter().any(|word| role_and_path(word).1.canonicalize().is_ok_and(|input| input == target)) {
        return Err(Error::Usage(format!("{} is an input, so it will not be overwritten", output.display())));
    }
    Ok(())
}
