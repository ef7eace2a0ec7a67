//! The `ksync` command. `docs/cli.md` is its manual.

mod args;
mod commands;
mod destination;
mod exit;
mod input;
mod late_replies;
mod liveness;
mod output;
mod render;
mod search;
mod states;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::exit::Exit;

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Verify(args) => commands::verify(&args),
        Command::Check(args) => commands::check(&args),
        Command::Reach(args) => commands::reach(&args),
        Command::Bounds(args) => commands::bounds(&args),
        Command::Certify(args) => commands::certify(&args),
        Command::Convert(args) => commands::convert(&args),
        Command::Trace(args) => commands::trace(&args),
        Command::Completions { shell } => commands::completions(shell),
    };
    let exit = outcome.unwrap_or_else(|error| {
        output::error(&error);
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
