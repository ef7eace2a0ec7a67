//! The tables of `docs/performance.md`, as Markdown: `cargo bench -p ksync-benches --bench tables -- [NAME]`.

#[path = "stateright/handlers/paxos.rs"]
mod paxos;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ksync::Semantics::{self, Mailbox, P2p};
use ksync::handlers::Explored;
use ksync::testing::proptest::strategy::{Strategy, ValueTree};
use ksync::testing::proptest::test_runner::TestRunner;
use ksync::testing::{Shape, systems};
use ksync::{Bound, Checker, Network, ProcessId, Property, Reach, Reduction, Report, System, Target, Verdict};
use ksync_benches::{Family, median, protocol};
use ksync_oracle::{coordination, protocols};

const MOST_STATES: usize = 300_000;

/// The states stored, or that the search hit its limit.
fn states(report: &Report) -> String {
    let is_cut = report.verdicts().any(|(_, verdict)| matches!(verdict, Verdict::Unknown(_)));
    format!("{}{}", if is_cut { "over " } else { "" }, report.statistics().states)
}

/// The time and the states of `verify`.
fn verified(system: &System) -> String {
    let (time, report) = median(3, || Checker::new().timeout(Duration::from_secs(5)).verify(system));
    format!("{time:.1?}; {}", states(&report))
}

fn growth() {
    println!("| System | Least k | Time | States | Memory | `verify` |\n|---|--:|--:|--:|--:|--:|");
    let sizes = |family| [(family, 20, P2p), (family, 200, P2p)];
    let rows = [
        "clients",
        "pipeline",
        "ring",
        "burst",
        "logging",
        "fan-out",
        "credit",
        "relay",
        "audit",
        "neighbours",
        "gossip",
    ]
    .into_iter()
    .flat_map(sizes);
    for (family, n, semantics) in rows.chain([("clients", 200, Mailbox), ("workers", 20, P2p)]) {
        let system = Family::system(family, n, semantics);
        let (time, report) = median(3, || Checker::new().timeout(Duration::from_secs(20)).check(&system));
        let k = report
            .least_k()
            .map_or(if report.witness(Property::Sync).is_some() { "none" } else { "?" }.into(), |k| k.to_string());
        println!(
            "| {family} {n} {semantics} | {k} | {time:.1?} | {} | {} KiB | {} |",
            states(&report),
            report.statistics().peak_bytes >> 10,
            verified(&system)
        );
    }
}

fn exchanges() {
    println!("| System | States, p2p | States, mailbox |\n|---|--:|--:|");
    for (family, n) in [("clients", 64), ("pipeline", 24), ("commit", 8)] {
        let count = |semantics| {
            states(&Checker::new().without(Reduction::FastPath).check(&Family::system(family, n, semantics)))
        };
        println!("| {family} {n} | {} | {} |", count(P2p), count(Mailbox));
    }
}

fn reductions() {
    use Reduction::*;
    let one =
        |family, n, semantics: Semantics| (format!("{family} {n} {semantics}"), Family::system(family, n, semantics));
    let rows = [
        (Groups, None, ("clients 3 p2p, four copies".to_owned(), copies(&Family::system("clients", 3, P2p), 4))),
        (Quotient, None, one("burst", 6, P2p)),
        (Bridges, None, one("pipeline", 24, P2p)),
        (ImpossibleFaults, None, one("pipeline", 24, P2p)),
        (LazySends, Some(FastPath), one("clients", 8, P2p)),
        (EagerReceives, Some(FastPath), one("clients", 8, P2p)),
        (DeadPins, Some(FastPath), one("commit", 8, P2p)),
        (FastPath, None, one("tree", 19, P2p)),
        (StubbornSets, None, one("tree", 19, P2p)),
        (Gathers, None, one("commit", 10, P2p)),
        (Confluence, None, one("relay", 8, P2p)),
        (DeadQueues, None, one("neighbours", 5, Mailbox)),
        (Drains, None, one("logging", 8, P2p)),
    ];
    println!("| Reduction | System | States with | States without |\n|---|---|--:|--:|");
    for (reduction, also_off, (name, system)) in rows {
        // The engines that start late would hide what these do.
        let later = [Summaries, AtomicSteps, SingleChart, PairBound, UnlabelledBound, FewProcesses, Calls, Diagrams];
        let checker = also_off.into_iter().chain(later).fold(Checker::new().max_states(MOST_STATES), Checker::without);
        let (with, without) = (states(&checker.check(&system)), states(&checker.without(reduction).check(&system)));
        println!(
            "| `{}` | {name}{} | {with} | {without} |",
            reduction.name(),
            also_off.map(|off| format!(", without `{}`", off.name())).unwrap_or_default()
        );
    }
}

