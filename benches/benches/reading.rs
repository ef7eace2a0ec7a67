//! Reading each format at two sizes. It is linear if the throughput stays about the same.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use ksync::format::Output;
use ksync::{Semantics, System};
use ksync_benches::Family;

fn reading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("reading");
    for transitions in [20_000, 200_000] {
        let system = Family::system("burst", transitions / 8, Semantics::P2p);
        let local_types =
            format!("A: {} end\nB: {} end", "B!item;\n".repeat(transitions / 2), "A?item;\n".repeat(transitions / 2));
        let written = [("fsa", Output::Fsa), ("dot", Output::Dot), ("scm", Output::Scm), ("json", Output::Json)];
        for (format, text) in written
            .map(|(format, output)| (format, output.write(&system).text))
            .into_iter()
            .chain([("local types", local_types)])
        {
            group.sample_size(10).throughput(Throughput::Elements(transitions as u64));
            group.bench_function(BenchmarkId::new(format, transitions), |bencher| {
                bencher.iter(|| text.parse::<System>().expect("it reads"))
            });
        }
    }
}

criterion_group!(benches, reading);
criterion_main!(benches);
