//! The protocols of `docs/examples`, each with its verdicts.

use std::path::PathBuf;

use ksync::Property::{Deadlock, Orphan, Sync, Unspecified};
use ksync::Semantics::{Mailbox, P2p};
use ksync::{Checker, Property, Reach, System, Target};

fn folder() -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../docs/examples"].iter().collect()
}

pub fn example(file: &str) -> System {
    std::fs::read_to_string(folder().join(file)).unwrap().parse().unwrap()
}

/// Each has a bug, which violates these, and a file with `-fixed` in its name.
const ON_NETWORKS: [(&str, &[Property]); 4] = [
    ("receipt", Property::LIVENESS),
    ("lookup", &[Deadlock, Property::Progress]),
    ("valve", &[Property::BadStates]),
    ("follower", &[Deadlock, Property::Progress]),
];

#[test]
fn each_bug_on_another_network_has_its_fix() {
    let violated = |file: String| {
        let system = example(&file);
        let left_open = Target::named(&system, [("controller", "sure"), ("valve", "flowing")]);
        let checker = left_open.into_iter().fold(Checker::new(), Checker::never);
        let report = if file.starts_with("receipt") { checker.live() } else { checker }.verify(&system);
        report.verdicts().filter(|(_, verdict)| !verdict.holds()).map(|(property, _)| property).collect::<Vec<_>>()
    };
    for (name, expected) in ON_NETWORKS {
        assert_eq!(
            (violated(format!("{name}.fsa")), violated(format!("{name}-fixed.fsa"))),
            (expected.to_vec(), vec![])
        );
    }
}

#[test]
fn each_has_its_verdicts() {
    let expected: &[(_, _, _, &[Property])] = &[
        ("alternating-bit.fsa", P2p, None, &[Sync]),
        ("batches.txt", P2p, None, &[Sync]),
        ("echo.fsa", P2p, None, &[Sync]),
        ("keepalive.txt", P2p, Some(1), &[]),
        ("payment.fsa", P2p, None, &[Sync, Orphan]),
        ("payment-fixed.fsa", P2p, None, &[Sync]),
        ("collision.fsa", P2p, Some(2), &[]),
        ("election.scm", P2p, Some(2), &[]),
        ("hang-up.fsa", P2p, Some(1), &[Deadlock, Unspecified]),
        ("hang-up-fixed.fsa", P2p, Some(2), &[]),
        ("key-exchange.txt", P2p, Some(4), &[]),
        ("lock.fsa", P2p, Some(1), &[]),
        ("lock.fsa", Mailbox, Some(1), &[Deadlock, Unspecified]),
        ("log-shipping.fsa", P2p, Some(1), &[]),
        ("philosophers.fsa", P2p, Some(1), &[Deadlock]),
        ("requests.scm", P2p, Some(2), &[]),
        ("sliding-window.fsa", P2p, None, &[Sync]),
        ("timeout.fsa", P2p, Some(1), &[Orphan]),
        ("two-phase-commit.fsa", P2p, Some(1), &[]),
        ("two-phase-commit.fsa", Mailbox, Some(1), &[]),
    ];
    for file in std::fs::read_dir(folder()).unwrap().map(|file| file.unwrap().file_name()) {
        let is_on_a_network = ON_NETWORKS.iter().any(|(name, _)| file.to_string_lossy().starts_with(name));
        assert!(is_on_a_network || expected.iter().any(|row| file == row.0), "{file:?} has no verdicts");
    }
    for &(file, semantics, least_k, violated) in expected {
        let system = example(file).with_semantics(semantics);
        let report = Checker::new().check(&system);
        assert_eq!((report.least_k(), system.lints()), (least_k, vec![]), "{file}");
        for (property, verdict) in report.verdicts() {
            assert!(
                if violated.contains(&property) { verdict.witness().is_some() } else { verdict.holds() },
                "{file}: {property} {verdict}"
            );
        }
    }
}

#[test]
fn their_invariants_hold() {
    let reach = |file, pairs: [(&str, &str); 2]| {
        let system = example(file);
        Checker::new().reach(&system, &Target::named(&system, pairs).unwrap()).outcome
    };
    assert!(matches!(reach("lock.fsa", [("alice", "inside"), ("bob", "inside")]), Reach::Unreachable(_)));
    assert!(matches!(
        reach("two-phase-commit.fsa", [("left", "committed"), ("right", "aborted")]),
        Reach::Unreachable(_)
    ));
    assert!(matches!(reach("two-phase-commit.fsa", [("left", "committed"), ("right", "willing")]), Reach::Reached(_)));
}
