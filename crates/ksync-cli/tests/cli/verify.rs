//! `ksync verify`.

use crate::{Run, ksync};

fn verdicts(run: &Run) -> Vec<String> {
    let json = run.json();
    let verdicts = json.as_object().unwrap().iter().filter_map(|(key, value)| Some((key, value["verdict"].as_str()?)));
    let mut verdicts: Vec<_> = verdicts.map(|(key, verdict)| format!("{key} {verdict}")).collect();
    verdicts.sort();
    verdicts
}

#[test]
fn a_correct_protocol_without_a_k_passes() {
    let run = ksync("verify alternating-bit.fsa --json", "");
    let expected = ["deadlock holds", "delivery holds", "orphan holds", "progress holds", "unspecified holds"];
    assert_eq!((run.code, verdicts(&run)), (0, expected.map(String::from).to_vec()));
    assert_eq!(ksync("check alternating-bit.fsa", "").code, 1);
}

#[test]
fn starvation_beside_a_loop_is_found_and_check_asks_what_it_did() {
    let run = ksync("verify keepalive.txt --json", "");
    let progress = &run.json()["progress"];
    assert_eq!((run.code, &progress["cause"], &progress["process"]), (1, &"starved".into(), &"Client".into()));

    let check = ksync("check keepalive.txt --json", "");
    assert_eq!((check.code, verdicts(&check).len()), (0, 4));
    assert_eq!(ksync("check keepalive.txt --only progress", "").code, 1);

    let replay = ksync("trace - --property progress --system keepalive.txt", &run.out);
    assert!(replay.out.contains("every step fits"), "{}{}", replay.out, replay.err);
}

#[test]
fn pairs_are_bad_together_and_options_are_alternatives() {
    let code = |options| ksync(&format!("verify payment-fixed.fsa {options}"), "").code;
    assert_eq!(code("--never client=done,bank=open"), 0);
    assert_eq!(code("--never client=done --never bank=open"), 1);
    assert_eq!(code("--never client=done,bank=open --never client=done,bank=charging"), 0);
    assert_eq!(code("--never client=done,bank=charg*"), 1);
    assert_eq!(code("--never client=d*,bank=*pen"), 0);
}

#[test]
fn names_may_have_commas_and_stars() {
    let system = ".outputs a,b\n.state graph\nx,y tau *\nz tau z\n.marking x,y\n.end\n";
    let code = |never| ksync(&format!("verify - --never {never}"), system).code;
    assert_eq!([code("a,b=x,y"), code("a,b=*"), code("a,b=z")], [1, 1, 0]);
}

#[test]
fn a_never_that_could_not_fail_is_refused() {
    for (never, cause) in [
        ("client=done,client=waiting", "twice"),
        ("client=dnoe", "dnoe"),
        ("client=x*", "x*"),
        ("client=done,bnak=open", "bnak"),
        ("client=done,", "PROCESS=STATE"),
    ] {
        let run = ksync(&format!("verify payment-fixed.fsa --never {never}"), "");
        assert!(run.code == 2 && run.err.contains(cause), "{never}: {}", run.err);
    }
    assert_eq!(ksync("verify payment-fixed.fsa --only bad_states", "").code, 2);
    assert!(ksync("verify payment-fixed.fsa --only orphan --never client=done", "").err.contains("not checked"));
}

#[test]
fn marked_states_are_bad_in_every_format() {
    for format in ["fsa", "json", "dot", "scm"] {
        let written = ksync(&format!("convert payment.fsa --to {format}"), "").out;
        assert_eq!(
            verdicts(&ksync("verify - --only bad_states --json", &written)),
            ["bad_states violated"],
            "{format}"
        );
    }
}

const CLIENT: &str = ".outputs client\n.state graph\na server ! go b\nb server ! go c\n.marking a\n.end\n";

fn with_server(lines: &str) -> String {
    format!("{CLIENT}.outputs server\n.state graph\n{lines}\n.marking idle\n.end\n")
}

#[test]
fn a_process_in_a_bad_state_is_not_called_done() {
    let out = ksync("verify -", &with_server("idle client ? go panicked\n.bad panicked")).out;
    assert!(out.contains("is over with server in the bad state panicked"), "{out}");
    assert!(out.contains("server has stopped in the bad state panicked"), "{out}");
}

#[test]
fn the_hint_to_accept_a_state_is_not_given_where_that_would_hide_a_bug() {
    let has_hint = |line, server| {
        let out = ksync(line, &with_server(server)).out;
        assert!(out.contains("Witness for deadlock"), "{out}");
        out.contains("Hint")
    };
    assert!(has_hint("verify -", "idle client ? go idle"));
    assert!(!has_hint("verify -", "idle client ? go idle\nidle client ? stop gone"));
    assert!(!has_hint("verify - --lossy", "idle client ? go busy\nbusy client ? go more\nmore client ? go idle"));
}
