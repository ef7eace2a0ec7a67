//! Systems that only the search on decision diagrams settles, and engines that run at the same time.

use std::num::NonZeroUsize;

use ksync_decide::automata::System;
use ksync_decide::automata::msc::Semantics;
use ksync_decide::{Basis, Checker, Property, Reason, Reduction, Report, Verdict};

use crate::p2p;
use crate::summaries::protocol;

const ECHO: &str = include_str!("../../../../docs/examples/echo.fsa");

fn is_definite(report: &Report) -> bool {
    report.verdicts().all(|(_, verdict)| !matches!(verdict, Verdict::Unknown(_)))
}

fn with_places(system: &System, capacity: usize) -> System {
    system.with_capacity(NonZeroUsize::new(capacity))
}

#[test]
fn many_processes_and_mailboxes_with_many_senders_need_diagrams() {
    for (name, size, semantics, reduction) in [
        ("token-tree", 11, Semantics::P2p, Reduction::Diagrams),
        ("lease", 10, Semantics::Mailbox, Reduction::UnorderedSenders),
    ] {
        let system = protocol(name, size).0.with_semantics(semantics);
        let checker = Checker::new().max_states(200_000);
        let report = checker.verify(&system);
        assert!(report.all_hold(), "{name}: {report}");
        assert!(
            report
                .verdicts()
                .any(|(_, verdict)| matches!(verdict, Verdict::Holds(proof) if proof.bases() == [Basis::Diagram]))
        );
        assert!(!is_definite(&checker.without(reduction).max_states(50_000).verify(&system)), "{name}");
    }
}

#[test]
fn the_cost_of_a_proof_does_not_depend_on_the_capacity() {
    let (chain, _) = protocol("chain", 6);
    let [some, many] =
        [1000, 1_000_000].map(|capacity| Checker::new().max_states(100_000).verify(&with_places(&chain, capacity)));
    assert!(some.all_hold() && many.all_hold(), "{some}");
    assert_eq!(some.statistics().states, many.statistics().states);
}

#[test]
fn a_deadlock_of_full_queues_is_drawn_as_loops_with_counts() {
    let echo = p2p(ECHO);
    let report = Checker::new().only([Property::Deadlock]).verify(&with_places(&echo, 500));
    let witness = report.witness(Property::Deadlock).unwrap();
    assert_eq!(witness.execution().end().queued().count(), 1000);
    let drawing = witness.to_string();
    assert!(
        drawing.contains("500 times in all") && !drawing.contains('⋮') && drawing.lines().count() < 25,
        "{drawing}"
    );
}

#[test]
fn a_fair_loop_in_which_every_process_takes_part_is_found() {
    let (tree, both_use_it) = protocol("token-tree", 9);
    let checker = Checker::new().only([Property::Eventually]).eventually(both_use_it);
    let report = checker.verify(&tree);
    assert!(report.witness(Property::Eventually).is_some(), "{report}");
    assert!(!is_definite(&checker.without(Reduction::Diagrams).max_states(50_000).verify(&tree)));
}

#[test]
fn a_mailbox_that_many_senders_fill_is_still_read() {
    let system = with_places(&protocol("broker", 3).0.with_semantics(Semantics::Mailbox), 64);
    let report = Checker::new().max_states(200_000).verify(&system);
    assert!(report.all_hold(), "{report}");
}

#[test]
fn a_search_on_diagrams_keeps_to_the_limit_on_memory() {
    let (system, _) = protocol("token-tree", 31);
    let report = Checker::new().max_memory(1 << 20).only([Property::Progress]).verify(&system);
    assert!(
        matches!(report.verdict(Property::Progress), Some(Verdict::Unknown(unknown)) if unknown.reason == Reason::MemoryLimit)
    );
    assert!(report.statistics().peak_bytes < 3 << 20, "{}", report.statistics().peak_bytes);
}

#[test]
fn rounds_give_the_same_verdicts_witnesses_and_counts_on_any_number_of_threads() {
    let systems = [
        protocol("token-tree", 12).0,
        protocol("election", 12).0.with_loss(true),
        with_places(&protocol("heartbeat", 4).0, 12),
    ];
    for system in systems {
        let [one, two, many] = [1, 2, 5].map(|threads| {
            let report = Checker::new().threads(threads).verify(&system);
            assert!(is_definite(&report), "{report}");
            (report.verdicts().map(|(_, verdict)| verdict.clone()).collect::<Vec<_>>(), report.statistics().states)
        });
        assert!(one.1 > 2000, "{} states start no round", one.1);
        assert_eq!((&one, &one), (&two, &many));
    }
}

#[test]
fn a_list_of_control_states_stays_whole_while_the_search_for_k_runs_beside_it() {
    let cell = |at: usize| {
        let [left, right] = [4, 1].map(|step| format!("C{}", (at + step) % 5));
        format!("C{at}: rec x . {left}!e; {right}!e; {{{left}?e; {right}?e; x, {right}?e; {left}?e; x}} ")
    };
    let ring = crate::mailbox(&(0..5).map(cell).collect::<String>());
    for checker in [Checker::new().threads(1), Checker::new().threads(2), Checker::new().max_states(usize::MAX)] {
        assert_eq!(checker.control_states(&ring).count(), Some(3124));
    }
}

#[test]
fn a_reader_that_can_always_get_to_take_each_message_needs_no_search() {
    let (raft, _) = protocol("raft", 4);
    let report = Checker::new().only([Property::Delivery]).verify(&raft.with_semantics(Semantics::Mailbox));
    assert!(report.all_hold() && report.statistics().states == 0, "{report}");
    // Its own step may have to wait.
    let echo = with_places(&p2p(ECHO), 1);
    assert!(Checker::new().only([Property::Delivery]).verify(&echo).witness(Property::Delivery).is_some());
}
