//! The switches of the reductions.

pub(crate) mod reduction;
