//! The judge of ksync's tests: the definitions, by brute force.
//!
//! This crate depends on no other part of ksync and uses neither of the paper's theorems: it never builds a conflict
//! graph. It is slow on purpose, so that it can be checked by reading.

pub mod calls;
pub mod chart;
pub mod explore;
pub mod expressions;
pub mod futures;
pub mod generate;
pub mod model;
pub mod networks;
pub mod protocols;
pub mod stars;
pub mod summary;

use std::ops::Range;

use proptest::test_runner::{Config, RngSeed};

/// The settings of every property test: `cases` runs from a fixed seed.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() }
}

/// The seeds of a differential test, and how many states a search of it may have. `KSYNC_SYSTEMS=0..100000` and
/// `KSYNC_LIMIT=100` replace these defaults, for a longer run.
pub fn extent(systems: u64, limit: usize) -> (Range<u64>, usize) {
    let seeds = std::env::var("KSYNC_SYSTEMS").map_or(0..systems, |range| {
        let (start, end) = range.split_once("..").expect("a range such as 0..1000");
        start.parse().expect("a number")..end.parse().expect("a number")
    });
    (seeds, std::env::var("KSYNC_LIMIT").map_or(limit, |limit| limit.parse().expect("a number")))
}
