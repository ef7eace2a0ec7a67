//! The reductions whose engines start late, each on a system that is out of reach without it.

use std::fmt::Write;
use std::num::NonZeroUsize;

use ksync_decide::automata::System;
use ksync_decide::automata::msc::Semantics;
use ksync_decide::{Bound, Checker, Property, Reach, Reduction, Report, Target, is_k_synchronizable};

use crate::{mailbox, p2p};

const STATES: usize = 12_000;

fn needs(reduction: Reduction, system: &System, properties: &[Property]) -> Report {
    let checker = Checker::new().max_states(STATES).without(Reduction::Diagrams).only(properties);
    let is_definite =
        |report: &Report| report.verdicts().all(|(_, verdict)| verdict.holds() || verdict.witness().is_some());
    assert!(!is_definite(&checker.clone().without(reduction).check(system)), "{reduction:?} is not needed");
    let report = checker.check(system);
    assert!(is_definite(&report), "{reduction:?}: {report}");
    report
}

/// A leader asks its voters, counts their votes in any order, and tells them the result. `last` ends a refusal.
fn commit(voters: usize, last: &str) -> System {
    let mut text = ".outputs leader\n.state graph\n".to_owned();
    let mut broadcast = |from: &str, label: &str, to: &str| {
        for voter in 0..voters {
            let state = |at: usize| {
                [(0, from), (voters, to)]
                    .iter()
                    .find(|end| end.0 == at)
                    .map_or(format!("{label}{at}"), |end| end.1.into())
            };
            writeln!(text, "{} v{voter} ! {label} {}", state(voter), state(voter + 1)).unwrap();
        }
    };
    broadcast("start", "ask", "y0");
    broadcast(&format!("y{voters}"), "commit", "start");
    broadcast(&format!("n{voters}"), last, "start");
    for (count, voter) in (0..voters).flat_map(|count| (0..voters).map(move |voter| (count, voter))) {
        for (from, vote, to) in [("y", "yes", "y"), ("y", "no", "n"), ("n", "yes", "n"), ("n", "no", "n")] {
            writeln!(text, "{from}{count} v{voter} ? {vote} {to}{}", count + 1).unwrap();
        }
    }
    text += ".marking start\n.end\n";
    for voter in 0..voters {
        text += &format!(
            ".outputs v{voter}\n.state graph\nidle leader ? ask asked\nasked leader ! yes willing\nasked leader ! no unwilling\n"
        );
        text += "willing leader ? commit idle\nwilling leader ? abort idle\nunwilling leader ? abort idle\n.marking idle\n.end\n";
    }
    p2p(&text)
}

fn ring(size: usize, cell: impl Fn(usize, usize) -> String) -> String {
    (0..size).map(|at| format!("c{at}: {}  ", cell((at + size - 1) % size, (at + 1) % size))).collect()
}

#[test]
fn symmetric_voters_are_counted_and_not_told_apart() {
    let system = commit(14, "abort");
    for reduction in [Reduction::AtomicSteps, Reduction::Symmetry, Reduction::AtomicStubbornSets] {
        assert!(needs(reduction, &system, &Property::VERIFY[..5]).all_hold());
    }
    assert_eq!(needs(Reduction::UnlabelledBound, &system, &[Property::Sync]).least_k(), Some(1));
}

#[test]
fn late_engines_wait_once_for_the_least_k_and_the_faults() {
    let states = |checker: Checker| checker.check(&commit(10, "abort")).statistics().states;
    let apart = states(Checker::new().only([Property::Sync])) + states(Checker::new().only(Property::SAFETY));
    let together = states(Checker::new());
    assert!(4 * together < 3 * apart, "{together} together, {apart} apart");
}

#[test]
fn the_queues_of_symmetric_voters_are_sized_by_atomic_steps() {
    let system = commit(8, "abort").with_semantics(Semantics::Mailbox);
    let lengths = |checker: Checker| {
        let bounds = checker.max_states(12 * STATES).queue_bounds(&system).queues.into_iter();
        Vec::from_iter(
            bounds.map(|queue| if let Bound::Exactly(length, _) = queue.bound { Some(length) } else { None }),
        )
    };
    assert_eq!(lengths(Checker::new()), [8, 2, 2, 2, 2, 2, 2, 2, 2].map(Some));
    assert!(lengths(Checker::new().without(Reduction::AtomicSteps)).contains(&None));
}

#[test]
fn a_capacity_that_is_never_in_the_way_changes_nothing() {
    let system = commit(9, "abort").with_capacity(NonZeroUsize::new(2));
    let checker = Checker::new().max_states(10 * STATES).without(Reduction::Diagrams);
    assert!(checker.verify(&system).all_hold());
    assert!(!checker.without(Reduction::SpareCapacity).verify(&system).all_hold());
}

#[test]
fn diagrams_see_that_a_mailbox_has_just_enough_room() {
    let system = commit(9, "abort").with_semantics(Semantics::Mailbox).with_capacity(NonZeroUsize::new(9));
    let checker = Checker::new().max_states(6 * STATES).without(Reduction::Relaxation);
    assert!(checker.verify(&system).all_hold());
    assert!(!checker.without(Reduction::SpareCapacity).verify(&system).all_hold());
}

