//! A pattern in SCM's syntax.

use crate::pattern::{Letter, Pattern, Token};

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    Then,
    Operand,
}

/// `spell` gives the names that a message has in the file, of which any will do. `None` if it gives none, or the
/// pattern has a wildcard, which the syntax lacks.
pub(super) fn text(pattern: &Pattern, spell: impl Fn(&str) -> Vec<String>) -> Option<String> {
    let mut parts: Vec<(String, Binding)> = Vec::new();
    for token in &pattern.0 {
        let mut operand =
            |least| parts.pop().map(|(text, binding)| if binding < least { format!("({text})") } else { text });
        let part = match token {
            Token::Letter(Letter::Message(message)) => match &spell(message)[..] {
                [] => return None,
                [only] => (only.clone(), Binding::Operand),
                several => (several.join(" | "), Binding::Or),
            },
            Token::Letter(Letter::AnyMessage) => return None,
            Token::Letter(Letter::Separator) => ("#".to_owned(), Binding::Operand),
            Token::Empty => ("_".to_owned(), Binding::Operand),
            Token::Star => (operand(Binding::Operand)? + "^*", Binding::Operand),
            Token::Plus => (operand(Binding::Operand)? + "^+", Binding::Operand),
            Token::Then => {
                let second = operand(Binding::Operand)?;
                (operand(Binding::Then)? + " . " + &second, Binding::Then)
            }
            Token::Or => {
                let second = operand(Binding::Then)?;
                (operand(Binding::Or)? + " | " + &second, Binding::Or)
            }
        };
        parts.push(part);
    }
    parts.pop().map(|(text, _)| text)
}
