//! A full check of each family, with throughput in states. The bytes per state are printed before each.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ksync::Semantics::{Mailbox, P2p};
use ksync::{Checker, Reduction};
use ksync_benches::{Family, VERSUS_SPIN};

fn families(criterion: &mut Criterion) {
    let by_default = VERSUS_SPIN.iter().map(|row| ("default", Checker::new(), row.family, row.n, row.semantics));
    let exchanges = [("clients", 64, P2p), ("commit", 8, P2p), ("commit", 8, Mailbox), ("philosophers", 5, P2p)]
        .map(|(family, n, semantics)| ("exchanges", Checker::new().without(Reduction::FastPath), family, n, semantics));
    for (search, checker, family, n, semantics) in by_default.chain(exchanges) {
        let system = Family::system(family, n, semantics);
        let statistics = checker.check(&system).statistics();
        println!("{} states, {} bytes each", statistics.states, statistics.peak_bytes / statistics.states.max(1));
        let mut group = criterion.benchmark_group(search);
        group.sample_size(10).throughput(Throughput::Elements(statistics.states as u64));
        group.bench_function(format!("{family} {n} {semantics}"), |bencher| bencher.iter(|| checker.check(&system)));
    }
}

criterion_group!(benches, families);
criterion_main!(benches);
