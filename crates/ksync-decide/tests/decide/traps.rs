//! Tiny systems, each of which exposes one plausible mistake, under every setting of the reductions.

use ksync_decide::{Property, Verdict, is_k_synchronizable};

use crate::judge::checkers;

#[test]
fn every_trap_gets_its_known_answers() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/decide/traps");
    let rows: Vec<Vec<&str>> =
        include_str!("traps/expected.tsv").lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), 2 * (std::fs::read_dir(&folder).unwrap().count() - 1));
    for row in rows {
        let text = std::fs::read_to_string(folder.join(row[0])).unwrap();
        let system = if row[1] == "mailbox" { crate::mailbox(&text) } else { crate::p2p(&text) };
        let least_k: Option<usize> = row[2].parse().ok();
        for k in 1..8 {
            assert_eq!(is_k_synchronizable(&system, k), least_k.is_some_and(|least| least <= k), "{row:?} at {k}");
        }
        for (setting, checker) in checkers(50_000) {
            let known = || Property::SAFETY.iter().zip(&row[3..6]).filter(|(_, expected)| **expected != "?");
            let report = checker.clone().only(known().map(|known| known.0).chain([&Property::Sync])).check(&system);
            assert_eq!(
                (report.least_k(), report.witness(Property::Sync).is_some()),
                (least_k, least_k.is_none()),
                "{row:?} {setting}"
            );
            for (&property, &expected) in known() {
                let verdict = match report.verdict(property).unwrap() {
                    Verdict::Holds(_) => "holds",
                    Verdict::Violated(_) => "violated",
                    Verdict::Unknown(_) => "unknown",
                };
                assert_eq!(verdict, expected, "{property} of {row:?} {setting}");
            }
            if let Ok(count) = row[6].parse() {
                let list = checker.control_states(&system);
                assert_eq!((list.count(), list.completeness().is_ok()), (Some(count), true), "{row:?} {setting}");
            }
        }
    }
}
