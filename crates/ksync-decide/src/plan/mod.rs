//! From questions about a system to their verdicts: split into tasks, run the portfolio, and put the facts together.

mod plan;
mod solution;
pub(crate) mod unexplored;

pub(crate) use self::plan::Questions;
#[cfg(all(test, feature = "formats"))]
pub(crate) use self::plan::structural_facts;
pub(crate) use self::solution::Solution;
