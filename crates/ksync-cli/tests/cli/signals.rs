use std::io::{Read, Write};

use crate::command;

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = command(&["convert", "-", "--to", "json"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(format!("A: {} end", "A!m; A?m;".repeat(2000)).as_bytes()).unwrap();
    let mut errors = String::new();
    child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*errors), (Some(0), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_known() {
    let endless = "A: rec x . {B!a; x, B!stop; rec y . {B?a; y, B?stop; end}}  B: rec x . {A!a; x, A!stop; rec y . {A?a; y, A?stop; end}}";
    let mut child = command(&[
        "check",
        "-",
        "--json",
        "--without",
        "summaries",
        "--without",
        "diagrams",
        "--max-states",
        "1000000000",
    ])
    .spawn()
    .unwrap();
    child.stdin.take().unwrap().write_all(endless.as_bytes()).unwrap();
    // After a fifth of a second of processor time, the search is under way.
    let ticks = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.id()))
            .unwrap()
            .split(' ')
            .nth(13)
            .unwrap()
            .parse::<u32>()
            .unwrap()
    };
    while ticks() < 20 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &report["deadlock"]["cause"], &report["unspecified"]["verdict"]),
        (Some(3), &"cancelled".into(), &"holds".into())
    );
}
