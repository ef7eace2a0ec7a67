//! The serialised forms of systems and steps. `docs/formats.md` specifies them; a change needs a new version.

pub(crate) mod bad_states;
mod network;
mod process;
mod step;
mod system;

pub(crate) use self::step::StoredRecord;
pub(crate) use self::system::StoredSystem;
