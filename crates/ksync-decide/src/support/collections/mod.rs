//! Small data structures and graph algorithms that know nothing of automata.

mod bits;
mod hashing;
mod lists;
mod memo;
mod packing;
mod tarjan;

pub(crate) use self::bits::{BitRow, Matrix, Row};
pub use self::hashing::{HashMap, HashSet, Hasher};
pub(crate) use self::lists::Lists;
pub(crate) use self::memo::Memo;
pub(crate) use self::packing::{Packer, Unpacker, bits_for};
pub(crate) use self::tarjan::Tarjan;
