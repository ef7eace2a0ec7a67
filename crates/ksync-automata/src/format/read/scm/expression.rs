//! Recognising SCM's expressions over data. None is evaluated, but each must be well formed, or it could swallow what
//! follows.

use crate::format::ReadError;
use crate::format::read::cursor::{Cursor, Word};
use crate::format::scm_words::{is_function, is_keyword};

const COMPARISONS: [&str; 7] = ["==", "!=", "<>", "<=", ">=", "<", ">"];
const ARITHMETIC: [&str; 6] = ["+", "-", "*", "/", "%", "^"];
const TYPES: [&str; 5] = ["_i", "_f", "_d", "_l", "_q"];
const ROUNDINGS: [&str; 5] = [",n", ",0", ",+oo", ",-oo", ",?"];

/// What an expression over data is, as far as the reader cares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expression {
    /// Just `true`, perhaps in brackets.
    True,
    Comparison,
    Other,
}

/// Passes over an expression over data.
pub(super) fn data(cursor: &mut Cursor<'_>) -> Result<Expression, ReadError> {
    let mut kind = Expression::True;
    let mut depth = 0_usize;
    loop {
        if cursor.eat("(")? {
            depth += 1;
            continue;
        }
        if !cursor.eat_keyword("true")? {
            kind = if kind == Expression::True { Expression::Other } else { kind };
            if eat_prefix(cursor)? {
                continue;
            }
            operand(cursor)?;
        }

        while depth > 0 && cursor.eat(")")? {
            depth -= 1;
        }
        if eat_any(cursor, &COMPARISONS)? || cursor.eat("=")? {
            kind = Expression::Comparison;
        } else if eat_arithmetic(cursor)? || cursor.eat_keyword("and")? || cursor.eat_keyword("or")? {
            kind = if kind == Expression::True { Expression::Other } else { kind };
        } else if depth > 0 {
            return Err(cursor.expected("an operator or `)`"));
        } else {
            return Ok(kind);
        }
    }
}

fn eat_any(cursor: &mut Cursor<'_>, tokens: &[&str]) -> Result<bool, ReadError> {
    tokens.iter().find(|token| cursor.at(token)).map_or(Ok(false), |token| cursor.eat(token))
}

fn eat_prefix(cursor: &mut Cursor<'_>) -> Result<bool, ReadError> {
    let word = cursor.clone().try_word()?.map_or("", |word| word.text);
    let typed = TYPES.iter().find_map(|suffix| word.strip_suffix(suffix)).filter(|name| is_function(name));
    if word == "not" || is_function(word) || typed.is_some() {
        cursor.advance(typed.unwrap_or(word).len())?;
        return eat_rounding(cursor).map(|()| true);
    }
    Ok(eat_any(cursor, &["-", "+"])? && eat_rounding(cursor).map(|()| true)?)
}

fn eat_arithmetic(cursor: &mut Cursor<'_>) -> Result<bool, ReadError> {
    Ok(eat_any(cursor, &ARITHMETIC)? && eat_rounding(cursor).map(|()| true)?)
}

/// An operator may name the type that it computes in, and then how it rounds, as in `+_f` and `+_f,n`.
fn eat_rounding(cursor: &mut Cursor<'_>) -> Result<(), ReadError> {
    let is_attached = |cursor: &Cursor<'_>| cursor.offset == cursor.previous_end;
    if is_attached(cursor) && TYPES.iter().any(|suffix| cursor.at_keyword(suffix)) {
        cursor.try_word()?;
        if is_attached(cursor) {
            eat_any(cursor, &ROUNDINGS)?;
        }
    }
    Ok(())
}

fn operand(cursor: &mut Cursor<'_>) -> Result<(), ReadError> {
    if cursor.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return cursor.advance(cursor.span(|c| c.is_ascii_digit() || matches!(c, '.' | 'e' | 'E'))).map(drop);
    }
    if cursor.eat_keyword("false")? { Ok(()) } else { name(cursor, "a number, a name or `(`").map(drop) }
}

pub(super) fn name<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Word<'a>, ReadError> {
    let before = cursor.clone();
    match cursor.try_word()? {
        Some(word) if !is_keyword(word.text) => Ok(word),
        _ => Err(before.expected(what)),
    }
}
