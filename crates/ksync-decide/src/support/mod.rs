//! Small things that every layer uses: containers, tuning numbers, limits, and the plain public types.

pub(crate) mod budget;
pub(crate) mod collections;
pub(crate) mod growing_queue;
pub(crate) mod proof;
pub(crate) mod statistics;
pub(crate) mod target;
pub(crate) mod tuning;
pub(crate) mod unknown;
