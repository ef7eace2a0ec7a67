//! From arguments to a system.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ksync::format::{MAX_FILE_BYTES, Model, Reader, Source};
use ksync::{Feature, Network, System};
use serde_json::Value;

use crate::args::Reading;
use crate::destination::{Destination, is_open_as};
use crate::exit::Error;
use crate::watchdog::Watchdog;
use crate::{output, states};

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

/// All of standard input, up to just past the size limit. It is kept, since it can be read only once.
fn standard_input() -> Result<&'static [u8], &'static std::io::Error> {
    static BYTES: OnceLock<std::io::Result<Vec<u8>>> = OnceLock::new();
    let read = || {
        let mut bytes = Vec::new();
        std::io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    BYTES.get_or_init(read).as_deref()
}

/// A whole file, however large.
pub fn bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    if !is_standard_input(path) {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

pub fn open(path: &Path) -> Result<Source, Error> {
    if !is_standard_input(path) && path != Path::new("/dev/stdin") {
        return Ok(Source::open(path)?);
    }
    let bytes = standard_input().map_err(|cause| Error::Usage(format!("<stdin>: cannot be read: {cause}")))?;
    Ok(Source::from_bytes("<stdin>", bytes)?)
}

/// As [`load`], under the watchdog, which is left armed. `keys` are those of a JSON report that knows nothing.
pub fn load_within(
    files: &[OsString],
    reading: &Reading,
    watchdog: &Watchdog,
    is_json: bool,
    keys: impl FnOnce(Value) -> Value + Clone + Send + 'static,
) -> Result<Model, Error> {
    watchdog.arm_with_unknown(is_json, None, keys.clone());
    let model = load(files, reading)?;
    watchdog.arm_with_unknown(is_json, Some(model.system.semantics()), keys);
    Ok(model)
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
        let (process, state) = states::process_and_state(&model.system, pair)?;
        model.system = model.system.with_accepting(process, state)?;
    }
    model.system = reading.apply_network(&model.system)?;
    if reading.max_crashes.is_some() && !model.system.features().contains(&Feature::Crashes) {
        output::warning("--max-crashes changes nothing, since no process has a `crash` transition");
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

impl Reading {
    /// The network, with what the options say about its queues.
    pub fn network(&self, mut network: Network) -> Network {
        network = match self.capacity.map(NonZeroUsize::new) {
            Some(Some(capacity)) => network.with_capacity(capacity),
            Some(None) => network.with_rendezvous(),
            None => network,
        };
        network.semantics = self.semantics.unwrap_or(network.semantics);
        network.is_lossy |= self.lossy;
        network.is_unordered |= self.unordered;
        network.is_duplicating |= self.duplicating;
        network.max_crashes = self.max_crashes.or(network.max_crashes);
        network
    }

    pub fn apply_network(&self, system: &System) -> Result<System, Error> {
        let network = self.network(system.network().clone());
        system
            .on_network(&network)
            .map_err(|contradiction| Error::Usage(format!("with these options, {contradiction}")))
    }
}

/// Refuses outputs that would replace an input, or each other.
pub fn protect_all(files: &[OsString], outputs: &[&Option<PathBuf>]) -> Result<(), Error> {
    let mut destinations = Vec::new();
    for path in outputs.iter().copied().flatten() {
        protect(files, Some(path))?;
        if let Ok(destination @ Destination::File(_)) = Destination::of(path) {
            if destinations.contains(&destination) {
                return Err(Error::Usage(format!("two outputs name the same file, {}", path.display())));
            }
            destinations.push(destination);
        }
    }
    Ok(())
}

/// Refuses an output that would replace one of the inputs.
pub fn protect<'a>(files: impl IntoIterator<Item = &'a OsString>, output: Option<&Path>) -> Result<(), Error> {
    let Some(output) = output.filter(|path| !is_standard_input(path) && path.is_file()) else { return Ok(()) };
    let (Ok(target), Ok(metadata)) = (output.canonicalize(), output.metadata()) else { return Ok(()) };

    // A pipe does not tell where its text comes from, but a file with the very same text may well be its source.
    let was_piped = || {
        standard_input().is_ok_and(|bytes| {
            !bytes.is_empty()
                && bytes.len() as u64 == metadata.len()
                && std::fs::read(output).is_ok_and(|old| old == bytes)
        })
    };
    let is_output = |input: &Path| {
        if is_standard_input(input) || input == Path::new("/dev/stdin") {
            is_open_as(std::io::stdin(), &metadata) || was_piped()
        } else {
            input.canonicalize().is_ok_and(|input| input == target)
        }
    };
    if files.into_iter().any(|word| is_output(role_and_path(word).1)) {
        return Err(Error::Usage(format!("{} is an input, so it will not be overwritten", output.display())));
    }
    Ok(())
}