fn growing_queues() {
    println!(
        "| Protocol | Queues | Three faults | States | Bad state | States | `verify` |\n|---|---|--:|--:|--:|--:|--:|"
    );
    let sizes = [15, 5, 8, 5, 12, 8, 1];
    for (((name, _), n), semantics) in
        protocols::ALL.into_iter().zip(sizes).flat_map(|row| [(row, P2p), (row, Mailbox)])
    {
        let (system, bad) = protocol(name, n, semantics);
        let (time, report) = median(5, || Checker::new().only(Property::SAFETY).check(&system));
        let reach = bad.map_or("|".to_owned(), |bad| {
            let (time, report) = median(5, || Checker::new().reach(&system, &bad));
            assert!(matches!(report.outcome, Reach::Unreachable(_)));
            format!("{time:.1?} | {}", report.statistics.states)
        });
        assert!(report.all_hold());
        println!("| {name} {n} | {semantics} | {time:.1?} | {} | {reach} | {} |", states(&report), verified(&system));
    }

    println!("\n| Reduction | Bad state of | States with | States without |\n|---|---|--:|--:|");
    let rows = [
        (Reduction::Summaries, "go-back", 5, P2p),
        (Reduction::SummaryStubbornSets, "chain", 12, P2p),
        (Reduction::Localisation, "commit-retry", 5, P2p),
        (Reduction::SplitMailboxes, "commit-retry", 5, Mailbox),
    ];
    for (reduction, name, n, semantics) in rows {
        let (system, bad) = protocol(name, n, semantics);
        let checker =
            Checker::new().max_states(MOST_STATES).without(Reduction::AtomicSteps).without(Reduction::Diagrams);
        let [with, without] = [checker.clone(), checker.without(reduction)]
            .map(|checker| checker.reach(&system, bad.as_ref().expect("a bad state")).statistics.states);
        println!("| `{}` | {name} {n} {semantics} | {with} | {without} |", reduction.name());
    }
}

fn late_reductions() {
    use Reduction::*;
    let checker = Checker::new().max_states(MOST_STATES);
    let family = |name, n, semantics: Semantics, only: &[Property]| {
        (format!("{name} {n} {semantics}"), Family::system(name, n, semantics), checker.clone().only(only))
    };
    let commit = family("commit", 16, P2p, Property::SAFETY);
    let (chain, bad) = protocol("chain", 12, P2p);
    let paxos = Explored::new(&paxos::Paxos { acceptors: 5, ignores_promises: false }, &Checker::new(), 100)
        .expect("finite handlers");
    let agreement =
        paxos.invariant("agreement", &[0, 1].map(ProcessId::new), |states| paxos::Paxos::agree(states[0], states[1]));
    let for_bad_states = checker.clone().only([Property::BadStates]);
    let (commit_retry, split) = protocol("commit-retry", 5, P2p);
    let bounded_commit = commit_retry.with_capacity(NonZeroUsize::new(4));
    let (name, unbounded, for_faults) = family("commit", 10, P2p, Property::SAFETY);
    let roomy_commit = (format!("{name}, capacity 2"), unbounded.with_capacity(NonZeroUsize::new(2)), for_faults);
    let never_split = for_bad_states.clone().never(split.expect("a bad state"));
    let anything = Network::new(P2p).with_disorder().with_duplicates().with_loss();
    let (retrying, split) = protocol("commit-retry", 3, P2p);
    let never_split_of_three = for_bad_states.clone().never(split.expect("a bad state"));
    let on_any_network =
        ("commit-retry 3, any network".into(), retrying.with_settings_of(&anything), never_split_of_three);
    let (window, wrong) = protocol("go-back", 3, P2p);
    let without_summaries = for_bad_states.clone().without(Summaries).never(wrong.expect("a bad state"));
    let over_loss = ("go-back 3, lossy, no summaries".into(), window.with_loss(true), without_summaries);
    let rows = [
        (AtomicSteps, commit.clone()),
        (AtomicStubbornSets, commit.clone()),
        (Symmetry, commit),
        (Slicing, ("chain 12 p2p".into(), chain, for_bad_states.clone().never(bad.expect("a bad state")))),
        (IgnoredMessages, ("Paxos 5 p2p".into(), paxos.system().clone(), for_bad_states.invariant(agreement))),
        (Races, family("tree", 63, Mailbox, Property::SAFETY)),
        (Relaxation, ("commit-retry 5 p2p, capacity 4".into(), bounded_commit, never_split)),
        (SpareCapacity, roomy_commit),
        (MessageSets, on_any_network),
        (Coverability, over_loss),
        (Calls, family("logging", 20, Mailbox, &[Property::Sync])),
        (SingleChart, family("neighbours", 20, Mailbox, &[Property::Sync])),
        (PairBound, family("tree", 63, Mailbox, &[Property::Sync])),
        (UnlabelledBound, family("commit", 16, P2p, &[Property::Sync])),
        (FewProcesses, family("logging", 60, P2p, &[Property::Sync])),
    ];
    println!("| Reduction | System | States with | States without | Diagrams instead |\n|---|---|--:|--:|--:|");
    for (reduction, (name, system, checker)) in rows {
        let by_states = checker.clone().without(Diagrams);
        let [with, without, instead] = [by_states.clone(), by_states.without(reduction), checker.without(reduction)]
            .map(|checker| states(&checker.check(&system)));
        println!("| `{}` | {name} | {with} | {without} | {instead} |", reduction.name());
    }
}

