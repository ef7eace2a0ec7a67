//! The text that Graphviz shows for a name or a label.

use unicode_normalization::UnicodeNormalization;

use super::syntax::Id;

/// The entities of the characters from U+00A0 to U+00FF, in order.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 \
    sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring \
    AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times \
    Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute \
    ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc \
    uuml yacute thorn yuml";

const LONGEST_ENTITY: usize = 10;

/// The name that an identifier stands for. A backslash is written twice.
pub(super) fn name(id: &Id) -> String {
    id.text.replace(r"\\", r"\")
}

/// A label without its markup, escapes and entities, and with `\n` between its lines.
pub(super) fn shown(label: &Id) -> String {
    let plain = if label.is_html { without_tags(&label.text) } else { without_escapes(&label.text) };
    if plain.contains('&') { without_entities(&plain).nfc().collect() } else { plain }
}

fn without_escapes(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        if c != '\\' {
            plain.push(c);
            continue;
        }
        match chars.next() {
            Some('n' | 'l' | 'r') => plain.push('\n'),
            Some('\\') | None => plain.push('\\'),
            Some(other) => plain.extend(['\\', other]),
        }
    }
    plain
}

fn without_tags(html: &str) -> String {
    let mut plain = String::new();
    let mut rest = html;
    while let Some((before, inside)) = rest.split_once('<') {
        let (tag, after) = inside.split_once('>').unwrap_or((inside, ""));
        let element = tag.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
        plain += before;
        if ["br", "td"].iter().any(|breaking| element.eq_ignore_ascii_case(breaking)) {
            plain.push('\n');
        }
        rest = after;
    }
    plain + rest
}

fn without_entities(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => {
                plain.push(character);
                plain += rest;
            }
            None => plain.extend(["&", piece]),
        }
    }
    plain
}

fn entity(name: &str) -> Option<char> {
    if name.len() > LONGEST_ENTITY {
        return None;
    }
    if let Some(number) = name.strip_prefix('#') {
        let code = match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => number.parse(),
        };
        return char::from_u32(code.ok()?);
    }
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "tau" => Some('τ'),
        "epsilon" => Some('ε'),
        _ => LATIN_1.split(' ').zip('\u{a0}'..).find(|&(known, _)| known == name).map(|(_, character)| character),
    }
}
