//! The scanner that the text formats share. It always rests on a token, past blanks and comments.

use crate::format::{Cause, ReadError, Source};

/// What starts a comment that runs to the end of the line. Every format also has `/* */`.
#[derive(Clone, Copy)]
pub(super) struct Comments {
    line: &'static [&'static str],
    nested: bool,
}

impl Comments {
    pub(super) const ANY: Self = Self { line: &["--", "//", "#"], nested: true };
    pub(super) const KMC: Self = Self { line: &["--"], nested: true };
    pub(super) const MPSTK: Self = Self { line: &["#"], nested: true };
    pub(super) const SCM: Self = Self { line: &["//"], nested: true };
    pub(super) const DOT: Self = Self { line: &["//", "#"], nested: false };
}

/// A piece of a source.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub(super) source: &'a Source,
    pub(super) offset: usize,
    /// Where the last token ended.
    pub(super) previous_end: usize,
    comments: Comments,
}

/// Joining files leaves byte-order marks inside them, and web pages leave zero-width spaces.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// Any script may be used in a name, with its combining marks.
pub(in crate::format) fn is_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '\'') || !(c.is_ascii() || is_blank(c))
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a Source, comments: Comments) -> Result<Self, ReadError> {
        let mut cursor = Self { source, offset: 0, previous_end: 0, comments };
        cursor.advance(0)?;
        Ok(cursor)
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.source.text[self.offset..]
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest().is_empty()
    }

    pub(super) fn at(&self, token: &str) -> bool {
        self.rest().starts_with(token)
    }

    /// Whether the cursor has passed a line break since the last token.
    pub(super) fn on_new_line(&self) -> bool {
        self.is_done() || self.source.text[self.previous_end..self.offset].contains('\n')
    }

    /// Takes `length` bytes as a token.
    pub(super) fn advance(&mut self, length: usize) -> Result<Word<'a>, ReadError> {
        let word = Word { text: &self.rest()[..length], offset: self.offset };
        self.offset += length;
        self.previous_end = self.offset;
        loop {
            self.offset += self.span(is_blank);
            if self.comments.line.iter().any(|start| self.at(start)) {
                self.offset += self.span(|c| c != '\n');
            } else if self.at("/*") {
                self.skip_block_comment()?;
            } else {
                return Ok(word);
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), ReadError> {
        let (bytes, mut at, mut depth) = (self.rest().as_bytes(), 2, 1_usize);
        while depth > 0 {
            match bytes[at..] {
                [] => return Err(self.syntax(self.offset, "this comment is never closed")),
                [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
                [b'/', b'*', ..] if self.comments.nested => (at, depth) = (at + 2, depth + 1),
                _ => at += 1,
            }
        }
        self.offset += at;
        Ok(())
    }

    /// The length of the run of characters here that pass the test.
    pub(super) fn span(&self, test: impl Fn(char) -> bool) -> usize {
        self.rest().find(|c| !test(c)).unwrap_or(self.rest().len())
    }

    pub(super) fn eat(&mut self, token: &str) -> Result<bool, ReadError> {
        Ok(self.at(token) && self.advance(token.len()).map(|_| true)?)
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), ReadError> {
        if self.eat(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub(super) fn at_keyword(&self, keyword: &str) -> bool {
        self.rest().strip_prefix(keyword).is_some_and(|rest| !rest.starts_with(is_identifier))
    }

    pub(super) fn eat_keyword(&mut self, keyword: &str) -> Result<bool, ReadError> {
        Ok(self.at_keyword(keyword) && self.eat(keyword)?)
    }

    pub(super) fn expect_keyword(&mut self, keyword: &str) -> Result<(), ReadError> {
        if self.eat_keyword(keyword)? { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    pub(super) fn try_word(&mut self) -> Result<Option<Word<'a>>, ReadError> {
        match self.span(is_identifier) {
            0 => Ok(None),
            length => self.advance(length).map(Some),
        }
    }

    pub(super) fn word(&mut self, what: &str) -> Result<Word<'a>, ReadError> {
        self.try_word()?.ok_or_else(|| self.expected(what))
    }

    /// A label of KMC: a word with an optional `<sort>`, which is part of it.
    pub(super) fn sorted_label(&mut self) -> Result<String, ReadError> {
        let name = self.word("a message")?.text;
        if !self.eat("<")? {
            return Ok(name.to_owned());
        }
        let sort = self.word("a sort")?.text;
        self.expect(">")?;
        Ok(format!("{name}<{sort}>"))
    }

    pub(super) fn expected(&self, what: &str) -> ReadError {
        const SHOWN: usize = 30;
        let length = match self.span(is_identifier) {
            0 => self.span(|c| !is_blank(c)),
            length => length,
        };
        let found: String = self.rest()[..length].chars().take(SHOWN).collect();
        let found = if self.is_done() { "the end of the file".to_owned() } else { format!("`{found}`") };
        self.syntax(self.offset, format!("expected {what}, found {found}"))
    }

    pub(super) fn syntax(&self, offset: usize, message: impl Into<String>) -> ReadError {
        self.source.error(offset, Cause::Syntax(message.into()))
    }

    pub(super) fn unsupported(&self, offset: usize, message: impl Into<String>) -> ReadError {
        self.source.error(offset, Cause::Unsupported(message.into()))
    }
}
