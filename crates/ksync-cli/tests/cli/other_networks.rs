//! Rendezvous, disorder, duplicates, deferred messages and crashes, through every command.

use serde_json::json;

use crate::ksync;

const OVERTAKEN: &str = "verify valve.fsa --never controller=sure,valve=flowing --only bad_states";
const COPIED: &str = "verify valve-fixed.fsa --duplicating --never controller=sure,valve=flowing --only bad_states";
const CRASHED: &str = "verify follower.fsa --only deadlock";
const HANDED_OVER: &str = "reach lookup.fsa caller=returned";

/// The second request has to wait until the first is done.
const DEFERRING: &str = ".outputs a\nx b ! late y\ny b ! early z\n.marking x\n.end
    .outputs b\nx a ? early y\ny a ? late z\n.marking x\n.defer x late\n.end";

/// A client takes the first of two answers.
const RACING: &str =
    "C: A!ask; B!ask; {A?answer; end, B?answer; end}  A: C?ask; C!answer; end  B: C?ask; C!answer; end";

#[test]
fn every_form_of_diagram_shows_what_the_network_did() {
    let cases = [
        (OVERTAKEN, "", "overtakes open"),
        (COPIED, "", "copy"),
        (CRASHED, "", "crash"),
        (HANDED_OVER, "", "rendezvous"),
        ("reach - b=z", DEFERRING, "deferred in x"),
    ];
    for (line, input, remark) in cases {
        for form in ["svg", "mermaid", "plantuml", "dot"] {
            assert!(ksync(&format!("{line} --draw {form}"), input).out.contains(remark), "{line} as {form}");
        }
        assert!(ksync(line, input).out.contains(&remark.replace("rendezvous", "in one step")), "{line}");
    }
}

#[test]
fn a_witness_replays_on_the_network_of_its_report() {
    for (line, file) in [(OVERTAKEN, "valve"), (COPIED, "valve-fixed"), (CRASHED, "follower"), (HANDED_OVER, "lookup")]
    {
        let report = ksync(&format!("{line} --json"), "").out;
        let replay = ksync(&format!("trace - --json --system {file}.fsa"), &report);
        assert_eq!((replay.code, &replay.json()["replay"]["fits"]), (0, &json!(true)), "{line}");
        assert_ne!(ksync("trace -", &report).code, 2, "{line}");
    }
    assert_eq!(ksync(&format!("{CRASHED} --json"), "").json()["deadlock"]["crashes"], json!([2]));
    assert_eq!(ksync(&format!("{COPIED} --json"), "").json()["bad_states"]["copies"].as_array().map(Vec::len), Some(1));
}

#[test]
fn a_trace_fits_only_what_its_network_allows() {
    let reason = |options: &str, steps| {
        ksync(&format!("trace - --json --system {options}"), steps).json()["replay"]["reason"].to_string()
    };
    let crashes = "leader follower!entry\nfollower leader?entry\nfollower crash\nfollower leader!restarted";
    assert_eq!(reason("follower-fixed.fsa", crashes), "null");
    assert!(reason("follower-fixed.fsa --max-crashes 0", crashes).contains("no further crash"));
    assert!(
        reason("follower-fixed.fsa", "leader follower!entry\nfollower leader?entry\nfollower leader!restarted")
            .contains("no such")
    );
    assert!(reason("lookup.fsa", "goroutine caller!address@results").contains("nobody receives"));
    assert!(reason("lookup.fsa", "goroutine caller!address@results\ncaller tau").contains("has to be received first"));
}

#[test]
fn proofs_are_certified_on_their_own_network() {
    let proof = tempfile::NamedTempFile::new().unwrap();
    let path = proof.path().display();
    for system in [
        "valve-fixed.fsa",
        "follower-fixed.fsa --max-crashes 2",
        "lookup-fixed.fsa",
        "payment-fixed.fsa --duplicating",
        "-",
    ] {
        assert_eq!(
            ksync(&format!("verify {system} --only deadlock --certificate {path}"), DEFERRING).code,
            0,
            "{system}"
        );
        assert_eq!(ksync(&format!("certify {path} {system}"), DEFERRING).code, 0, "{system}");
        assert_eq!(ksync(&format!("certify {path} {system} --lossy"), DEFERRING).code, 1, "{system}");
    }
}

#[test]
fn bounds_count_a_whole_unordered_queue_and_nothing_in_a_rendezvous() {
    assert!(ksync("bounds valve.fsa", "").out.contains("controller:valve  holds at most 2"));
    assert!(ksync("bounds lookup.fsa", "").out.contains("results  is always empty"));
    assert!(ksync("bounds valve-fixed.fsa --duplicating", "").out.contains("valve:controller  can grow without end"));
}

#[test]
fn options_override_the_file_unless_that_is_a_contradiction() {
    let report = ksync("verify valve.fsa --capacity 3 --duplicating --json", "").json();
    let expected = json!({"semantics": "p2p", "capacity": 3, "lossy": false, "channels": [],
        "unordered": true, "duplicating": true, "max_crashes": null});
    assert_eq!(report["network"], expected);
    for (line, cause) in
        [("lookup.fsa --lossy", "channel `results` has capacity 0"), ("valve.fsa --capacity 0", "cannot be unordered")]
    {
        let run = ksync(&format!("verify {line}"), "");
        assert!(run.code == 2 && run.err.contains(cause), "{}", run.err);
    }
    assert!(ksync("verify valve.fsa --max-crashes 1", "").err.contains("changes nothing"));
}

#[test]
fn ignoring_is_suggested_only_where_it_mends_everything() {
    let run = ksync("verify -", RACING);
    assert!(run.code == 1 && run.out.contains("to C: .ignore end answer"), "{}", run.out);
    assert!(!ksync("verify - --never C=end", RACING).out.contains(".ignore"));
    assert!(!ksync("verify -", "A: B!one; B!two; end  B: A?one; end").out.contains(".ignore"));
}

#[test]
fn a_context_of_mpstk_is_judged_with_queues_unless_asked_otherwise() {
    const CROSSING: &str = "s[a]: b(+){x . b&{y}}, s[b]: a(+){y . a&{x}}";
    let (queued, synchronous) = (ksync("verify -", CROSSING), ksync("verify - --capacity 0", CROSSING));
    assert_eq!((queued.code, synchronous.code), (0, 1));
    assert!(queued.out.contains("--capacity 0") && queued.err.is_empty() && !synchronous.out.contains("mpstk"));
}

#[test]
fn a_message_that_nobody_took_from_a_shared_channel_names_no_reader() {
    const POOL: &str = ".channel jobs\n.outputs boss\nx jobs ! one y\ny jobs ! two z\n.marking x\n.end
        .outputs ann\nx jobs ? three y\n.marking x\n.accepting x\n.end  .outputs bob\nx jobs ? one y\n.marking x\n.end";
    let witness = &ksync("verify - --only orphan --json", POOL).json()["orphan"]["witness"];
    let sends = witness.as_array().unwrap().iter().filter(|step| step["kind"] == "send");
    assert_eq!(sends.map(|step| &step["peer"]).collect::<Vec<_>>(), ["bob", "boss"]);
    assert!(ksync("verify - --only orphan", POOL).out.contains("boss sends two@jobs (not received)"));
}
