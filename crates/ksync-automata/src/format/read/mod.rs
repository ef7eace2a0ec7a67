//! From sources to a system.

mod cursor;
mod dot;
mod fsa;
mod json;
mod json_bad_states;
mod linker;
mod local_types;
mod machine;
mod model;
mod mpstk;
mod roles;
mod scm;
mod trace;

use std::fmt;
use std::str::FromStr;

use ksync_msc::Semantics;

use self::cursor::{Comments, Cursor};
use self::linker::Linker;
pub use self::model::{BadStates, Model};
pub use self::trace::Trace;
use super::{Cause, ReadError, Source};
use crate::System;

/// How deep the choices of a local type may nest.
pub const MAX_NESTING: usize = 1000;

/// A format that systems are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.fsa`, as KMC, ChorGram and SEArch write it.
    Fsa,
    /// KMC's local types.
    LocalTypes,
    /// Automata in DOT, as Rumpsteak, nuscr, Scribble, ChorGram and people write them.
    Dot,
    /// SCM, the format of McScM and ReSCu.
    Scm,
    /// ksync's own JSON.
    Json,
    /// The typing contexts of mpstk.
    Mpstk,
}

impl Format {
    /// Tells the format from the first words of an input.
    fn detect(source: &Source) -> Result<Self, ReadError> {
        // Only in DOT do comments not nest.
        if dot::opens_a_graph(source) {
            return Ok(Self::Dot);
        }
        mpstk::refuse_global_type(source)?;
        let mut cursor = Cursor::new(source, Comments::ANY)?;
        let start = cursor.clone();
        let word = cursor.try_word()?.map(|word| word.text.to_ascii_lowercase());
        match word.as_deref() {
            Some("parameters") if opens_declarations(cursor.clone())? => Ok(Self::Scm),
            Some(_) if cursor.at(":") => Ok(Self::LocalTypes),
            Some(_) if cursor.at("[") => Ok(Self::Mpstk),
            Some("digraph" | "strict" | "graph") => Ok(Self::Dot),
            Some("scm" | "automaton" | "nb_channels" | "parameters") => Ok(Self::Scm),
            None if cursor.at(".") => Ok(Self::Fsa),
            None if cursor.at("{") => Ok(Self::Json),
            _ => {
                Err(start
                    .expected("a system: `.outputs`, `ROLE:`, `SESSION[ROLE]:`, `digraph`, `scm`, `automaton` or `{`"))
            }
        }
    }
}

/// Whether `: real m` or the like follows, which no local type of a role called `parameters` could start with.
fn opens_declarations(mut cursor: Cursor<'_>) -> Result<bool, ReadError> {
    let has_colon = cursor.eat(":")?;
    let is_declaration = cursor.try_word()?.is_some_and(|word| matches!(word.text, "int" | "real" | "automaton"));
    Ok(has_colon && is_declaration && cursor.try_word()?.is_some())
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fsa => "fsa",
            Self::LocalTypes => "local types",
            Self::Dot => "DOT",
            Self::Scm => "SCM",
            Self::Json => "JSON",
            Self::Mpstk => "mpstk",
        })
    }
}

/// Reads one system from one or more sources.
///
/// ```
/// use ksync::format::{Reader, Source};
///
/// let client = Source::new("c.dot", r#"digraph G { 0 -> 1 [label="S!hi()"] }"#)?.with_role("C");
/// let server = Source::new("s.dot", r#"digraph S { 0 -> 1 [label="C?hi()"] }"#)?;
/// assert_eq!(Reader::new().read(&[client, server])?.system.processes().len(), 2);
/// # Ok::<(), ksync::format::ReadError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    semantics: Option<Semantics>,
}

impl Reader {
    /// A reader that detects each source's format, and uses the semantics that the sources state or imply.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads every source in this format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Gives the system this semantics, whatever the sources say.
    pub fn semantics(self, semantics: Semantics) -> Self {
        Self { semantics: Some(semantics), ..self }
    }

    /// Reads the sources as one system, with their processes in order.
    ///
    /// # Errors
    /// At the first thing that is malformed, or that ksync cannot model.
    pub fn read(&self, sources: &[Source]) -> Result<Model, ReadError> {
        let mut linker = Linker::new(self.semantics);
        let mut formats = Vec::new();
        for source in sources {
            let first = linker.machines.len();
            let format = self.format.map_or_else(|| Format::detect(source), Ok)?;
            formats.push(format);
            match format {
                Format::Fsa => fsa::read(source, &mut linker)?,
                Format::LocalTypes => local_types::read(source, &mut linker)?,
                Format::Dot => dot::read(source, &mut linker)?,
                Format::Json => json::read(source, sources.len() == 1, &mut linker)?,
                Format::Mpstk => mpstk::read(source, &mut linker)?,
                Format::Scm if sources.len() == 1 => scm::read(source, &mut linker)?,
                Format::Scm => {
                    let cause = "an SCM file is a whole system, so it cannot be combined with other files";
                    return Err(ReadError::of_file(&source.name, Cause::Unsupported(cause.into())));
                }
            }
            if let Some(role) = &source.role {
                let [machine] = &mut linker.machines[first..] else {
                    let cause = format!("the role `{role}` can only be given to a file that holds one automaton");
                    return Err(ReadError::of_file(&source.name, Cause::Unsupported(cause)));
                };
                machine.rename(role);
            }
        }
        linker.finish(formats)
    }
}

/// Reads any format in which one text is a whole system. Use [`Reader`] to see warnings.
impl FromStr for System {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Ok(Reader::new().read(&[Source::new("<text>", text)?])?.system)
    }
}
