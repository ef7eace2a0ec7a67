//! The analyses of one chart at two sizes. They are linear if the throughput stays about the same.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use ksync::msc::Action;
use ksync::{Chart, Semantics};

/// Rounds in which eight processes all send to the right and then all receive from the left.
fn ring(events: usize) -> Vec<Action> {
    let action = |event: usize| {
        let [own, right, left] = [0, 1, 7].map(|offset| ((event + offset) % 8).to_string());
        if event % 16 < 8 { Action::send(&own, &right, "tick") } else { Action::receive(&own, &left, "tick") }
    };
    (0..events).map(action).collect()
}

fn charts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("charts");
    for events in [100_000, 1_000_000] {
        let actions = ring(events);
        let build = || Chart::from_actions(actions.iter().cloned()).expect("sends come first");
        let (chart, id) = (build(), |name: &str| BenchmarkId::new(name, events));
        group.sample_size(10).throughput(Throughput::Elements(events as u64));
        group.bench_function(id("build"), |bencher| bencher.iter(build));
        group.bench_function(id("causal delivery"), |bencher| {
            bencher.iter(|| chart.causal_delivery(Semantics::Mailbox))
        });
        group.bench_function(id("exchanges"), |bencher| bencher.iter(|| chart.exchanges(Semantics::Mailbox)));
    }
}

criterion_group!(benches, charts);
criterion_main!(benches);
