use serde_json::json;

use crate::{command, finish, ksync};

/// What a user would see of several commands.
fn transcript(commands: &[(&str, &str)]) -> String {
    let one = |(line, input): &(&str, &str)| {
        let run = ksync(line, input);
        let input = if input.is_empty() { String::new() } else { format!(" <<< {input:?}") };
        format!("$ ksync {line}{input}\n{}{}[exit {}]\n\n", run.err, run.out, run.code)
    };
    commands.iter().map(one).collect()
}

#[test]
fn checks() {
    insta::assert_snapshot!(transcript(&[
        ("check philosophers.fsa", ""),
        ("check sliding-window.fsa", ""),
        ("check key-exchange.txt -k 3 --only sync", ""),
        ("check lock.fsa --semantics mailbox --only unspecified,orphan", ""),
        ("check election.scm", ""),
        ("check lock.fsa --max-states 3", ""),
        ("check - --only sync", "A: B!go; rec x . B?m; x  B: rec x . {A!m; x, A?go; end}"),
        ("check - --only deadlock", "C: S!hi; end  S: rec idle . C?hi; idle"),
        ("check - --only deadlock --accepting S=idle", "C: S!hi; end  S: rec idle . C?hi; idle"),
    ]));
}

#[test]
fn reachability() {
    insta::assert_snapshot!(transcript(&[
        ("reach lock.fsa alice=inside bob=waiting", ""),
        ("reach lock.fsa --at alice=inside --at bob=inside", ""),
        ("reach timeout.fsa --list", ""),
        ("reach timeout.fsa --list --max-states 2", ""),
    ]));
}

#[test]
fn traces() {
    insta::assert_snapshot!(transcript(&[
        ("trace -", "a b!x\nb a!y\na b?y\nb a?x\na b!z\n"),
        ("trace - -k 1", "a b!x\nb a!y\na b?y\nb a?x\n"),
        ("trace -", "a b!x\na b!y\nb a?y\nb a?x\n"),
        ("trace - --system hang-up.fsa", "alice bob!bye\n# oops\nalice bob?ack\n"),
        ("trace - --system hang-up.fsa", "alice bob!bye\nbob alice!bye\n"),
        ("trace - --draw mermaid", "a b!x\nb a!y\na b?y\nb a?x\na b!z\n"),
    ]));
}

#[test]
fn errors_and_warnings() {
    insta::assert_snapshot!(transcript(&[
        ("check -", "Client: Sever!hi; end\nServer: end\n"),
        ("check -", ".outputs\n.state graph\nq0 0 ! a\n.marking q0\n.end\n"),
        ("check - --only sync", "A: B!helo; end B: A?hello; end"),
        ("check lock.fsa -k 0", ""),
        ("check lock.fsa --accepting lokc=free", ""),
        ("check lock.fsa --format dot", ""),
        ("check lock.fsa --json --draw svg", ""),
        ("check lock.fsa --only bad_states", ""),
        ("reach lock.fsa alice=insde", ""),
        ("reach lock.fsa", ""),
        ("trace -", "a b?x\n"),
        ("convert timeout.fsa --to scm", ""),
    ]));
}

#[test]
fn json_has_the_promised_keys() {
    let run = ksync("check timeout.fsa --json", "");
    let report = run.json();
    assert_eq!(
        (run.code, &report["semantics"], &report["k"], &report["sync"]["verdict"]),
        (1, &json!("p2p"), &json!(1), &json!("holds"))
    );
    let steps = report["orphan"]["witness"].as_array().unwrap();
    assert_eq!(
        steps[0],
        json!({"process": "client", "kind": "send", "peer": "server", "message": "request", "to": "waiting"})
    );
    assert!(steps.contains(&json!({"process": "client", "kind": "internal", "to": "gave_up"})));
    assert_eq!(steps[report["orphan"]["culprits"][0].as_u64().unwrap() as usize]["message"], "reply");

    let only = ksync("check timeout.fsa --json -k 7 --only deadlock", "");
    assert_eq!((only.code, &only.json()["k"], only.json().get("sync")), (0, &json!(7), None));
    let stopped = ksync("check lock.fsa --json --timeout 0", "");
    assert_eq!(
        (stopped.code, &stopped.json()["k"], &stopped.json()["sync"]["cause"]),
        (3, &json!(null), &json!("timeout"))
    );
    let list = ksync("reach timeout.fsa --list --json", "").json();
    assert_eq!(
        (&list["processes"], &list["control_states"][0], &list["complete"]),
        (&json!(["client", "server"]), &json!(["start", "idle"]), &json!(true))
    );
}

