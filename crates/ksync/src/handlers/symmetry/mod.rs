//! Interchangeable processes: one key for the configurations that differ only in their names.
//!
//! The search still expands real configurations, so its witnesses are real. It only takes one as visited if another with its
//! key is. A key is the configuration under some renaming, so two with one key are renamings of each other.

mod declared;
mod sorter;

pub(super) use self::declared::{Declaration, Keys};
pub use self::sorter::{Part, Renamer, RenamingId, Sorter};
