//! The reductions that work on the automata, before any search.

pub(crate) mod bridges;
pub(crate) mod calls;
pub(crate) mod groups;
pub(crate) mod impossible_faults;
mod partition;
pub(crate) mod quotient;
pub(crate) mod relaxation;
pub(crate) mod variants;
