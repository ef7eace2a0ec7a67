//! A certificate is accepted only if it is a proof, and every real configuration lies inside its summary.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use ksync_decide::automata::msc::Semantics;
use ksync_decide::automata::{Fault, System};
use ksync_decide::{Certificate, CertificateError, Checker, Property, Rejection, Target};
use ksync_oracle::generate;
use ksync_oracle::model::{self, Act, Model};
use ksync_oracle::summary::summarise;
use serde_json::{Value, json};

use crate::judge::system;
use crate::p2p;
use crate::summaries::protocol;

fn certificate(system: &System, faults: &[Fault], never: &[Target]) -> Value {
    serde_json::to_value(Checker::new().certificate(system, faults, never).unwrap()).unwrap()
}

fn check(json: &Value, system: &System) -> Result<(), Rejection> {
    serde_json::from_value::<Certificate>(json.clone()).unwrap().check(system)
}

#[test]
fn no_state_and_no_pair_can_be_removed() {
    for (name, size) in [("alternating-bit", 2), ("questions", 1)] {
        let (system, bad) = protocol(name, size);
        let whole = certificate(&system, Fault::ALL, &Vec::from_iter((bad != Target::new()).then_some(bad)));
        assert_eq!(check(&whole, &system), Ok(()));

        let states = whole["states"].as_array().unwrap();
        let mut removed_pairs = 0;
        for (at, state) in states.iter().enumerate().step_by(states.len() / 40) {
            let mut fewer = whole.clone();
            fewer["states"].as_array_mut().unwrap().remove(at);
            assert!(matches!(check(&fewer, &system), Err(Rejection::NotInitial | Rejection::NotInductive { .. })));

            for (queue, summary) in state["queues"].as_array().unwrap().iter().enumerate() {
                for pair in 0..summary["pairs"].as_array().unwrap().len() {
                    let mut fewer = whole.clone();
                    fewer["states"][at]["queues"][queue]["pairs"].as_array_mut().unwrap().remove(pair);
                    assert!(matches!(check(&fewer, &system), Err(Rejection::NotInductive { .. })));
                    removed_pairs += 1;
                }
            }
        }
        assert!(removed_pairs > 20);
    }
}

const STREAM: &str = "A: rec x . {B!m; x, B!stop; end}  B: rec x . {A?m; x, A?stop; end}";

#[test]
fn a_changed_system_is_rejected_even_if_the_certificate_claims_to_be_about_it() {
    let system = p2p(STREAM);
    let mut json = certificate(&system, Fault::ALL, &[]);
    assert_eq!(
        check(&json, &system.with_semantics(Semantics::Mailbox)),
        Err(Rejection::OtherSemantics(Semantics::P2p))
    );

    let changed = [
        STREAM.replace("B!stop; end", "B!stop; B!m; end"),
        STREAM.replace("A?stop", "A?halt"),
        STREAM.replace("A?m; x", "A?m; end"),
    ];
    for changed in changed.map(|text| p2p(&text)) {
        json["system"] = json!(system);
        assert_eq!(check(&json, &changed), Err(Rejection::OtherSystem));
        json["system"] = json!(changed);
        let rejection = check(&json, &changed).unwrap_err();
        assert!(matches!(rejection, Rejection::NotInductive { .. } | Rejection::HasFault { .. }), "{rejection}");
    }
}

#[test]
fn a_false_claim_gets_no_certificate_and_cannot_be_added_to_one() {
    let cases = [
        ("A: B!m; end  B: A?m; A?m; end", Fault::Deadlock, "deadlock"),
        ("A: B!m; end  B: end", Fault::Orphan, "orphan"),
        ("A: B!m; end  B: A?n; end", Fault::Unspecified, "unspecified"),
    ];
    for (text, fault, name) in cases {
        let system = p2p(text);
        assert_eq!(Checker::new().certificate(&system, &[fault], &[]), Err(CertificateError::Violated));

        let mut json = certificate(&system, &[], &[]);
        json["never"] = json!([{"A": ["end"]}]);
        assert!(matches!(check(&json, &system), Err(Rejection::HasBadState { .. })));
        json["never"] = json!([]);
        json["faults"] = json!([name]);
        assert!(matches!(check(&json, &system), Err(Rejection::HasFault { fault: found, .. }) if found == fault));
    }
}

#[test]
fn nonsense_is_rejected_without_a_panic() {
    let system = p2p(STREAM);
    let whole = certificate(&system, Fault::ALL, &[]);
    let edits = [
        ("/queues/0/prefix", json!(0)),
        ("/queues/0/prefix", json!(7)),
        ("/queues", json!([])),
        ("/symbols", json!([])),
        ("/symbols/0/tag", json!("nowhere")),
        ("/states/0/control", json!(["x"])),
        ("/states/1/queues/0/prefix", json!([])),
        ("/states/1/queues/0/counts", json!([[0, 0]])),
    ];
    for (place, value) in edits {
        let mut json = whole.clone();
        *json.pointer_mut(place).unwrap() = value;
        assert!(matches!(check(&json, &system), Err(Rejection::Malformed(_))), "{place}");
    }
}

