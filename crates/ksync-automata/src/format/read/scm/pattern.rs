//! SCM's regular expressions over the contents of the channels. The shunting-yard method needs no recursion.

use std::str::FromStr;

use super::expression::name;
use crate::format::read::cursor::{Comments, Cursor, Word};
use crate::format::{Cause, ReadError, Source};
use crate::pattern::{Letter, Pattern, Token};

/// The most messages and operators that an expression may have. Each configuration is matched against all of them.
const MOST_TOKENS: usize = 50_000;

/// An operator whose second operand is still being read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Open {
    Bracket,
    Or,
    Then,
}

/// The expression, and the messages that it names.
pub(super) fn read<'a>(cursor: &mut Cursor<'a>) -> Result<(Pattern, Vec<Word<'a>>), ReadError> {
    let start = cursor.offset;
    let (mut tokens, mut messages, mut open) = (Vec::new(), Vec::new(), Vec::new());
    let mut depth = 0_usize;
    loop {
        while cursor.eat("(")? {
            open.push(Open::Bracket);
            depth += 1;
        }
        tokens.push(operand(cursor, &mut messages)?);
        loop {
            if cursor.eat("^")? {
                tokens.push(repetition(cursor)?);
            } else if depth > 0 && cursor.eat(")")? {
                close(&mut open, Open::Or, &mut tokens);
                open.pop();
                depth -= 1;
            } else {
                break;
            }
        }
        if tokens.len() > MOST_TOKENS {
            let cause = Cause::Limit { what: "messages and operators in an expression", limit: MOST_TOKENS };
            return Err(cursor.source.error(start, cause));
        }
        let operator = match () {
            () if cursor.eat(".")? => Open::Then,
            () if cursor.eat("|")? => Open::Or,
            () if depth > 0 => return Err(cursor.expected("`.`, `|` or `)`")),
            () => break,
        };
        close(&mut open, operator, &mut tokens);
        open.push(operator);
    }
    close(&mut open, Open::Or, &mut tokens);
    Ok((Pattern(tokens), messages))
}

fn operand<'a>(cursor: &mut Cursor<'a>, messages: &mut Vec<Word<'a>>) -> Result<Token, ReadError> {
    if cursor.eat("#")? {
        return Ok(Token::Letter(Letter::Separator));
    }
    let word = name(cursor, "a message, `_`, `#` or `(`")?;
    if word.text == "_" {
        return Ok(Token::Empty);
    }
    messages.push(word);
    Ok(Token::Letter(Letter::Message(word.text.into())))
}

fn repetition(cursor: &mut Cursor<'_>) -> Result<Token, ReadError> {
    if cursor.eat("*")? {
        return Ok(Token::Star);
    }
    if cursor.eat("+")? { Ok(Token::Plus) } else { Err(cursor.expected("`*` or `+`")) }
}

/// Ends the open operators that bind at least as tightly as this one.
fn close(open: &mut Vec<Open>, weakest: Open, tokens: &mut Vec<Token>) {
    while let Some(operator) = open.pop_if(|last| *last >= weakest) {
        tokens.push(if operator == Open::Then { Token::Then } else { Token::Or });
    }
}

/// From SCM's syntax: `.` for then, `|` for or, `^*`, `^+`, `_` for nothing, and `#` between two queues.
impl FromStr for Pattern {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        let source = Source::new("<pattern>", text)?;
        let mut cursor = Cursor::new(&source, Comments::SCM)?;
        let (pattern, _) = read(&mut cursor)?;
        if cursor.is_done() { Ok(pattern) } else { Err(cursor.expected("`.` or `|`")) }
    }
}
