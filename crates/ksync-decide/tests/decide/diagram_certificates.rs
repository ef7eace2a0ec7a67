//! A diagram is accepted for what holds, and for nothing else.

use ksync_decide::automata::System;
use ksync_decide::automata::msc::{ProcessId, Semantics};
use ksync_decide::{Certificate, CertificateError, Checker, Property, Rejection, Target};
use ksync_oracle::model::Model;
use ksync_oracle::{continuations, explore, mishaps};
use serde_json::{Value, json};

use crate::judge::system;
use crate::p2p;
use crate::summaries::protocol;

const PROPERTIES: [Property; 5] =
    [Property::Deadlock, Property::Orphan, Property::Unspecified, Property::Progress, Property::Delivery];

fn check(json: &Value, system: &System) -> Result<(), Rejection> {
    serde_json::from_value::<Certificate>(json.clone()).unwrap().check(system)
}

/// Whether each of the properties holds, where the oracle can tell.
fn truths(model: &Model, limit: usize) -> [Option<bool>; 5] {
    let (seen, possible) = (explore::configurations(model, limit), continuations::possibilities(model, limit));
    let absent = |is_seen: bool| (is_seen || seen.complete).then_some(!is_seen);
    [
        absent(seen.faults.deadlock),
        absent(seen.faults.orphan),
        absent(seen.faults.unspecified),
        possible.progress,
        possible.delivery,
    ]
}

/// Without its list, which would reject many a forgery first.
fn diagram_alone(certificate: &Certificate) -> Value {
    let mut json = json!(certificate);
    json["states"] = json!([]);
    json["evident"] = json!([]);
    json
}