/// This text must never change: it is what users have stored.
#[test]
fn version_1_opens() {
    let stored = r#"{"version": 1, "faults": ["deadlock"], "never": [{"A": ["b"]}],
      "system": {"version": 1, "semantics": "p2p", "processes": [{"name": "A", "initial": "a", "states": ["a", "b"],
        "transitions": [{"from": "a", "kind": "send", "peer": "A", "message": "m", "to": "a"}]}]},
      "symbols": [{"sender": "A", "receiver": "A", "message": "m", "tag": "a"}],
      "queues": [{"sender": "A", "receiver": "A", "prefix": 1, "tagged": true, "counted": [0], "many": 1}],
      "states": [{"control": ["a"], "queues": []},
        {"control": ["a"], "queues": [{"prefix": [0], "last": null, "counts": [], "pairs": []}]},
        {"control": ["a"], "queues": [{"prefix": [0], "last": 0, "counts": [[0, 1]], "pairs": [[0, 0]]}]}]}"#;
    let certificate: Certificate = serde_json::from_str(stored).unwrap();
    assert_eq!(certificate.check(certificate.system()), Ok(()));
    assert!(
        serde_json::from_str::<Certificate>(&stored.replacen('1', "5", 1))
            .unwrap_err()
            .to_string()
            .contains("version 5")
    );
}

/// Sender, receiver, label, and the state that the sender entered.
type Symbol = (usize, usize, usize, Option<usize>);

fn number(name: &Value) -> usize {
    name.as_str().unwrap().trim_start_matches(['s', 'm']).parse().unwrap()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

/// Walks through up to `limit` real configurations, summarises each by the oracle's definition, and looks it up.
fn assert_real_configurations_lie_inside(model: &Model, json: &Value, limit: usize) -> usize {
    let symbols: Vec<Symbol> = list(&json["symbols"])
        .map(|s| {
            (
                number(&s["sender"]),
                number(&s["receiver"]),
                number(&s["message"]),
                s["tag"].as_str().map(|_| number(&s["tag"])),
            )
        })
        .collect();
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let symbol = |value: &Value| symbols[index(value)];
    let details: BTreeMap<_, _> = list(&json["queues"])
        .map(|q| (model::queue(model.mailbox, number(&q["sender"]), number(&q["receiver"])), q))
        .collect();

    let mut by_key = HashMap::new();
    for state in list(&json["states"]) {
        let (mut shapes, mut pairs) = (BTreeSet::new(), BTreeSet::new());
        for queue in list(&state["queues"]) {
            let counts: BTreeMap<_, _> =
                list(&queue["counts"]).map(|count| (symbol(&count[0]), index(&count[1]))).collect();
            shapes.insert((
                list(&queue["prefix"]).map(symbol).collect::<Vec<_>>(),
                queue["last"].as_u64().map(|_| symbol(&queue["last"])),
                counts,
            ));
            pairs.extend(list(&queue["pairs"]).map(|pair| (symbol(&pair[0]), symbol(&pair[1]))));
        }
        by_key.insert((list(&state["control"]).map(number).collect::<Vec<_>>(), shapes), pairs);
    }

    let start = (model.start(), BTreeMap::<_, Vec<Symbol>>::new());
    let (mut seen, mut frontier) = (HashSet::from([start.clone()]), VecDeque::from([start]));
    while let Some((world, queues)) = frontier.pop_front().filter(|_| seen.len() < limit) {
        let (mut shapes, mut pairs) = (BTreeSet::new(), BTreeSet::new());
        for (name, queue) in queues.iter().filter(|(_, queue)| !queue.is_empty()) {
            let counted: Vec<Symbol> = list(&details[name]["counted"]).map(symbol).collect();
            let summary = summarise(queue, index(&details[name]["prefix"]), &counted, index(&details[name]["many"]));
            shapes.insert((summary.prefix, summary.last, summary.counts));
            pairs.extend(summary.pairs);
        }
        assert!(
            by_key.get(&(world.control.clone(), shapes)).is_some_and(|known| pairs.is_subset(known)),
            "{world:?} in {model:?}"
        );

        for (process, act, next) in model.steps(&world) {
            let mut queues = queues.clone();
            match act {
                Act::Send(to, label) => {
                    let name = model::queue(model.mailbox, process, to);
                    let tag = (details[&name]["tagged"] == true).then_some(next.control[process]);
                    queues.entry(name).or_default().push((process, to, label, tag));
                }
                Act::Receive(from, _) => {
                    queues.get_mut(&model::queue(model.mailbox, from, process)).unwrap().remove(0);
                }
                _ => {}
            }
            if seen.insert((next.clone(), queues.clone())) {
                frontier.push_back((next, queues));
            }
        }
    }
    seen.len()
}

/// `KSYNC_SYSTEMS` makes the run longer.
#[test]
fn every_real_configuration_lies_inside_the_summary() {
    let (seeds, _) = ksync_oracle::extent(600, 0);
    let checker = Checker::new().only(Property::SAFETY).max_states(2000);

    let (mut certified, mut sharpened, mut configurations) = (0, 0, 0);
    for seed in seeds {
        let model = generate::seeded_model(seed);
        let system = system(&model);
        let report = checker.check(&system);
        let faults: Vec<Fault> = report
            .verdicts()
            .filter(|(_, verdict)| verdict.holds())
            .filter_map(|(property, _)| property.fault())
            .collect();
        let certificate = match checker.certificate(&system, &faults, &[]) {
            Err(CertificateError::Unknown(_)) => continue,
            other => other.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        assert_eq!(certificate.check(&system), Ok(()), "seed {seed}");

        let json = json!(certificate);
        configurations += assert_real_configurations_lie_inside(&model, &json, 500);
        certified += 1;
        sharpened += usize::from(
            list(&json["queues"]).any(|queue| queue["tagged"] == true || queue["many"] != 1 || queue["prefix"] != 1),
        );
    }
    println!(
        "{certified} certificates, {sharpened} of them sharpened, with {configurations} real configurations inside"
    );
    assert!(sharpened >= 10);
}
