//! Respelling the names that a format cannot hold, so that none can pass for syntax.

use ksync_msc::{Name, Printable};
use unicode_normalization::is_nfc;

use super::Written;
use crate::names::Distinct;

/// Letters, digits and `_` of ASCII, not starting with a digit.
pub(super) fn is_c_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether the name can be shown, and read back, as it is.
pub(super) fn is_printable(name: &str) -> bool {
    Printable(name).to_string() == name && is_nfc(name)
}

/// Keeps the names that `fit`, and gives the others distinct C identifiers. Any that is long enough must fit.
pub(super) fn respell<'a>(
    names: impl Iterator<Item = &'a Name> + Clone,
    fit: impl Fn(&str) -> bool,
    out: &mut Written,
) -> Vec<String> {
    let identifier = |name: &str| {
        let plain: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let mut spelt = if is_c_identifier(&plain) && fit(&plain) { plain } else { format!("n_{plain}") };
        while !fit(&spelt) {
            spelt.push('_');
        }
        spelt
    };
    respell_with(names, &fit, identifier, "_", out)
}

/// Keeps the names that `fit`, and gives each other its `substitute`, with the `separator` and a number if that is
/// taken.
pub(super) fn respell_with<'a>(
    names: impl Iterator<Item = &'a Name> + Clone,
    fit: impl Fn(&str) -> bool,
    substitute: impl Fn(&str) -> String,
    separator: &str,
    out: &mut Written,
) -> Vec<String> {
    let mut distinct = Distinct::default();
    for name in names.clone().filter(|name| fit(name)) {
        distinct.claim(name);
    }
    let spell = |name: &Name| {
        if fit(name) {
            return name.to_string();
        }
        let spelt = distinct.claim_numbered(&substitute(name), separator);
        out.losses.push(format!("the name `{}` is written as `{spelt}`", Printable(name)));
        spelt
    };
    names.map(spell).collect()
}
