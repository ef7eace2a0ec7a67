//! ksync's own JSON.

use unicode_normalization::is_nfc;

use super::Written;
use crate::System;

pub(super) fn write(system: &System, out: &mut Written) {
    let mut text = serde_json::to_string_pretty(system).expect("a system is strings and lists");
    // Reading composes accents, but leaves escapes alone.
    if !is_nfc(&text) {
        let escape =
            |unit: u16| if unit < 0x80 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
        text = text.encode_utf16().map(escape).collect();
    }
    out.line(format_args!("{text}"));
}
