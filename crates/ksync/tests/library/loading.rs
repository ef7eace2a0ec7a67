//! Reports, read back.

use ksync::testing::proptest::prelude::*;
use ksync::testing::{Shape, systems};
use ksync::{Checker, LoadError, Property, Report, Semantics, System, Target};
use serde_json::Value;

use crate::examples::example;

/// Without the time, which need not survive to the last digit.
fn timeless(mut json: Value) -> Value {
    json["statistics"]["seconds"] = Value::Null;
    json
}

fn assert_loads_whole(text: &str, system: &System) -> Report {
    let report = Report::from_json(text, system).unwrap_or_else(|error| panic!("{error}: {text}"));
    assert_eq!(timeless(serde_json::to_value(&report).unwrap()), timeless(serde_json::from_str(text).unwrap()));
    report
}

/// The stored texts must not be edited.
#[test]
fn reports_of_the_first_release_load_whole() {
    for (file, text) in include_str!("released/reports.tsv").lines().filter_map(|line| line.split_once('\t')) {
        assert_ne!(assert_loads_whole(text, &example(file)).verdicts().count(), 0);
    }
}

#[test]
fn every_report_loads_whole() {
    let config = ProptestConfig {
        cases: 300,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    proptest!(config, |(system in systems(Shape::new()), k in 0..3_usize)| {
        let checker = Checker::new().max_states(300).never(Target::new()).only(Property::every());
        let report = if k == 0 { checker } else { checker.k(k) }.check(&system);
        let loaded = assert_loads_whole(&serde_json::to_string(&report).unwrap(), &system);
        for (property, verdict) in report.verdicts() {
            prop_assert_eq!(verdict.witness().map(|witness| witness.violation()), loaded.witness(property).map(|witness| witness.violation()));
        }
    });
}

#[test]
fn a_report_that_does_not_fit_is_refused() {
    let system = example("hang-up.fsa");
    let json = serde_json::to_value(Checker::new().only([Property::Deadlock]).check(&system)).unwrap();
    let load = |change: fn(&mut Value), system: &System| {
        let mut json = json.clone();
        change(&mut json);
        Report::from_json(&json.to_string(), system).unwrap_err()
    };
    assert_eq!(load(|_| {}, &example("hang-up-fixed.fsa")), LoadError::DoesNotShow(Property::Deadlock));
    assert!(matches!(load(|_| {}, &example("lock.fsa")), LoadError::DoesNotReplay(Property::Deadlock, _)));
    assert_eq!(load(|json| json["version"] = 2.into(), &system), LoadError::LaterVersion(2));
    assert_eq!(
        load(|json| json["deadlock"]["culprits"][0] = 99.into(), &system),
        LoadError::DoesNotShow(Property::Deadlock)
    );
    assert!(matches!(load(|json| json["deadlock"] = 1.into(), &system), LoadError::Malformed(_)));
}

#[test]
fn names_parse() {
    assert!(Property::every().all(|property| property.to_string().parse() == Ok(property)));
    assert_eq!(
        ["mailbox", "p2p", "tcp"].map(|name| name.parse().ok()),
        [Some(Semantics::Mailbox), Some(Semantics::P2p), None]
    );
    assert!("liveness".parse::<Property>().unwrap_err().to_string().contains("progress"));
}
