//! The judge of ksync's tests: the definitions, by brute force.
//!
//! This crate depends on no other part of ksync and uses neither of the paper's theorems: it never builds a conflict
//! graph. It is slow on purpose, so that it can be checked by reading.

pub mod busy;
pub mod calls;
pub mod chart;
pub mod clusters;
pub mod continuations;
pub mod coordination;
pub mod explore;
pub mod expressions;
pub mod generate;
pub mod liveness;
pub mod loops;
pub mod mishaps;
pub mod model;
pub mod networks;
pub mod protocols;
pub mod replies;
pub mod services;
pub mod stars;
pub mod summary;
pub mod workers;
mod writing;

use std::ops::Range;

use proptest::test_runner::{Config, RngSeed};

/// Models of every family in turn. About a third are on a network that is not plain.
pub fn any_model(seed: u64) -> model::Model {
    let (bytes, number) = (generate::bytes(seed), seed / 16);
    match seed % 16 {
        0..=2 => generate::seeded_model(3 * number + seed % 16),
        3..=6 => loops::seeded_model(seed),
        7 => stars::star(&bytes),
        8 => stars::star_with_odd_mark(&bytes),
        9 => calls::calls(&bytes),
        10 => generate::straight_lines(&bytes),
        11 => workers::workers(&bytes),
        12 | 13 => networks::seeded_model(2 * number + seed % 2),
        14 => networks::on_a_network(loops::seeded_model(seed), &generate::bytes(seed + 1)),
        _ if number.is_multiple_of(2) => networks::on_a_network(calls::calls(&bytes), &generate::bytes(!seed)),
        _ => networks::on_a_network(stars::star(&bytes), &generate::bytes(!seed)),
    }
}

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
