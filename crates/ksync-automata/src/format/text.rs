//! Text as it was meant, however an editor saved it.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 count as Latin-1. `None` if
/// they are not text.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let text: Cow<'_, str> = match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [1..=0xff, 0, ..] => utf16(rest, u16::from_le_bytes)?.into(),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=0xff, ..] => utf16(rest, u16::from_be_bytes)?.into(),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            std::str::from_utf8(rest).map_or_else(|_| utf8_or_latin1(rest).into(), Cow::from)
        }
    };
    (!text.contains('\0')).then_some(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().copied().map(char::from)))
        .collect()
}

/// JSON in which each string that differs from one of the `names` only in how its accents are encoded is spelt as that
/// name. `None` if there is no such string.
pub fn spell_json_like<'a>(json: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let mut spellings: HashMap<String, Vec<&str>> = HashMap::new();
    for name in names.into_iter().filter(|name| !name.is_ascii()) {
        spellings.entry(name.nfc().collect()).or_default().push(name);
    }
    respell_json(json, |string| {
        let known = spellings.get(&string.nfc().collect::<String>())?;
        (!known.contains(&string)).then(|| known[0].to_owned())
    })
}

/// JSON in which each string that is not ASCII, once its escapes are read, is replaced if `respell` gives another.
/// `None` if that changes nothing.
pub(super) fn respell_json(json: &str, mut respell: impl FnMut(&str) -> Option<String>) -> Option<String> {
    let mut respelt = String::new();
    let (mut copied, mut start) = (0, 0);
    while let Some(quote) = json[start..].find('"').map(|at| start + at) {
        let mut is_escaped = false;
        let is_end = |c| {
            let is_end = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            is_end
        };
        start = quote + json[quote + 1..].find(is_end)? + 2;
        let literal = &json[quote..start];
        if literal.is_ascii() && !literal.contains("\\u") {
            continue;
        }
        let string: String = serde_json::from_str(literal).ok()?;
        if let Some(other) = respell(&string).filter(|other| *other != string) {
            respelt.extend([&json[copied..quote], &serde_json::Value::from(other).to_string()]);
            copied = start;
        }
    }
    (copied > 0).then(|| respelt + &json[copied..])
}