/// A protocol or a family, on a network that is written as `p2p`, `mailbox`, `lossy` and a capacity.
fn on_network(name: &str, n: usize, network: &str) -> System {
    let semantics = if network.contains("mailbox") { Mailbox } else { P2p };
    let capacity = network.split(' ').find_map(|word| word.parse().ok());
    ksync_benches::system(name, n, semantics).with_loss(network.contains("lossy")).with_capacity(capacity)
}

/// `verify` with and without diagrams, and on one thread and on two.
fn at_scale(rows: &[(&str, usize, &str)]) {
    println!(
        "| System | Verdicts | Without diagrams | 1 thread | 2 threads | Ratio | Two at once |\n|---|---|--:|--:|--:|--:|--:|"
    );
    let checker = Checker::new().timeout(Duration::from_secs(5));
    for &(name, n, network) in rows {
        let system = on_network(name, n, network);
        let run = |checker: Checker| {
            let (time, report) = median(1, || checker.verify(&system));
            let is_open = report.verdicts().any(|(_, verdict)| matches!(verdict, Verdict::Unknown(_)));
            (time, if is_open { "unknown".to_owned() } else { format!("{time:.2?}") }, report)
        };
        let without = run(checker.clone().without(Reduction::Diagrams).timeout(Duration::from_secs(3))).1;
        // What the machine gives two checks that share nothing is the most that two threads could gain.
        let side_by_side = || {
            std::thread::scope(|scope| {
                let other = scope.spawn(|| run(checker.clone().threads(1)).0);
                run(checker.clone().threads(1)).0.max(other.join().expect("a check does not panic"))
            })
        };
        // Run by run, since the speed of a shared machine drifts.
        let measure = || ([1, 2].map(|threads| run(checker.clone().threads(threads))), side_by_side());
        let mut runs = vec![measure()];
        while runs.len() < 5 && runs[0].0[0].0 < Duration::from_secs(4) {
            runs.push(measure());
        }
        let ratio = |[one, two]: &[(Duration, String, Report); 2]| one.0.div_duration_f64(two.0);
        runs.sort_by(|first, second| ratio(&first.0).total_cmp(&ratio(&second.0)));
        let mut gains: Vec<f64> = runs.iter().map(|([one, _], both)| 2.0 * one.0.div_duration_f64(*both)).collect();
        gains.sort_by(f64::total_cmp);
        let (pair @ [(_, one, _), (_, two, report)], _) = &runs[runs.len() / 2];
        let mark = |(_, verdict): (Property, &Verdict)| {
            if verdict.holds() {
                '+'
            } else if verdict.witness().is_some() {
                '-'
            } else {
                '?'
            }
        };
        let verdicts: String = report.verdicts().map(mark).collect();
        println!(
            "| {name} {n}, {network} | `{verdicts}` | {without} | {one} | {two} | {:.1} | {:.1} |",
            ratio(pair),
            gains[gains.len() / 2]
        );
    }
}

