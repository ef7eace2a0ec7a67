use std::fs;

use serde_json::json;

use crate::{command, finish, ksync};

#[test]
fn roles_can_be_given_to_files() {
    let folder = tempfile::tempdir().unwrap();
    for (file, label) in [("one.dot", "S!hi()"), ("two.dot", "C?hi()")] {
        fs::write(folder.path().join(file), format!("digraph G {{ 0 -> 1 [label=\"{label}\"] }}")).unwrap();
    }
    let run = |words: &[&str]| finish(command(words).current_dir(&folder), "").code;
    assert_eq!(run(&["check", "C=one.dot", "S=two.dot"]), 0);
    assert_eq!(run(&["reach", "C=one.dot", "S=two.dot", "C=0", "S=1"]), 0);
    assert_eq!(run(&["reach", "C=one.dot", "S=two.dot", "C=1", "S=0"]), 1);
    assert_eq!(run(&["check", "C=one.dot", "S=missing.dot"]), 2);
}

#[test]
fn every_conversion_keeps_the_verdicts() {
    for format in ["fsa", "json", "dot", "scm"] {
        let report = ksync("check - --json", &ksync(&format!("convert key-exchange.txt --to {format}"), "").out).json();
        assert_eq!((&report["k"], &report["deadlock"]["verdict"]), (&json!(4), &json!("holds")), "{format}");
    }
}

#[test]
fn nothing_is_lost_or_half_written() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str, input| finish(command(&line.split(' ').collect::<Vec<_>>()).current_dir(&folder), input);
    fs::write(folder.path().join("old"), "A: end").unwrap();
    assert_eq!(run("convert - --to json -o old", "A: B!").code, 2);
    assert!(run("check old --report ./old", "").err.contains("is an input"));
    assert!(run("convert old --to json -o missing/new", "").err.contains("missing/new: cannot be written"));
    assert_eq!(fs::read_to_string(folder.path().join("old")).unwrap(), "A: end");
    assert_eq!(run("convert - --to json -o old", "B: end").code, 0);
    assert!(fs::read_to_string(folder.path().join("old")).unwrap().contains("\"B\""));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn names_stay_text_in_the_report_the_page_and_the_hint() {
    let name = "<script>'\";-->\x1b[2J";
    let receive = json!({"from": name, "kind": "receive", "peer": name, "message": name, "to": name});
    let send = json!({"from": "0", "kind": "send", "peer": name, "message": name, "to": name});
    let process =
        json!({"name": name, "initial": "0", "states": ["0", name], "accepting": [], "transitions": [send, receive]});
    let system = json!({"version": 1, "semantics": "p2p", "processes": [process]}).to_string();
    let folder = tempfile::tempdir().unwrap();
    let run = finish(
        command(&["check", "-", "--report", "out.html"]).current_dir(&folder).env("CLICOLOR_FORCE", "1"),
        &system,
    );
    let page = fs::read_to_string(folder.path().join("out.html")).unwrap();
    assert!(
        run.code == 1 && !run.out.contains("\x1b[2J") && run.out.contains(r"--accepting '<script>'\''"),
        "{}",
        run.out
    );
    assert!(
        page.contains("<svg")
            && page.contains("At the end")
            && !["<script", "-->", "\x1b", "src=", "href=\"h"].iter().any(|part| page.contains(part))
    );
}
