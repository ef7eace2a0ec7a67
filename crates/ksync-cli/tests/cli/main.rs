//! The binary, end to end. To accept changed snapshots, run with `INSTA_UPDATE=always`.

mod bad_states;
mod files;
mod limits;
mod liveness;
mod manual;
mod networks;
mod other_networks;
mod reports;
mod signals;
mod spin;
mod verify;

use std::io::Write;
use std::process::{Command, Stdio};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

struct Run {
    code: i32,
    out: String,
    err: String,
}

/// The binary, in the folder of the examples.
fn command(words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ksync"));
    command
        .args(words)
        .current_dir(format!("{ROOT}/docs/examples"))
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &str) -> Run {
    let mut child = command.spawn().unwrap();
    // It may exit without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn ksync(line: &str, input: &str) -> Run {
    finish(&mut command(&line.split(' ').collect::<Vec<_>>()), input)
}

impl Run {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}
