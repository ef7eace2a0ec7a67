//! The numbers of states and channels.

use crate::format::ReadError;
use crate::format::read::cursor::{Cursor, Word};

/// A number, without leading zeros so that it has one spelling.
pub(super) fn number<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Word<'a>, ReadError> {
    let length = cursor.span(|c| c.is_ascii_digit());
    if length == 0 {
        return Err(cursor.expected(what));
    }
    let word = cursor.advance(length)?;
    let digits = word.text.trim_start_matches('0');
    Ok(Word { text: if digits.is_empty() { "0" } else { digits }, ..word })
}
