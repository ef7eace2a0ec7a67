//! `--live`, `--can-reach`, `--eventually` and `--leads-to`.

use serde_json::json;

use crate::ksync;

#[test]
fn plain_verify_keeps_its_verdicts_and_says_what_it_leaves_out() {
    let run = ksync("verify receipt.fsa", "");
    assert!(run.code == 0 && run.out.lines().last().unwrap().contains("--live"), "{}", run.out);
    assert!(ksync("verify receipt.fsa --json", "").json().get("eventually").is_none());
    assert!(!ksync("verify receipt-fixed.fsa --live", "").out.contains("Not checked"));
}

#[test]
fn each_option_asks_for_its_property_and_all_must_hold() {
    let verdicts = |options: &str| {
        let run = ksync(&format!("verify collision.fsa --json {options}"), "");
        let verdict = |name: &str| run.json()[name]["verdict"].as_str().unwrap_or("-").to_owned();
        format!("{} {} {}", verdict("can_reach"), verdict("eventually"), run.code)
    };
    assert_eq!(verdicts("--live"), "holds violated 1");
    assert_eq!(verdicts("--can-reach left=done,right=done"), "holds - 0");
    assert_eq!(verdicts("--can-reach left=done --can-reach left=ready"), "violated - 1");
    assert_eq!(verdicts("--eventually left=ready"), "- holds 0");
    assert_eq!(verdicts("--leads-to left=yielding right=done --leads-to right=y* left=d*"), "- holds 0");
    assert_eq!(verdicts("--leads-to left=yielding right=done --leads-to left=claimed left=done"), "- violated 1");
}

#[test]
fn a_loop_is_in_the_json_and_replays() {
    let run = ksync("verify receipt.fsa --live --json", "");
    let (report, keys) = (run.json(), ["cause", "loop", "lost"]);
    assert_eq!(keys.map(|key| report["eventually"][key].clone()), [json!("livelock"), json!([3, 4]), json!([2])]);
    assert_eq!(report["can_reach"]["cause"], "out_of_reach");
    assert_eq!(ksync("trace - --property eventually --system receipt.fsa", &run.out).code, 0);
}

#[test]
fn every_form_of_diagram_shows_the_loop() {
    let forms = [
        ("svg", "↻ loop for ever"),
        ("mermaid", "  loop for ever\n"),
        ("plantuml", "\nloop for ever\n"),
        ("dot", "↻ for ever"),
    ];
    for (form, mark) in forms {
        let run = ksync(&format!("verify receipt.fsa --eventually phone=done --draw {form}"), "");
        assert_eq!(run.out.matches(mark).count(), 1, "{}", run.out);
        insta::assert_snapshot!(format!("loop_as_{form}"), run.out);
    }
}

#[test]
fn a_claim_is_never_dropped_in_silence() {
    let left_out = ksync("verify receipt.fsa --live --only deadlock --json", "");
    assert!(left_out.err.contains("`eventually` is not checked"));
    assert_eq!(left_out.json()["not_asked"], json!(["can_reach", "eventually"]));
    assert!(
        ksync("verify - --live", "A: rec x . B!m; x  B: rec x . A?m; x").err.contains("no process has a final state")
    );
    for (options, words) in [
        ("--only eventually", "needs a claim"),
        ("--eventually phone=asleep", "asleep"),
        ("--can-reach phone=done,phone=uploading", "names phone twice"),
        ("--leads-to phone=done", "2 values required"),
    ] {
        let run = ksync(&format!("verify receipt.fsa {options}"), "");
        assert!(run.code == 2 && run.err.contains(words), "{}", run.err);
    }
}
