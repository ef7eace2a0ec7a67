//! One module for each subcommand.

mod bounds;
mod certify;
mod check;
mod convert;
mod reach;
mod trace;

use clap::CommandFactory;
use ksync::{Network, Semantics};

pub use self::bounds::bounds;
pub use self::certify::certify;
pub use self::check::{check, verify};
pub use self::convert::convert;
pub use self::reach::reach;
pub use self::trace::trace;
use crate::args::Cli;
use crate::exit::{Error, Exit};
use crate::output;

/// The version of every JSON object that is printed. `docs/cli.md` specifies them.
pub const JSON_VERSION: u32 = 1;

pub fn completions(shell: clap_complete::Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ksync", &mut script);
    output::write(None, &String::from_utf8_lossy(&script)).map(|()| Exit::Fine)
}

/// The key `network`, which is there only if the semantics is not all.
fn unless_plain(network: &Network) -> Option<Network> {
    (!network.is_plain()).then(|| network.clone())
}

/// Such as `p2p queues`, with more only if there is more to say.
fn in_short(semantics: Semantics, network: Option<&Network>) -> String {
    network.map_or_else(|| format!("{semantics} queues"), Network::to_string)
}
