//! Certificates whose invariant is a decision diagram.
//!
//! The checker has its own diagrams, steps and games. It is a fraction of the size of the search, since it need not find
//! an order, sharpen a summary, pause, or make a witness.

mod check;
pub(crate) mod contents;
mod ranking;
mod sets;
mod steps;
mod variables;

pub(super) use self::check::check;
