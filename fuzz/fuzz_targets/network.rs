//! Every setting of the decider against the oracle, with named channels, capacities and loss.

#![no_main]

#[path = "../../crates/ksync-decide/tests/decide/judge.rs"]
mod judge;

use ksync_oracle::{generate, networks};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let salt = bytes.iter().map(|&byte| usize::from(byte)).sum();
    let (network, automata) = bytes.split_at(bytes.len() / 4);
    let model = networks::on_a_network(generate::model(automata), network);
    judge::Judge::new(&model, 200).try_all(&judge::checkers(200), salt);
});