fn scale() {
    at_scale(&[
        ("token-tree", 31, "p2p"),
        ("token-tree", 15, "mailbox"),
        ("paxos", 5, "mailbox"),
        ("lease", 12, "mailbox"),
        ("commit", 20, "mailbox"),
        ("commit-retry", 6, "p2p"),
        ("commit", 12, "p2p, lossy"),
        ("election", 16, "p2p, lossy"),
        ("chain", 8, "p2p, capacity 64"),
        ("heartbeat", 8, "p2p, capacity 16"),
        ("commit", 20, "mailbox, capacity 64"),
        ("coherence", 10, "mailbox"),
        ("hygiene", 6, "p2p"),
        ("broker", 6, "mailbox, capacity 64"),
        ("saga", 12, "p2p, lossy"),
        ("stealing", 12, "p2p, capacity 32"),
    ]);
}

/// Protocols that no engine was tuned on.
fn clusters() {
    at_scale(&[
        ("pool", 8, "mailbox, capacity 32"),
        ("barrier", 24, "mailbox, capacity 32"),
        ("permits", 5, "p2p, capacity 16"),
        ("shards", 10, "mailbox, capacity 128"),
        ("diffusion", 31, "p2p, lossy"),
    ]);
}

/// How many of the properties that hold get a certificate, which is then accepted.
fn certificates() {
    println!("| Protocol | Certified of proved, at sizes 2, 4 and 8 | Slowest to make | to check |\n|---|---|--:|--:|");
    let checker = Checker::new().timeout(Duration::from_secs(5));
    let mut totals = [0, 0];
    for (name, _) in protocols::ALL[..6].iter().chain(&coordination::ALL) {
        let (mut cells, mut slowest) = (Vec::new(), [Duration::ZERO; 2]);
        // The bad states of these two need more processes.
        let least = if ["token-tree", "election"].contains(name) { 7 } else { 2 };
        for n in [2, 4, 8].into_iter().filter(|&n| n >= least) {
            let (system, bad) = protocol(name, n, P2p);
            let report = bad.iter().cloned().fold(checker.clone(), Checker::never).verify(&system);
            let proved: Vec<Property> =
                report.verdicts().filter(|(_, verdict)| verdict.holds()).map(|(property, _)| property).collect();
            let never = Vec::from_iter(bad.filter(|_| proved.contains(&Property::BadStates)));
            let (making, certificate) = median(1, || checker.certificate_of(&system, &proved, &never).ok());
            let (checking, accepted) =
                median(1, || certificate.as_ref().filter(|made| checker.certify(made, &system).is_ok()));
            let claims = accepted.map_or(0, |made| {
                made.faults().len()
                    + made.unreachable().len()
                    + usize::from(made.claims_progress())
                    + usize::from(made.claims_delivery())
            });
            slowest = if claims == proved.len() { [slowest[0].max(making), slowest[1].max(checking)] } else { slowest };
            totals = [totals[0] + claims, totals[1] + proved.len()];
            cells.push(format!("{claims} of {}", proved.len()));
        }
        println!("| {name} | {} | {:.1?} | {:.1?} |", cells.join(", "), slowest[0], slowest[1]);
    }
    println!("in all: {} of {}", totals[0], totals[1]);
}

fn mailboxes() {
    println!("| System | Least k | Time | States | `verify` |\n|---|--:|--:|--:|--:|");
    for (family, n) in [("philosophers", 16), ("tree", 63), ("neighbours", 20), ("gossip", 8), ("logging", 20)] {
        let checker = Checker::new().only([Property::Sync]).timeout(Duration::from_secs(1));
        let system = Family::system(family, n, Mailbox);
        let (time, report) = median(3, || checker.check(&system));
        println!(
            "| {family} {n} | {:?} | {time:.1?} | {} | {} |",
            report.least_k(),
            states(&report),
            verified(&system)
        );
    }
}

