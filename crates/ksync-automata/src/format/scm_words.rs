//! The words that SCM reserves.

/// Those that give a file its structure, separated by blanks.
const KEYWORDS: &str = "and automaton bad_states false in initial int lossy nb_channels not or parameters real scm \
    state threshold to true when with";

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// `cast` and `sqrt`, by themselves or with a type.
pub(super) fn is_function(word: &str) -> bool {
    let suffix = word.strip_prefix("cast").or(word.strip_prefix("sqrt"));
    suffix.is_some_and(|suffix| matches!(suffix, "" | "_i" | "_f" | "_d" | "_l" | "_q"))
}

/// Whether McScM takes the word for something other than a name. `_` is the empty queue.
pub(super) fn is_reserved(word: &str) -> bool {
    is_keyword(word) || is_function(word) || matches!(word, "uncontrollable" | "_")
}
