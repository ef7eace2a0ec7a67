//! What an SCM file says before its automata.

use std::collections::HashSet;

use super::expression;
use super::number::number;
use crate::format::ReadError;
use crate::format::read::cursor::{Cursor, Word};

#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) channel_count: Option<&'a str>,
    pub(super) lossy: Vec<Word<'a>>,
    pub(super) messages: HashSet<&'a str>,
}

pub(super) fn read<'a>(cursor: &mut Cursor<'a>) -> Result<Header<'a>, ReadError> {
    let mut header = Header::default();
    if cursor.eat_keyword("scm")? {
        cursor.word("the model's name")?;
        cursor.expect(":")?;
    }
    if cursor.eat_keyword("nb_channels")? {
        cursor.expect("=")?;
        header.channel_count = Some(number(cursor, "the number of channels")?.text);
        cursor.expect(";")?;
    }
    if cursor.eat_keyword("lossy")? {
        cursor.expect(":")?;
        while header.lossy.is_empty() || cursor.eat(",")? {
            header.lossy.push(number(cursor, "a channel's number")?);
        }
        cursor.eat(";")?;
    }
    if cursor.eat_keyword("parameters")? {
        cursor.expect(":")?;
        while cursor.eat_keyword("int")? || cursor.eat_keyword("real")? {
            declaration(cursor, &mut header.messages)?;
        }
    }
    Ok(header)
}

/// The names after `int` or `real`, each perhaps with a value.
fn declaration<'a>(cursor: &mut Cursor<'a>, messages: &mut HashSet<&'a str>) -> Result<(), ReadError> {
    loop {
        messages.insert(cursor.word("a message")?.text);
        if cursor.eat("=")? {
            expression::data(cursor)?;
        }
        if !cursor.eat(",")? {
            return cursor.expect(";");
        }
    }
}
