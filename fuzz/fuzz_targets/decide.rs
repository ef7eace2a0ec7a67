//! Every setting of the decider, against the oracle.

#![no_main]

#[path = "../../crates/ksync-decide/tests/decide/judge.rs"]
mod judge;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let salt = bytes.iter().map(|&byte| usize::from(byte)).sum();
    judge::Judge::new(&ksync_oracle::generate::model(bytes), 200).try_all(&judge::checkers(1000), salt);
});
