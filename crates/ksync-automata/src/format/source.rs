//! The text of one input, however it was saved.

use std::io::Read;
use std::path::Path;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Cause, Location, ReadError};

/// The largest input, in bytes, that is read.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// One input: decoded text, and the name by which errors refer to it.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) name: String,
    /// Without byte-order marks, with `\n` for every line ending, and with accents composed.
    pub(super) text: String,
    pub(super) role: Option<String>,
}

impl Source {
    /// Text that is already in memory.
    ///
    /// # Errors
    /// If it is longer than [`MAX_FILE_BYTES`].
    pub fn new(name: &str, text: &str) -> Result<Self, ReadError> {
        check_size(name, text.len())?;
        Ok(Self::normalised(name, text))
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 count as Latin-1.
    ///
    /// # Errors
    /// If there are more than [`MAX_FILE_BYTES`], or they are not text.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, ReadError> {
        check_size(name, bytes.len())?;
        let text = super::decode(bytes).ok_or_else(|| ReadError::of_file(name, Cause::NotText))?;
        Ok(Self::normalised(name, &text))
    }

    /// Reads a stream, such as standard input, to its end or just past the size limit.
    ///
    /// # Errors
    /// If reading fails, and as for [`Source::from_bytes`].
    pub fn read(name: &str, stream: impl Read) -> Result<Self, ReadError> {
        let mut bytes = Vec::new();
        let outcome = stream.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        outcome.map_err(|error| ReadError::of_file(name, Cause::Io(error.to_string())))?;
        Self::from_bytes(name, &bytes)
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As for [`Source::read`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let name = path.as_ref().to_string_lossy();
        let file =
            std::fs::File::open(&path).map_err(|error| ReadError::of_file(&name, Cause::Io(error.to_string())))?;
        Self::read(&name, file)
    }

    /// Names the one automaton in this input, whatever the text says.
    #[must_use]
    pub fn with_role(self, role: &str) -> Self {
        Self { role: Some(role.nfc().collect()), ..self }
    }

    fn normalised(name: &str, text: &str) -> Self {
        // DOS tools end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
        let text = if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() };
        Self { name: name.to_owned(), text, role: None }
    }

    pub(super) fn error(&self, offset: usize, cause: Cause) -> ReadError {
        ReadError::at(Location::new(self, offset), cause)
    }

    /// The offset of a line and a byte column, both counted from 1.
    pub(super) fn offset_of(&self, line: usize, column: usize) -> usize {
        let start: usize = self.text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let offset = (start + column.saturating_sub(1)).min(self.text.len());
        (0..=offset).rev().find(|&offset| self.text.is_char_boundary(offset)).unwrap_or(0)
    }
}

fn check_size(name: &str, bytes: usize) -> Result<(), ReadError> {
    let cause = Cause::Limit { what: "bytes in one file", limit: MAX_FILE_BYTES };
    if bytes > MAX_FILE_BYTES { Err(ReadError::of_file(name, cause)) } else { Ok(()) }
}