fn claiming_only(mut json: Value, property: Property) -> Value {
    json["faults"] = json!(Vec::from_iter(property.fault().map(|_| property.name())));
    json["diagram"]["progress"] = json!(property == Property::Progress);
    json["diagram"]["delivery"] = json!(property == Property::Delivery);
    json
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer.
#[test]
fn what_is_written_is_accepted_and_no_false_claim_can_be_added() {
    let (seeds, limit) = ksync_oracle::extent(900, 400);
    let (mut diagrams, mut refused) = (0, [0; 6]);
    for seed in seeds {
        let mut model = if seed % 2 == 0 { mishaps::seeded_model(seed) } else { ksync_oracle::any_model(seed) };
        model.all_queues.capacity = if seed % 5 == 0 { Some(5) } else { model.all_queues.capacity };
        let (system, truths) = (system(&model), truths(&model, limit));
        let known = || PROPERTIES.into_iter().zip(truths);
        let holding: Vec<Property> =
            known().filter(|&(_, truth)| truth == Some(true)).map(|(property, _)| property).collect();
        let certificate = match Checker::new().max_states(3000).certificate_of(&system, &holding, &[]) {
            Err(CertificateError::Unknown(_)) => continue,
            other => other.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        assert_eq!(certificate.check(&system), Ok(()), "seed {seed}");
        if certificate.node_count().is_none() {
            continue;
        }

        diagrams += 1;
        let mut json = diagram_alone(&certificate);
        for (at, (property, _)) in known().enumerate().filter(|(_, (_, truth))| *truth == Some(false)) {
            let outcome = check(&claiming_only(json.clone(), property), &system);
            assert!(matches!(outcome, Err(Rejection::NotExcluded(_))), "seed {seed}, {property:?}: {outcome:?}");
            refused[at] += 1;
        }
        let reached = explore::configurations(&model, limit).control_states;
        let control = reached.iter().nth(seed as usize % reached.len()).unwrap();
        let name = |at: usize| system.process(ProcessId::new(at)).name().to_string();
        json["never"] = json!([Value::from_iter(
            control.iter().enumerate().map(|(at, state)| (name(at), json!([format!("s{state}")])))
        )]);
        assert!(check(&json, &system).is_err(), "seed {seed}: {control:?}");
        refused[5] += 1;
    }
    assert!(diagrams > 150 && refused.iter().all(|&count| count >= 5), "{diagrams}, {refused:?}");
}

#[test]
fn only_what_holds_is_accepted_as_evident() {
    let (seeds, limit) = ksync_oracle::extent(2000, 200);
    let mut accepted = [0; 5];
    for seed in seeds {
        let model = if seed % 2 == 0 { mishaps::seeded_model(seed) } else { ksync_oracle::any_model(seed) };
        let (system, truths) = (system(&model), truths(&model, limit));
        let mut json: Value = serde_json::from_str(STORED_EVIDENT).unwrap();
        json["system"] = json!(system);
        for (at, property) in PROPERTIES.into_iter().enumerate() {
            json["evident"] = json!([property.name()]);
            match check(&json, &system) {
                Ok(()) => assert_ne!(truths[at], Some(false), "seed {seed}, {property:?}"),
                Err(rejection) => {
                    assert_eq!(rejection, Rejection::NotEvident(property.name().into()));
                    continue;
                }
            }
            accepted[at] += 1;
        }
    }
    assert!(accepted.iter().all(|&count| count >= 30), "{accepted:?}");
}

#[test]
fn what_is_evident_is_certified_though_no_invariant_is_found() {
    let (raft, two_leaders) = protocol("raft", 6);
    let certificate = Checker::new().max_states(2000).certificate_of(&raft, &PROPERTIES, &[two_leaders]).unwrap();
    assert!(certificate.faults().len() == 3 && certificate.claims_progress() && certificate.claims_delivery());
    assert!(certificate.unreachable().is_empty() && json!(certificate)["version"] == 4);
    assert_eq!(certificate.check(&raft), Ok(()));
}

/// This text must never change: it is what users have stored.
const STORED_EVIDENT: &str = r#"{"version": 4, "faults": [], "never": [], "symbols": [], "queues": [], "states": [],
  "system": {"version": 1, "semantics": "p2p", "processes": [{"name": "A", "initial": "a", "states": ["a"],
    "transitions": [{"from": "a", "kind": "receive", "peer": "B", "message": "m", "to": "a"}]},
    {"name": "B", "initial": "a", "states": ["a"],
    "transitions": [{"from": "a", "kind": "send", "peer": "A", "message": "m", "to": "a"}]}]},
  "evident": ["deadlock", "delivery"]}"#;

#[test]
fn version_4_opens_and_its_other_claims_still_need_an_invariant() {
    let certificate: Certificate = serde_json::from_str(STORED_EVIDENT).unwrap();
    assert_eq!(certificate.check(certificate.system()), Ok(()));
    assert!(certificate.claims_delivery() && !certificate.claims_progress() && certificate.faults().len() == 1);
    for (key, claim) in [("faults", json!(["orphan"])), ("never", json!([{"A": ["a"]}]))] {
        let mut json = json!(certificate);
        json[key] = claim;
        assert!(check(&json, certificate.system()).is_err(), "{key}");
    }
}

#[test]
fn no_branch_can_be_removed() {
    for (name, size, semantics) in [("alternating-bit", 2, Semantics::P2p), ("commit-retry", 2, Semantics::Mailbox)] {
        let (system, bad) = protocol(name, size);
        let system = system.with_semantics(semantics);
        let certificate = Checker::new().certificate_of(&system, &PROPERTIES, &[bad]).unwrap();
        assert!(certificate.claims_progress() && certificate.claims_delivery() && certificate.unreachable().len() == 1);
        assert_eq!(certificate.check(&system), Ok(()));

        let whole = diagram_alone(&certificate);
        let nodes = whole["diagram"]["nodes"].as_array().unwrap().iter().enumerate();
        let branching: Vec<usize> =
            nodes.filter(|(_, node)| node.as_array().unwrap().len() > 1).map(|(at, _)| at).collect();
        assert!(branching.len() > 3);
        for &at in branching.iter().step_by(1 + branching.len() / 20) {
            let mut fewer = whole.clone();
            fewer["diagram"]["nodes"][at].as_array_mut().unwrap().pop();
            assert!(
                matches!(check(&fewer, &system), Err(Rejection::NotInitial | Rejection::LeavesDiagram(_))),
                "{name} {at}"
            );
        }
    }
}

/// This text must never change: it is what users have stored.
const STORED: &str = r#"{"version": 3, "faults": ["deadlock"], "never": [], "queues": [], "states": [],
  "system": {"version": 1, "semantics": "p2p", "processes": [{"name": "A", "initial": "a", "states": ["a", "b"],
    "transitions": [{"from": "a", "kind": "receive", "peer": "B", "message": "m", "to": "a"}]},
    {"name": "B", "initial": "a", "states": ["a"],
    "transitions": [{"from": "a", "kind": "send", "peer": "A", "message": "m", "to": "a"}]}]},
  "symbols": [{"sender": "B", "receiver": "A", "message": "m", "tag": null}],
  "diagram": {"progress": true, "delivery": true, "by_sender": false,
    "variables": [{"process": {"name": "A", "states": ["a"]}},
      {"messages": {"like": 0, "prefix": 1, "tagged": false, "margins": null, "values": [
        {"summary": null, "length": 0},
        {"summary": {"prefix": [0], "last": null, "counts": [], "pairs": []}, "length": 0},
        {"summary": {"prefix": [0], "last": 0, "counts": [], "pairs": [[0, 0]]}, "length": 0}]}},
      {"process": {"name": "B", "states": ["a"]}}],
    "nodes": [[[0, 0]], [[0, 1], [1, 1], [2, 1]], [[0, 2]]]}}"#;

