//! From what a search found to a verdict that a person can check.

pub(crate) mod properties;
pub(crate) mod verdict;
pub(crate) mod witness;
