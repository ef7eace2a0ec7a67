//! Prints a member of a family, or a protocol, in `.fsa` form: `cargo run -p ksync-benches --bin family clients 8`.

use std::process::ExitCode;

use ksync::Semantics;
use ksync::format::Output;
use ksync_benches::{Family, system};
use ksync_oracle::protocols;

fn main() -> ExitCode {
    let mut words = std::env::args().skip(1);
    let names: Vec<&str> = Family::ALL.iter().map(|family| family.name).chain(protocols::names()).collect();
    let name = words.next().filter(|name| names.contains(&name.as_str()));
    let Some((name, n)) = name.zip(words.next().and_then(|n| n.parse().ok()).filter(|n| (3..=500).contains(n))) else {
        eprintln!("usage: family NAME N, with N from 3 to 500 and NAME one of {}", names.join(", "));
        return ExitCode::from(2);
    };
    print!("{}", Output::Fsa.write(&system(&name, n, Semantics::P2p)).text);
    ExitCode::SUCCESS
}
