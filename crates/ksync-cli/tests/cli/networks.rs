//! `--capacity`, `--lossy`, named channels, `--at-most` and `ksync bounds`.

use serde_json::json;

use crate::ksync;

const PIPES: &str = "A: B!d; B!d; B!d; B?d; B?d; B?d; end  B: A!d; A!d; A!d; A?d; A?d; A?d; end";
const REQUEST: &str = "A: B!ask; B?ok; end  B: A?ask; A!ok; end";

#[test]
fn a_deadlock_says_who_waits_on_which_full_queue() {
    let run = ksync("verify - --capacity 2 --json", PIPES);
    assert_eq!((run.code, &run.json()["network"]["capacity"]), (1, &json!(2)));
    assert_eq!(
        run.json()["deadlock"]["full_queues"],
        json!([{"process": "A", "queue": "A:B"}, {"process": "B", "queue": "B:A"}])
    );
    assert_eq!(ksync("verify - --capacity 3", PIPES).code, 0);
    assert_eq!(ksync("verify - --capacity many", PIPES).code, 2);
}

#[test]
fn a_lost_message_is_shown_and_replays() {
    assert!(ksync("check - --lossy", REQUEST).out.contains("A sends ask to B (lost)"));
    assert!(ksync("check - --lossy --draw svg", REQUEST).out.contains("ask (lost)</text>"));
    let report = ksync("check - --lossy --json", REQUEST);
    assert_eq!(report.json()["deadlock"]["lost"], json!([0]));

    let system = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&system, REQUEST).unwrap();
    let replay = ksync(&format!("trace - --json --system {}", system.path().display()), &report.out);
    assert_eq!((replay.code, &replay.json()["replay"]), (0, &json!({"fits": true, "faults": ["deadlock"]})));
    assert_eq!(replay.json().get("least_k"), None);
}

#[test]
fn every_command_names_its_network() {
    for command in ["check -", "verify -", "reach - A=1", "reach - --list", "bounds -"] {
        let line = format!("{command} --lossy --capacity 4");
        assert!(ksync(&line, REQUEST).out.contains("lossy p2p queues of at most 4 messages"), "{command}");
        let network = json!({"semantics": "p2p", "capacity": 4, "lossy": true, "channels": []});
        assert_eq!(ksync(&format!("{line} --json"), REQUEST).json()["network"], network, "{command}");
    }
    assert!(ksync("convert - --to dot --lossy", REQUEST).err.contains("the format has no loss"));
    assert!(ksync("convert - --to fsa --lossy", REQUEST).out.starts_with(".network p2p lossy\n"));
    assert!(ksync("convert - --to scm --lossy", REQUEST).out.contains("lossy : 0, 1"));
}

#[test]
fn where_sync_is_not_defined_a_plain_check_says_so_and_passes() {
    let run = ksync("check - --capacity 1", REQUEST);
    assert!(run.code == 0 && run.out.contains("There is no verdict on sync"));
    let report = ksync("check - --capacity 1 --json", REQUEST).json();
    assert_eq!(
        (report.get("sync"), &report["least_k"], &report["not_defined"]),
        (None, &json!(null), &json!(["sync"]))
    );
    for asking in ["-k 1", "--only sync"] {
        let run = ksync(&format!("check - --capacity 1 --json {asking}"), REQUEST);
        assert_eq!((run.code, &run.json()["sync"]["cause"]), (3, &json!("not_defined")));
    }
}

#[test]
fn a_queue_has_a_least_bound_or_a_loop() {
    let run = ksync("bounds - --json", "A: B!m; B!m; B!m; end  B: A?m; rec x . C!m; x  C: rec x . B?m; x");
    let queues = &run.json()["queues"];
    assert_eq!((run.code, &queues[0]["queue"], &queues[0]["at_most"]), (1, &json!("A:B"), &json!(3)));
    assert_eq!((&queues[1]["at_most"], &queues[1]["bounded"]["loop"]), (&json!(null), &json!([2])));

    let codes =
        ["A:B=3", "A:B=2", "A:C=2", "A:B"].map(|limit| ksync(&format!("verify - --at-most {limit}"), PIPES).code);
    assert_eq!(codes, [0, 1, 2, 2]);
}
