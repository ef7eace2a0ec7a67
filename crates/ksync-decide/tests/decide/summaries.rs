//! Protocols that have no k, and whose queues grow.

use ksync_decide::automata::System;
use ksync_decide::automata::msc::{ProcessId, Semantics};
use ksync_decide::{Basis, Checker, Property, Reach, Reduction, Target, Verdict};
use ksync_oracle::protocols::{self, Protocol};
use ksync_oracle::{explore, generate};

use crate::judge::system;
use crate::p2p;

pub fn protocol(name: &str, size: usize) -> (System, Target) {
    let Protocol { model, bad } = protocols::named(name, size);
    let system = system(&model);
    let target = bad.iter().fold(Target::new(), |target, &(process, state)| {
        let process = ProcessId::new(process);
        target.and(process, system.process(process).find_state(&format!("s{state}")))
    });
    (system, target)
}

#[test]
fn textbook_protocols_are_proved_in_both_semantics() {
    let checker = Checker::new()
        .max_states(400_000)
        .without(Reduction::Slicing)
        .without(Reduction::Diagrams)
        .only(Property::SAFETY);
    for (name, size) in [
        ("alternating-bit", 15),
        ("go-back", 5),
        ("handshake", 8),
        ("commit-retry", 5),
        ("chain", 12),
        ("heartbeat", 8),
        ("questions", 1),
    ] {
        let (system, bad) = protocol(name, size);
        for system in [Semantics::P2p, Semantics::Mailbox].map(|semantics| system.with_semantics(semantics)) {
            let report = checker.check(&system);
            assert!(report.all_hold(), "{name}: {report}");
            if bad != Target::new() {
                let outcome = checker.reach(&system, &bad).outcome;
                assert!(
                    matches!(&outcome, Reach::Unreachable(proof) if proof.bases() == [Basis::Summaries]),
                    "{name}: {outcome}"
                );
            }
        }
    }
}

#[test]
fn each_reduction_of_summaries_saves_states() {
    use Reduction::*;
    for (reduction, name, size, semantics) in [
        (Summaries, "go-back", 2, Semantics::P2p),
        (SummaryStubbornSets, "chain", 4, Semantics::P2p),
        (Localisation, "commit-retry", 4, Semantics::P2p),
        (SplitMailboxes, "commit-retry", 3, Semantics::Mailbox),
    ] {
        let (system, bad) = protocol(name, size);
        let checker = Checker::new().max_states(200_000).without(Reduction::AtomicSteps).without(Reduction::Diagrams);
        let [with, without] = [checker.clone(), checker.without(reduction)]
            .map(|checker| checker.reach(&system.with_semantics(semantics), &bad).statistics.states);
        assert!(2 * with < without, "{reduction:?}: {with} states with it, {without} without");
    }
}

#[test]
fn a_list_is_complete_once_it_has_every_control_state_of_a_summary() {
    let Protocol { model, .. } = protocols::ALL[1].1(2);
    let list = Checker::new().control_states(&system(&model));
    assert_eq!(list.completeness().unwrap().bases(), [Basis::Summaries]);
    assert_eq!(list.count(), Some(explore::configurations(&model, 50_000).control_states.len()));
}

#[test]
fn what_no_summary_can_settle_stays_unknown() {
    // B finds equally many messages in two long queues, which no summary can count.
    let system = p2p("A: rec x . {B!m; C!m; x, B!stop; C!stop; end}  C: rec x . {A?m; C!m; x, A?stop; C!stop; B!go; rec y . {C?m; B!m; y, C?stop; B!stop; end}}
                      B: C?go; rec x . {A?m; C?m; x, A?stop; C?stop; end}");
    let report = Checker::new().only(Property::SAFETY).max_states(20_000).check(&system);
    assert!(matches!(report.verdict(Property::Deadlock), Some(Verdict::Unknown(_))), "{report}");
    assert!(!report.growing_queues().is_empty());
}

/// `KSYNC_SYSTEMS=0..100000 cargo test --release -p ksync-decide --all-features --test decide unknown_rate -- --ignored
/// --nocapture`
#[test]
#[ignore = "a measurement"]
fn unknown_rate_on_looping_systems() {
    let (seeds, _) = ksync_oracle::extent(10000, 0);
    let checker = Checker::new().only(Property::SAFETY).timeout(std::time::Duration::from_millis(250)).threads(1);
    let is_unknown = |checker: &Checker, system| {
        checker.check(system).verdicts().any(|(_, verdict)| matches!(verdict, Verdict::Unknown(_)))
    };

    let models = (seeds).map(|seed| (seed, generate::model(&generate::bytes(seed))));
    let looping: Vec<_> =
        models.filter(|(_, model)| model.has_loop()).map(|(seed, model)| (seed, system(&model))).collect();
    let before: Vec<_> = looping
        .iter()
        .filter(|(_, system)| is_unknown(&checker.clone().without(Reduction::Summaries), system))
        .collect();
    let after: Vec<_> = looping.iter().filter(|(_, system)| is_unknown(&checker, system)).collect();
    for (seed, system) in &after {
        println!(
            "seed {seed}: {system:?}\n{}",
            checker
                .check(system)
                .verdicts()
                .filter(|(_, verdict)| matches!(verdict, Verdict::Unknown(_)))
                .map(|(property, _)| property.name())
                .collect::<Vec<_>>()
                .join(" ")
        );
    }
    println!("{} looping systems: {} unknown without summaries, {} with", looping.len(), before.len(), after.len());
    assert!(after.len() <= before.len());
}
