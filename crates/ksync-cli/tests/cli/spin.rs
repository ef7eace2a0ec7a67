//! With a capacity, the Promela that is written is the system itself. So SPIN must agree about deadlock.

use std::path::Path;
use std::process::Command;

use ksync_oracle::{mishaps, networks};

use crate::ksync;

fn output(folder: &Path, line: &str) -> String {
    let (program, words) = line.split_once(' ').unwrap();
    let output = Command::new(program).args(words.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// `KSYNC_SYSTEMS` makes the run longer.
#[test]
fn spin_agrees_about_deadlock() {
    if Command::new("spin").arg("-V").output().is_err() {
        return assert!(std::env::var_os("KSYNC_REQUIRE_TOOLS").is_none(), "SPIN is not installed");
    }
    let folder = tempfile::tempdir().unwrap();
    let mut counts = [0, 0];
    for seed in ksync_oracle::extent(24, 0).0 {
        let model = if seed % 4 == 0 { networks::seeded_model(seed / 4) } else { mishaps::seeded_model(seed) };
        let (system, capacity) = (model.to_fsa(), model.all_queues.capacity.unwrap_or(1 + seed as usize / 12 % 3));
        let verdict = ksync(&format!("check - --only deadlock --json --capacity {capacity}"), &system).json()["deadlock"]["verdict"].clone();
        let promela = ksync(&format!("convert - --to promela --capacity {capacity}"), &system).out;
        std::fs::write(folder.path().join("model.pml"), &promela).unwrap();
        output(folder.path(), "spin -a model.pml");
        output(folder.path(), "cc -w -DSAFETY -o pan pan.c");
        let report = output(folder.path(), &format!("{} -m2000000 -w18", folder.path().join("pan").display()));

        let is_stuck = report.contains("pan:1: invalid end state");
        assert!(is_stuck || report.contains("errors: 0") && !report.contains("too small"), "seed {seed}: {report}");
        assert_eq!(verdict, if is_stuck { "violated" } else { "holds" }, "seed {seed}:\n{promela}");
        counts[usize::from(is_stuck)] += 1;
    }
    println!("{} without a deadlock, {} with one", counts[0], counts[1]);
    assert!(!counts.contains(&0));
}