#[test]
fn version_3_opens() {
    let certificate: Certificate = serde_json::from_str(STORED).unwrap();
    assert_eq!(certificate.check(certificate.system()), Ok(()));
    assert!(certificate.claims_progress() && certificate.node_count() == Some(3));
}

#[test]
fn nonsense_is_rejected_without_a_panic() {
    let whole: Value = serde_json::from_str(STORED).unwrap();
    let system = serde_json::from_str::<Certificate>(STORED).unwrap().system().clone();
    let edits = [
        ("/diagram/nodes", json!([])),
        ("/diagram/nodes/0", json!([])),
        ("/diagram/nodes/1", json!([[1, 1], [0, 1]])),
        ("/diagram/nodes/1/2", json!([3, 1])),
        ("/diagram/nodes/1/2", json!([2, 0])),
        ("/diagram/nodes/2/0", json!([0, 9])),
        ("/diagram/variables/0/process/name", json!("B")),
        ("/diagram/variables/0/process/states", json!(["a", "a"])),
        ("/diagram/variables/1", json!({"crashes": {"values": vec![json!({"summary": null, "length": 0}); 3]}})),
        ("/diagram/variables/1/messages/like", json!(1)),
        ("/diagram/variables/1/messages/prefix", json!(0)),
        ("/diagram/variables/1/messages/prefix", json!(2)),
        ("/diagram/variables/1/messages/margins", json!({"few": 1, "many": 3})),
    ];
    for (place, value) in edits {
        let mut json = whole.clone();
        *json.pointer_mut(place).unwrap() = value;
        assert!(matches!(check(&json, &system), Err(Rejection::Malformed(_))), "{place}");
    }
}

#[test]
fn a_state_that_is_passed_through_cannot_be_claimed_unreachable() {
    let system = p2p("A: rec x . B!ping; B?pong; x  B: rec x . A?ping; A!pong; x");
    let mut json = diagram_alone(&Checker::new().certificate_of(&system, &PROPERTIES, &[]).unwrap());
    let (id, listed) = (
        ProcessId::new(1),
        json["diagram"]["variables"].as_array().unwrap().last().unwrap()["process"]["states"].clone(),
    );
    let passed =
        system.process(id).states().find(|&state| json!([system.process(id).state_name(state)]) != listed).unwrap();
    json["never"] = json!([{"B": [system.process(id).state_name(passed)]}]);
    assert!(matches!(check(&json, &system), Err(Rejection::Malformed(_))));
    let target = Target::new().and(id, [passed]);
    assert_eq!(Checker::new().certificate_of(&system, &PROPERTIES, &[target]), Err(CertificateError::Violated));
}
