//! Every setting of the decider against the oracle, on every kind of network.

#![no_main]

#[path = "../../crates/ksync-decide/tests/decide/judge.rs"]
mod judge;

use ksync_oracle::{generate, mishaps, networks};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let salt: usize = bytes.iter().map(|&byte| usize::from(byte)).sum();
    let (network, automata) = bytes.split_at(bytes.len() / 4);
    let model = match salt % 3 {
        0 => networks::on_a_network(generate::model(automata), network),
        _ => mishaps::with_mishaps(generate::model(automata), false, network),
    };
    judge::Judge::new(&model, 200).try_all(&judge::checkers(200), salt);
});
