//! From questions about a system to their verdicts: split into tasks, run the portfolio, and put the facts together.

mod solution;
mod tasks;
pub(crate) mod unexplored;

pub(crate) use self::solution::Solution;
pub(crate) use self::tasks::Questions;
#[cfg(all(test, feature = "formats"))]
pub(crate) use self::tasks::structural_facts;