fn networks() {
    println!("| System | Plain | Lossy | Capacity 2 | `bounds` |\n|---|--:|--:|--:|--:|");
    let protocols = [("alternating-bit", 15), ("go-back", 3), ("handshake", 4), ("commit-retry", 3)]
        .map(|(name, n)| (name, n, protocol(name, n, P2p).0));
    let families =
        [("clients", 8), ("philosophers", 8), ("commit", 8)].map(|(name, n)| (name, n, Family::system(name, n, P2p)));
    let checker = Checker::new().timeout(Duration::from_secs(5));
    for (name, n, plain) in protocols.into_iter().chain(families) {
        let verified =
            [plain.clone(), plain.with_loss(true), plain.with_capacity(NonZeroUsize::new(2))].map(|system| {
                let (time, report) = median(3, || checker.verify(&system));
                format!("{time:.1?}; {}", states(&report))
            });
        let (time, bounds) = median(3, || checker.queue_bounds(&plain));
        let known = bounds.queues.iter().filter(|queue| !matches!(queue.bound, Bound::Unknown { .. })).count();
        println!("| {name} {n} | {} | {time:.1?}; {known} of {} |", verified.join(" | "), bounds.queues.len());
    }
}

fn other_networks() {
    println!(
        "| System | Capacity 0 | Unordered | Duplicating | Unordered, duplicating, lossy |\n|---|--:|--:|--:|--:|"
    );
    let protocols = [("alternating-bit", 15), ("go-back", 2), ("handshake", 4), ("commit-retry", 3)]
        .map(|(name, n)| (name, n, protocol(name, n, P2p).0));
    let families =
        [("clients", 8), ("philosophers", 8), ("commit", 8)].map(|(name, n)| (name, n, Family::system(name, n, P2p)));
    let plain = || Network::new(P2p);
    let networks = [
        plain().with_rendezvous(),
        plain().with_disorder(),
        plain().with_duplicates(),
        plain().with_disorder().with_duplicates().with_loss(),
    ];
    let checker = Checker::new().timeout(Duration::from_secs(5));
    for (name, n, system) in protocols.into_iter().chain(families) {
        let verified = networks.each_ref().map(|network| {
            let system = system.with_settings_of(network);
            let (time, report) = median(3, || checker.verify(&system));
            format!("{time:.1?}; {}", states(&report))
        });
        println!("| {name} {n} | {} |", verified.join(" | "));
    }
}

fn liveness() {
    println!("| System | `progress` | `can_reach` and `eventually` |\n|---|--:|--:|");
    let protocols = [("alternating-bit", 15), ("handshake", 4), ("heartbeat", 4), ("commit-retry", 3)]
        .map(|(name, n)| (format!("{name} {n}, lossy"), protocol(name, n, P2p).0.with_loss(true)));
    let families = [("clients", 50), ("philosophers", 6), ("tree", 63), ("commit", 10)]
        .map(|(name, n)| (format!("{name} {n}"), Family::system(name, n, P2p)));
    let checker = Checker::new().timeout(Duration::from_secs(20));
    for (name, system) in protocols.into_iter().chain(families) {
        let first = ProcessId::new(0);
        let at_start = Target::new().and(first, [system.process(first).initial()]);
        let has_final_state =
            system.processes().map(|id| system.process(id)).any(|own| own.states().any(|state| own.is_final(state)));
        let asked = if has_final_state {
            checker.clone().live()
        } else {
            checker.clone().can_reach(at_start.clone()).leads_to(Target::new(), at_start)
        };
        let [progress, liveness] =
            [checker.clone().only([Property::Progress]), asked.only(Property::LIVENESS)].map(|checker| {
                let (time, report) = median(3, || checker.verify(&system));
                format!("{time:.1?}; {}{}", states(&report), if report.all_hold() { "" } else { " (not all holds)" })
            });
        println!("| {name} | {progress} | {liveness} |");
    }
}

/// Copies of a system that do not talk to each other.
fn copies(system: &System, count: usize) -> System {
    let automata = (0..count).flat_map(|copy| {
        let name = move |id| format!("{}.{copy}", system.process(id).name());
        system.processes().map(move |id| {
            let (process, state) = (system.process(id), |state| system.process(id).state_name(state));
            process.transitions().iter().fold(
                ksync::Automaton::new(&name(id), state(process.initial())),
                |automaton, edge| {
                    automaton.transition(
                        state(edge.from),
                        edge.effect.map(|&peer| name(peer), |&label| system.label(label)),
                        state(edge.to),
                    )
                },
            )
        })
    });
    System::builder().semantics(system.semantics()).processes(automata).build().expect("the names are distinct")
}

