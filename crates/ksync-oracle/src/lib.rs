//! The judge of ksync's tests: the definitions, by brute force.
//!
//! This crate depends on no other part of ksync and uses neither of the paper's theorems: it never builds a conflict
//! graph. It is slow on purpose, so that it can be checked by reading.

pub mod chart;
pub mod explore;
pub mod futures;
pub mod generate;
pub mod model;
pub mod protocols;
pub mod stars;
pub mod summary;

use proptest::test_runner::{Config, RngSeed};

/// The settings of every property test: `cases` runs from a fixed seed.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() }
}