#[test]
fn a_witness_among_symmetric_voters_is_real() {
    let report = Checker::new().max_states(STATES).only([Property::Unspecified]).check(&commit(14, "commit"));
    assert!(report.witness(Property::Unspecified).is_some(), "{report}");

    let system = commit(14, "abort").with_semantics(Semantics::Mailbox);
    let reach = |pairs: [(&str, &str); 2]| {
        Checker::new().max_states(10 * STATES).reach(&system, &Target::named(&system, pairs).unwrap()).outcome
    };
    assert!(matches!(reach([("leader", "n13"), ("v5", "asked")]), Reach::Reached(_)));
    assert!(matches!(reach([("leader", "y14"), ("v5", "unwilling")]), Reach::Unreachable(_)));
}

#[test]
fn what_unbounded_queues_never_reach_bounded_ones_do_not() {
    let system = commit(14, "abort").with_semantics(Semantics::Mailbox).with_capacity(std::num::NonZeroUsize::new(20));
    let target = Target::named(&system, [("leader", "y14"), ("v5", "unwilling")]).unwrap();
    let checker = Checker::new().max_states(20 * STATES).without(Reduction::Diagrams);
    assert!(matches!(checker.reach(&system, &target).outcome, Reach::Unreachable(_)));
    assert!(matches!(checker.without(Reduction::Relaxation).reach(&system, &target).outcome, Reach::Unknown(_)));
}

#[test]
fn a_single_chart_is_analysed_at_once() {
    let peer = |you| format!("{}{}end", format!("{you}!m; ").repeat(2000), format!("{you}?m; ").repeat(2000));
    let report = Checker::new().max_states(2000).check(&p2p(&format!("A: {}  B: {}", peer("B"), peer("A"))));
    assert_eq!((report.all_hold(), report.least_k()), (true, Some(4000)));
}

#[test]
fn mailboxes_may_allow_only_a_part_of_a_single_chart() {
    let cells = |size| ring(size, |left, right| format!("rec x . c{left}!m; c{right}!m; c{left}?m; c{right}?m; x"));
    let least_k = |checker: Checker, system| checker.only([Property::Sync]).check(&system).least_k();
    let small = least_k(Checker::new().without(Reduction::FastPath), mailbox(&cells(4)));
    assert_eq!((small, least_k(Checker::new(), p2p(&cells(4)))), (Some(4), Some(8)));
    assert_eq!(needs(Reduction::SingleChart, &mailbox(&cells(12)), &[Property::Sync]).least_k(), Some(22));
}

#[test]
fn the_least_k_of_pairs_bounds_that_of_mailboxes() {
    let gossip = mailbox(&ring(8, |left, right| {
        format!("rec x . c{left}!m; c{right}!m; {{c{left}?m; c{right}?m; x, c{right}?m; c{left}?m; x}}")
    }));
    assert_eq!(needs(Reduction::PairBound, &gossip, &[Property::Sync]).least_k(), Some(16));
    assert_eq!([15, 16, 17].map(|k| is_k_synchronizable(&gossip, k)), [false, true, true]);
}

/// Clients call a server, and all report to a logger.
fn logging() -> System {
    let each = |text: &dyn Fn(usize) -> String, separator| (0..60).map(text).collect::<Vec<_>>().join(separator);
    p2p(&format!(
        "S: rec x . {{{}}}  L: rec x . {{S?log; x, {}}}  {}",
        each(&|at| format!("c{at}?ask; L!log; c{at}!ok; x"), ", "),
        each(&|at| format!("c{at}?log; x"), ", "),
        each(&|at| format!("c{at}: rec x . S!ask; S?ok; L!log; x"), "  "),
    ))
}

#[test]
fn a_few_processes_can_show_that_there_is_no_k() {
    assert!(needs(Reduction::FewProcesses, &logging(), &[Property::Sync]).witness(Property::Sync).is_some());
}

#[test]
fn calls_and_reports_to_a_mailbox_never_cross() {
    assert_eq!(
        needs(Reduction::Calls, &logging().with_semantics(Semantics::Mailbox), &[Property::Sync]).least_k(),
        Some(1)
    );
}

/// A tree in which each node passes a job down, and reports once both children have, in either order.
fn tree(size: usize, waits_for_both: bool) -> System {
    let node = |at: usize| {
        let (left, right) = (2 * at + 1, 2 * at + 2);
        let (down, up) = at.checked_sub(1).map_or_else(Default::default, |before| {
            (format!("n{}?job; ", before / 2), format!("n{}!done; ", before / 2))
        });
        let second = if waits_for_both || at != 5 { format!("n{left}?done; ") } else { String::new() };
        let gather = format!("{{n{left}?done; n{right}?done; {up}x, n{right}?done; {second}{up}x}}");
        let work = if right < size { format!("n{left}!job; n{right}!job; {gather}") } else { format!("{up}x") };
        format!("n{at}: rec x . {down}{work}  ")
    };
    mailbox(&(0..size).map(node).collect::<String>())
}

#[test]
fn a_mailbox_without_races_is_never_blocked() {
    assert!(needs(Reduction::Races, &tree(31, true), Property::SAFETY).all_hold());
    assert!(
        Checker::new().only([Property::Unspecified]).check(&tree(31, false)).witness(Property::Unspecified).is_some()
    );
}
