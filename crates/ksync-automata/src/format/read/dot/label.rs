//! The action that an edge's label stands for.

use ksync_msc::Kind;

use crate::Effect;
use crate::format::Cause;
use crate::format::read::cursor::is_identifier;

/// ChorGram writes this between a sender and a receiver.
const PAIR_SEPARATOR: char = '·';

/// Which names a graph's labels may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// A message is one word.
    Words,
    /// The graph has a `role`, as ksync writes it: all that comes before a final `()` is the message.
    Exact,
}

pub(super) struct Action {
    pub(super) effect: Effect<String, String>,
    /// The role that acts, if the label names it.
    pub(super) owner: Option<String>,
    /// Whether conditions on data were dropped.
    pub(super) is_refined: bool,
}

fn is_internal(label: &str) -> bool {
    matches!(label.trim(), "tau" | "τ" | "ε")
}

/// Whether a label is meant as an action, be it well formed or not.
pub(super) fn looks_like_action(label: &str) -> bool {
    is_internal(label) || label.contains(['!', '?'])
}

pub(super) fn action(label: &str, spelling: Spelling) -> Result<Action, Cause> {
    let label = label.trim();
    if is_internal(label) {
        return Ok(Action { effect: Effect::Internal, owner: None, is_refined: false });
    }

    let (peer, kind, message) = split_at_direction(label)?;
    if spelling == Spelling::Exact
        && let Some(name) = message.strip_suffix("()").map(str::trim)
        && !name.is_empty()
        && !name.contains(['!', '?', '(', '<', '[', '{', '\n'])
    {
        return Ok(Action { effect: Effect::new(kind, peer.into(), name.into()), owner: None, is_refined: false });
    }

    if let Some((sender, receiver)) = peer.split_once(PAIR_SEPARATOR) {
        let (owner, peer) = if kind == Kind::Send { (sender, receiver) } else { (receiver, sender) };
        // To ChorGram any word is a message, brackets and all.
        let length = message.find(|c: char| c.is_whitespace() || matches!(c, '!' | '?')).unwrap_or(message.len());
        let (name, rest) = message.split_at(length);
        if name.is_empty() || !rest.is_empty() {
            return Err(excess(rest));
        }
        let effect = Effect::new(kind, peer.trim().into(), name.into());
        return Ok(Action { effect, owner: Some(owner.trim().into()), is_refined: false });
    }

    let ends_name = |c: char| c.is_whitespace() || "!?()<>[]{},;|/\\&".contains(c);
    let (name, rest) = message.split_at(message.find(ends_name).unwrap_or(message.len()));
    let is_refined = annotations(rest)?;
    // Scribble lets a message have a payload and no name.
    let name = if name.is_empty() { "()" } else { name };
    Ok(Action { effect: Effect::new(kind, peer.into(), name.into()), owner: None, is_refined })
}

fn split_at_direction(label: &str) -> Result<(&str, Kind, &str), Cause> {
    let (peer, rest) = label.split_at(label.find(['!', '?', '(']).or(label.find("-/-")).unwrap_or(0));
    if ["!!", "??", "(!!)", "(??)", "-/-"].iter().any(|mark| rest.starts_with(mark)) || peer.contains("-/-") {
        return Err(Cause::Unsupported("connection actions are not supported: every queue always exists".into()));
    }
    match rest.split_at_checked(1) {
        Some(("!", message)) if !peer.is_empty() => Ok((peer.trim(), Kind::Send, message.trim())),
        Some(("?", message)) if !peer.is_empty() => Ok((peer.trim(), Kind::Receive, message.trim())),
        _ => Err(Cause::Syntax("expected a label such as `peer!message`, `peer?message` or `tau`".into())),
    }
}

/// Checks what follows a message: `(payload)`, `{refinement}`, `<variables>` and `[updates]`, each at most once and the
/// payload first. Returns whether any of it speaks of data.
fn annotations(text: &str) -> Result<bool, Cause> {
    let mut rest = text.trim_start();
    let mut seen = String::new();
    while let Some(opener) = rest.chars().next() {
        let is_allowed = if opener == '(' { seen.is_empty() } else { "{<[".contains(opener) && !seen.contains(opener) };
        let length = bracketed_length(rest).filter(|&length| is_allowed && !holds_action(&rest[..length]));
        rest = rest[length.ok_or_else(|| excess(rest))?..].trim_start();
        seen.push(opener);
    }
    Ok(text.contains('{') || seen.contains(['<', '[']))
}

/// The length of the bracketed text that this starts with. Inside other brackets, `<` and `>` are comparisons.
fn bracketed_length(text: &str) -> Option<usize> {
    let mut closers = Vec::new();
    for (at, c) in text.char_indices() {
        let is_among_angles = closers.last().is_none_or(|&closer| closer == '>');
        match c {
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            '{' => closers.push('}'),
            '<' if is_among_angles => closers.push('>'),
            ')' | ']' | '}' | '>' if c != '>' || is_among_angles => drop(closers.pop().filter(|&closer| closer == c)?),
            _ => {}
        }
        if closers.is_empty() {
            return Some(at + c.len_utf8());
        }
    }
    None
}

/// Whether `peer!message` or `peer?message` stands in the text, unlike `x != y` and `!x`.
fn holds_action(text: &str) -> bool {
    text.match_indices(['!', '?'])
        .any(|(at, _)| text[..at].ends_with(is_identifier) && text[at + 1..].starts_with(is_identifier))
}

fn excess(rest: &str) -> Cause {
    const SHOWN: usize = 30;
    let shown: String = rest.trim().chars().take(SHOWN).collect();
    Cause::Syntax(if shown.is_empty() {
        "this label has no message".into()
    } else {
        format!("a label is one action with its payload, but this one goes on with `{shown}`; give each action an edge")
    })
}
