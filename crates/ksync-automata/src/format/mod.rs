//! Reading and writing systems and traces. `docs/formats.md` describes each format.
//!
//! ```
//! use ksync::System;
//! use ksync::format::Output;
//!
//! let system: System = "A: B!ping; end  B: A?ping; end".parse()?;
//! let written = Output::Json.write(&system);
//! assert_eq!(written.text.parse::<System>()?, system);
//! # Ok::<(), ksync::format::ReadError>(())
//! ```

mod error;
mod read;
mod scm_words;
mod source;
mod text;
mod write;

pub use error::{Cause, Location, ReadError, Warning};
pub use read::{BadStates, Format, MAX_NESTING, Model, Reader, Trace};
pub use source::{MAX_FILE_BYTES, Source};
pub use text::{decode, spell_json_like};
pub use write::{Output, Written};