fn threads() {
    println!(
        "| System | States | Packed bytes each | Other bytes each | 1 thread | 2 threads | Ratio |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (family, n, semantics, off) in [
        ("commit", 50, P2p, None),
        ("commit", 11, P2p, Some(Reduction::FastPath)),
        ("tree", 35, Mailbox, Some(Reduction::Races)),
    ] {
        let (system, checker) = (
            Family::system(family, n, semantics),
            off.into_iter().fold(Checker::new().max_states(2_000_000), Checker::without),
        );
        let run = |threads| median(1, || checker.clone().threads(threads).check(&system).statistics());
        // Pair by pair, since the speed of a shared machine drifts.
        let mut pairs: Vec<_> = (0..3)
            .map(|_| (run(1), run(2).0))
            .map(|((one, cost), two)| (one.div_duration_f64(two), one, two, cost))
            .collect();
        pairs.sort_by(|first, second| first.0.total_cmp(&second.0));
        let (ratio, one, two, cost) = pairs[1];
        let [packed, other] = [cost.packed_bytes, cost.peak_bytes.saturating_sub(cost.packed_bytes)]
            .map(|bytes| bytes as f64 / cost.states as f64);
        let name = format!(
            "{family} {n} {semantics}{}",
            off.map(|off| format!(", without {}", off.name())).unwrap_or_default()
        );
        println!("| {name} | {} | {packed:.1} | {other:.1} | {one:.2?} | {two:.2?} | {ratio:.2} |", cost.states);
    }
}

/// The models are those of the folder `KSYNC_MODELS`, by default the examples.
fn small() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/examples");
    let files = std::fs::read_dir(std::env::var_os("KSYNC_MODELS").map_or(examples, PathBuf::from))
        .expect("a folder of models");
    let models = files.filter_map(|file| std::fs::read_to_string(file.ok()?.path()).ok()?.parse::<System>().ok());
    let models: Vec<System> = models.collect();
    println!("| Call | Cost |\n|---|--:|");
    for (name, call) in [("check", Checker::check as fn(&Checker, &System) -> Report), ("verify", Checker::verify)] {
        let mut times: Vec<Duration> =
            models.iter().map(|system| median(21, || call(&Checker::new(), system)).0).collect();
        times.sort();
        println!("| `{name}` on the median of {} models | {:.0?} |", times.len(), times[times.len() / 2]);
    }

    let mut runner = TestRunner::deterministic();
    let random: Vec<System> =
        (0..5000).map(|_| systems(Shape::new()).new_tree(&mut runner).expect("a system").current()).collect();
    let rate = |name: &str, call: &dyn Fn(&System) -> bool| {
        let (time, yes) = median(3, || random.iter().filter(|system| call(system)).count());
        println!(
            "| {name}, on {} random systems ({yes} pass) | {:.0} calls a second |",
            random.len(),
            random.len() as f64 / time.as_secs_f64()
        );
    };
    rate("`is_k_synchronizable(_, 2)`", &|system| ksync::is_k_synchronizable(system, 2));
    rate("a full check within 1,000 states", &|system| Checker::new().max_states(1000).check(system).all_hold());
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let tables: [(&str, fn()); 14] = [
        ("scale", scale),
        ("clusters", clusters),
        ("certificates", certificates),
        ("protocols", growing_queues),
        ("growth", growth),
        ("exchanges", exchanges),
        ("reductions", reductions),
        ("late", late_reductions),
        ("mailboxes", mailboxes),
        ("networks", networks),
        ("other-networks", other_networks),
        ("liveness", liveness),
        ("threads", threads),
        ("small", small),
    ];
    // `cargo test` runs this too, without `--bench`.
    let is_wanted = |name: &str| {
        words.iter().any(|word| word == "--bench") && (words.len() == 1 || words.iter().any(|word| word == name))
    };
    for (name, table) in tables.into_iter().filter(|table| is_wanted(table.0)) {
        println!("\n## {name}\n");
        table();
    }
}
