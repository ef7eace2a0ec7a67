//! Standard output, standard error and files.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use ksync::msc::Diagram;
use serde::Serialize;

use crate::args::{Drawing, Showing};
use crate::destination::Destination;
use crate::exit::Error;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const HEADING: Style = Style::new().bold();

fn remark(style: Style, kind: &str, message: impl Display) {
    // If standard error is gone, there is nobody to tell.
    let _ = writeln!(anstream::stderr(), "{style}{kind}:{style:#} {message}");
}

pub fn error(message: impl Display) {
    remark(BAD, "error", message);
}

pub fn warning(message: impl Display) {
    remark(DOUBTFUL, "warning", message);
}

/// A reader that has seen enough, such as `head`, is no error.
fn print_to<W: Write>(stream: W, write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>) -> Result<(), Error> {
    let mut stream = BufWriter::new(stream);
    match write(&mut stream).and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}

/// Writes text as it is, to a file or else to standard output.
pub fn write(path: Option<&Path>, text: &str) -> Result<(), Error> {
    let Some(path) = path else { return print_to(io::stdout().lock(), |out| out.write_all(text.as_bytes())) };
    write_within(path, None, |out| out.write_all(text.as_bytes()))
}

/// Writes what `fill` gives. If that takes more than the `time`, a file is left as it was, and the error is a time-out.
pub fn write_within(
    path: &Path,
    time: Option<Duration>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    match Destination::of(path).and_then(|destination| destination.write(time, fill)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::Write { path: path.to_owned(), cause }),
        _ => Ok(()),
    }
}

impl Showing {
    /// Refuses options that would mix two things on standard output.
    pub fn validate(&self) -> Result<(), Error> {
        if self.json && self.draw.is_some() && !self.draws_to_file() {
            return Err(Error::Usage("with --json, --draw needs a file: add -o FILE".into()));
        }
        Ok(())
    }

    fn draws_to_file(&self) -> bool {
        self.output.as_ref().is_some_and(|path| path != Path::new("-"))
    }

    /// Prints a result as text or JSON, and draws its diagram if that was asked for.
    pub fn show(
        &self,
        text: impl Display,
        json: impl Serialize,
        diagram: impl FnOnce() -> Option<Diagram>,
    ) -> Result<(), Error> {
        if self.json {
            print_to(io::stdout().lock(), |out| {
                serde_json::to_writer(&mut *out, &json).map_err(io::Error::from).and_then(|()| writeln!(out))
            })?;
        } else if self.draw.is_none() || self.draws_to_file() {
            print_to(anstream::stdout().lock(), |out| write!(out, "{text}"))?;
        }
        let Some(drawing) = self.draw else { return Ok(()) };
        let Some(diagram) = diagram() else {
            warning("there is no witness, so nothing was drawn");
            return Ok(());
        };
        let text = match drawing {
            Drawing::Svg => diagram.svg(),
            Drawing::Mermaid => diagram.mermaid(),
            Drawing::Plantuml => diagram.plantuml(),
            Drawing::Dot => diagram.conflict_dot(),
        };
        write(self.output.as_deref(), &text)
    }
}