#[test]
fn a_printed_witness_replays() {
    let report = ksync("check lock.fsa --semantics mailbox --json", "").out;
    let replay = ksync("trace - --property unspecified --system lock.fsa --json", &report).json();
    assert_eq!(
        (&replay["semantics"], &replay["replay"]),
        (&json!("mailbox"), &json!({"fits": true, "faults": ["unspecified"]}))
    );
}

#[test]
fn a_bad_state_that_is_reached_is_a_violation() {
    let model = "automaton p : initial : 0 state 0 : to 1 : when true ; bad_states : (automaton p : in 0 : true with a) (automaton p : in 1 : true)";
    let run = ksync("check - --json", model);
    assert_eq!(
        (run.code, &run.json()["bad_states"]["verdict"], &run.json()["unchecked_bad_states"]),
        (1, &json!("violated"), &json!(1))
    );
    assert!(run.err.contains("not checked"));
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        finish(command(&["check", "lock.fsa"]).envs(variables.iter().map(|name| (name, "1"))), "").out.contains('\x1b')
    };
    assert_eq!([&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured), [false, true, false]);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    for line in ["--help", "check --help", "reach --help", "certify --help", "convert --help", "trace --help"] {
        assert!(ksync(line, "").out.contains("Examples:"), "{line}");
    }
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| ksync(&format!("completions {shell}"), "").out.contains("max-states"))
    );
}

#[test]
fn only_an_idle_process_gets_the_hint_to_accept() {
    let hinted = |model: &str| {
        let run = ksync("check - --only deadlock", model);
        assert_eq!(run.code, 1, "{model}");
        run.out.split(" --accepting ").skip(1).map(str::trim).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(hinted("C: S!ask; S?ok; end  S: rec x . C?ask; L!log; C!ok; x  L: rec y . S?log; y"), "S=x L=y");

    let waiting_for_each_other = [
        "C: S!stop; rec w . {S?question; w, S?stopped; end}  S: C?stop; C!question; rec a . {C?note; a, C?answer; end}",
        "A: rec x . B?m; B!m; x  B: rec x . A?m; A!m; x",
        "C: S!ask; rec w . S?ok; S!ask; w  S: C?ask; end",
        "C: S!open; end  S: C?open; rec x . {C?data; x, C?close; end}",
        "C: S!ask; S?ok; end  S: rec x . C?ask; x",
    ];
    assert_eq!(waiting_for_each_other.map(hinted), [""; 5]);
}

#[test]
fn a_fault_is_shown_before_the_want_of_a_k() {
    let correct = "C: S!req; S?a; S!close; S?b; end  S: C!a; C!b; C?req; C?close; end";
    let run = ksync("check -", correct);
    assert!(run.code == 1 && run.out.contains("no bug in the protocol"), "{}", run.out);
    assert!(!ksync("check - --only sync", correct).out.contains("no bug"));

    let faulty = correct.replace("C?close;", "C?close; C?more;");
    let report = ksync("check -", &faulty).out;
    assert!(report.find("Witness for deadlock").unwrap() < report.find("Witness for sync").unwrap());
    assert!(!report.contains("no bug") && ksync("check - --draw mermaid", &faulty).out.contains("Nobody can move"));
}

#[test]
fn bad_states_that_were_not_all_checked_are_unknown() {
    let automaton = "automaton p : initial : 0 state 0 : to 1 : when true ; state 2 : to 1 : when true ; state 1 :";
    let automata = format!("{automaton} to 3 : when true , 0 ? a ; state 3 : bad_states :");
    let (checked, unchecked) = ("(automaton p : in 3 : true)", "(automaton p : in 0 : x > 0)");
    for groups in [format!("{checked} {unchecked}"), unchecked.to_owned()] {
        let run = ksync("check - --only bad_states --json", &format!("{automata} {groups}"));
        assert_eq!((run.code, &run.json()["bad_states"]["cause"]), (3, &json!("not_checked")));
    }
    let whole = ksync("check election.scm --only bad_states --json", "").json();
    assert!(whole["bad_states"]["verdict"] == "holds" && whole["statistics"]["states"].as_u64() > Some(0));
}

#[test]
fn an_unknown_verdict_names_the_fault_and_the_queues_that_grow() {
    let model = "A: rec x . {B!m; x, B!stop; rec y . {B?m; y, B?stop; end}}  B: rec x . {A!m; x, A!stop; rec y . {A?m; y, A?stop; end}}";
    let line = "check - --only orphan --without summaries --max-states 500";
    assert!(ksync(line, model).out.contains("ruled out: orphan.\nThe queues that grow: from A to B, from B to A."));
    assert_eq!(
        ksync(&format!("{line} --json"), model).json()["growing_queues"][0],
        json!({"sender": "A", "receiver": "B"})
    );
}
