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
    let receive = json!({"from": name, "kind": "receive", "peer": "client", "message": name, "to": name});
    let send = json!({"from": "0", "kind": "send", "peer": name, "message": name, "to": name});
    let server = json!({"name": name, "initial": name, "transitions": [receive]});
    let client = json!({"name": "client", "initial": "0", "transitions": [send]});
    let system = json!({"version": 1, "semantics": "p2p", "processes": [client, server]}).to_string();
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

#[cfg(target_os = "linux")]
#[test]
fn streams_are_appended_to_links_are_followed_and_inputs_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let shell = |script: &str| {
        let script = format!("ksync() {{ '{}' \"$@\"; }}; {script}", env!("CARGO_BIN_EXE_ksync"));
        let output = std::process::Command::new("sh").args(["-c", &script]).current_dir(&folder).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    shell("echo 'A: end' > model");
    for output in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "log >> log"] {
        let log = shell(&format!("echo earlier > log; ksync convert model --to dot -o {output}; cat log"));
        assert!(log.starts_with("earlier\ndigraph"), "{output}: {log}");
    }

    let through_link =
        "mkdir sub; ln -s new sub/link; ksync convert model --to dot -o sub/link; readlink sub/link; cat sub/new";
    assert!(shell(through_link).starts_with("new\ndigraph"));
    assert!(shell("ln -s loop loop; ksync convert model --to dot -o loop").contains("too many symbolic links"));

    for script in ["ksync convert - --to dot -o model < model", "cat model | ksync check - --report model"] {
        assert!(shell(script).contains("is an input"), "{script}");
    }
    assert!(shell("ksync check model --report out --draw svg -o ./out").contains("the same file"));
    assert_eq!(shell("cat model"), "A: end\n");
}

#[test]
fn a_certificate_is_written_checked_and_tied_to_its_system() {
    let folder = tempfile::tempdir().unwrap();
    let run =
        |line: &str, input: &str| finish(command(&line.split(' ').collect::<Vec<_>>()).current_dir(&folder), input);
    let model = "A: rec x . {B!m; x, B!stop; rec y . {B?m; y, B?stop; end}}  B: rec x . {A!m; x, A!stop; rec y . {A?m; y, A?stop; end}}";

    assert_eq!(run("check - --only deadlock,orphan --certificate faults.json", model).code, 0);
    assert_eq!(run("certify faults.json - --json", model).json()["faults"], json!(["deadlock", "orphan"]));
    assert_eq!(run("reach - A=end B=x --certificate reach.json", model).code, 0);
    assert!(run("certify reach.json -", model).out.contains("no execution gets to A=end B=x"));

    let changed = run("certify faults.json -", &model.replace("B!stop", "B!halt"));
    assert!(changed.code == 1 && changed.out.starts_with("rejected: it is about another system"));
    fs::write(folder.path().join("cut.json"), "{\"version\": 1,").unwrap();
    assert!(run("certify cut.json -", model).err.contains("cut.json: this is not a certificate"));

    assert_eq!(run("check - --only unspecified --max-states 3 --certificate evident.json", model).code, 0);
    assert!(
        run("certify evident.json -", model).out.contains("the automata themselves prove\n- that unspecified holds")
    );

    let too_large = run("reach - A=end B=x --max-states 3 --certificate none.json", model);
    assert!(too_large.code == 0 && too_large.err.contains("no certificate was written, though the verdicts stand"));
    assert!(!folder.path().join("none.json").exists());
}
