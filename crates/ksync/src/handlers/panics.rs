//! Turning a panic of the user's code into a value.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The name of the claim that a panic breaks.
pub(super) const NO_PANIC: &str = "no handler panics";

/// The result of the code, or the message of its panic. The code must work on copies, since it may stop anywhere.
///
/// # Errors
/// If it panics.
pub fn catch<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(code)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        text.unwrap_or("a value that is not text").to_owned()
    })
}
