//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use ksync::format::Format;
use ksync::{Checker, Property, Reduction, Semantics};

/// Proves protocols of communicating automata right for unbounded queues, or shows how they go wrong.
#[derive(Debug, Parser)]
#[command(
    name = "ksync",
    version,
    after_help = "\
Examples:
  ksync verify protocol.fsa                 is it right? deadlocks, starvation, unread messages, bad states
  ksync check protocol.fsa                  the least k, deadlocks, orphans, unspecified receptions
  ksync reach protocol.fsa a=open b=closed  can a be open while b is closed?
  ksync bounds protocol.fsa                 how long can each queue get?
  ksync convert protocol.scm --to dot
  ksync trace run.log --system protocol.fsa

Exit codes: 0 all holds, 1 something is violated, 2 bad input, 3 something is unknown."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Prove that no process or message can get stuck for good and that no bad state is reached, or show how
    #[command(after_help = "\
Examples:
  ksync verify protocol.fsa
  ksync verify lock.fsa --never alice=inside,bob=inside
  ksync verify protocol.fsa --capacity 2 --lossy
  ksync verify protocol.fsa --lossy --live
  ksync verify lock.fsa --leads-to alice=waiting alice=inside
  ksync verify protocol.fsa --unordered --duplicating --max-crashes 1
  ksync verify raft.json --never 'a=leader_*,b=leader_*' --never a=crashed --report out.html

Exit codes: 0 all holds, 1 something is violated, 2 bad input, 3 something is unknown.")]
    Verify(VerifyArgs),
    /// Find the least k, and prove or refute deadlock, orphan messages and unspecified receptions
    #[command(after_help = "\
Examples:
  ksync check protocol.fsa
  ksync check protocol.fsa -k 2 --only sync --semantics mailbox
  ksync check Client=c.dot Server=s.dot --accepting Server=0 --report out.html
  ksync check protocol.fsa --only deadlock --draw svg -o deadlock.svg")]
    Check(CheckArgs),
    /// Decide whether some processes can be in given states at once, or list all control states
    #[command(
        override_usage = "ksync reach [OPTIONS] <FILE>... <PROCESS=STATE>...\n       ksync reach [OPTIONS] <FILE>... --list",
        after_help = "\
Examples:
  ksync reach lock.fsa alice=inside bob=inside
  ksync reach lock.fsa --list --json

Exit codes: 0 unreachable or completely listed, 1 reached, 2 bad input, 3 unknown or incomplete."
    )]
    Reach(ReachArgs),
    /// Find the most messages that each queue ever holds, or a loop by which it grows without end
    #[command(after_help = "\
Examples:
  ksync bounds protocol.fsa
  ksync bounds protocol.scm --json

Exit codes: 0 every queue has a bound, 1 some queue has none, 2 bad input, 3 something is unknown.")]
    Bounds(BoundsArgs),
    /// Check a proof that `--certificate` wrote, without a search
    #[command(after_help = "\
Examples:
  ksync check protocol.fsa --certificate proof.json
  ksync certify proof.json protocol.fsa

Exit codes: 0 accepted, 1 rejected, 2 bad input, 3 stopped by a limit.")]
    Certify(CertifyArgs),
    /// Write a system in another format
    #[command(after_help = "\
Examples:
  ksync convert Client=c.dot Server=s.dot --to fsa -o protocol.fsa
  ksync convert protocol.fsa --to promela --bound 4")]
    Convert(ConvertArgs),
    /// Analyse one recorded execution: causal delivery, its least k and its exchanges
    #[command(after_help = "\
Examples:
  printf 'a b!ping\\nb a?ping\\n' | ksync trace -
  ksync trace run.jsonl --system protocol.fsa
  ksync check protocol.fsa --json | ksync trace - --property deadlock --draw mermaid")]
    Trace(TraceArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(ksync completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct VerifyArgs {
    /// States that the processes must never be in together; `*` in a state stands for any text; may be repeated
    #[arg(long, value_name = "PROCESS=STATE,...")]
    pub never: Vec<String>,
    /// Call it a bad state if this queue holds more than N messages; `ksync bounds` names the queues; may be repeated
    #[arg(long, value_name = "QUEUE=N")]
    pub at_most: Vec<String>,
    /// Each process that has a final state can always get to one, and in every fair execution does, again and again
    #[arg(long, help_heading = "Liveness")]
    pub live: bool,
    /// Whatever has happened, some continuation gets to these states; may be repeated
    #[arg(long, value_name = "PROCESS=STATE,...", help_heading = "Liveness")]
    pub can_reach: Vec<String>,
    /// Every fair execution gets to these states; may be repeated
    #[arg(long, value_name = "PROCESS=STATE,...", help_heading = "Liveness")]
    pub eventually: Vec<String>,
    /// In every fair execution, the states FROM are always followed by the states TO; may be repeated
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], help_heading = "Liveness")]
    pub leads_to: Vec<String>,
    #[command(flatten)]
    pub deciding: Deciding,
}

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// Ask whether the system is K-synchronizable, and not for the least k
    #[arg(short, value_parser = parse_k)]
    pub k: Option<usize>,
    #[command(flatten)]
    pub deciding: Deciding,
}

// What `verify` and `check` share.
#[derive(Debug, Args)]
pub struct Deciding {
    /// The files of one system; `-` is standard input, and ROLE=FILE names the automaton in a file
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<OsString>,
    /// Check only these properties
    #[arg(long, value_delimiter = ',', value_name = "PROPERTIES", value_parser = property())]
    pub only: Vec<Property>,
    /// Also write the verdicts and diagrams as one HTML page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub report: Option<PathBuf>,
    /// Also write a proof of the faults and bad states that were ruled out, for `ksync certify`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Debug, Args)]
pub struct ReachArgs {
    /// The files of one system, then the states. `A=B` counts as ROLE=FILE if B is a file
    #[arg(required = true, value_name = "FILE")]
    pub words: Vec<OsString>,
    /// A state, for when it has the name of a file
    #[arg(long, value_name = "PROCESS=STATE")]
    pub at: Vec<String>,
    /// List every reachable control state
    #[arg(long, conflicts_with_all = ["at", "draw", "certificate"])]
    pub list: bool,
    /// If the states are unreachable, also write a proof of that, for `ksync certify`
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Debug, Args)]
pub struct BoundsArgs {
    /// The files of one system; `-` is standard input, and ROLE=FILE names the automaton in a file
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<OsString>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Debug, Args)]
pub struct CertifyArgs {
    /// The certificate; `-` is standard input
    #[arg(value_name = "FILE")]
    pub certificate: PathBuf,
    /// The files of the system that it should be about
    #[arg(required = true, value_name = "SYSTEM")]
    pub files: Vec<OsString>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop when the check holds this many mebibytes
    #[arg(long, value_name = "MIB", default_value_t = 4 * (Checker::DEFAULT_MAX_MEMORY >> 20))]
    pub max_memory: usize,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct ConvertArgs {
    /// The files of one system; `-` is standard input, and ROLE=FILE names the automaton in a file
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<OsString>,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    pub to: Writable,
    /// For Promela: how many messages a queue holds, unless it has a capacity
    #[arg(long, value_name = "N", default_value = "2")]
    pub bound: NonZeroUsize,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct TraceArgs {
    /// Lines such as `a b!ping`, JSON Lines, or a report that `--json` printed; `-` is standard input
    pub file: OsString,
    /// Ask whether the chart is K-synchronous
    #[arg(short, value_parser = parse_k)]
    pub k: Option<usize>,
    /// Replay the trace on this system; repeat the option for each of its files
    #[arg(long, value_name = "FILE")]
    pub system: Vec<OsString>,
    /// Which witness of a report to read [default: the first]
    #[arg(long, value_parser = PossibleValuesParser::new(Property::every().map(Property::name).chain(["reach"])))]
    pub property: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "System")]
pub struct Reading {
    /// One queue for each receiver, or one for each pair [default: what the files say or imply]
    #[arg(long, value_parser = choice(&[("mailbox", Semantics::Mailbox), ("p2p", Semantics::P2p)]))]
    pub semantics: Option<Semantics>,
    /// Make a send wait while its queue holds N messages, unless that is a channel with a capacity of its own; with 0, a
    /// send and its receive are one step
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub capacity: Option<usize>,
    /// Let any send lose its message
    #[arg(long)]
    pub lossy: bool,
    /// Let the messages of every queue be received in any order
    #[arg(long)]
    pub unordered: bool,
    /// Let any receive leave its message in the queue, to be received again
    #[arg(long)]
    pub duplicating: bool,
    /// Allow at most N of the crashes that the system describes, in one execution
    #[arg(long, value_name = "N", value_parser = parse_count)]
    pub max_crashes: Option<usize>,
    /// The format of the system's files [default: told from their content]
    #[arg(long, value_parser = choice(&[
        ("fsa", Format::Fsa),
        ("local-types", Format::LocalTypes),
        ("dot", Format::Dot),
        ("scm", Format::Scm),
        ("json", Format::Json),
        ("mpstk", Format::Mpstk),
    ]))]
    pub format: Option<Format>,
    /// Let a process wait in this state for ever; may be repeated
    #[arg(long, value_name = "PROCESS=STATE")]
    pub accepting: Vec<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct Limits {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop after storing this many states, and not sooner merely because a search looks endless
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
    /// Stop when the command holds about this many mebibytes
    #[arg(long, value_name = "MIB", default_value_t = Checker::DEFAULT_MAX_MEMORY >> 20)]
    pub max_memory: usize,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Switch these reductions off, to measure what they buy
    #[arg(long, value_delimiter = ',', value_name = "REDUCTIONS", value_parser = reduction())]
    pub without: Vec<Reduction>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Showing {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Draw the first witness, or the trace, in place of the report
    #[arg(long, value_name = "FORMAT")]
    pub draw: Option<Drawing>,
    /// Write the drawing to this file, and print the report too
    #[arg(short, long, value_name = "FILE", requires = "draw")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Writable {
    Fsa,
    Kmc,
    Json,
    Dot,
    Scm,
    Promela,
}

/// `Dot` is the conflict graph; the others are sequence diagrams.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Drawing {
    Svg,
    Mermaid,
    Plantuml,
    Dot,
}

fn choice<T: Copy + Send + Sync + 'static>(values: &[(&'static str, T)]) -> impl TypedValueParser<Value = T> + use<T> {
    let values = values.to_vec();
    PossibleValuesParser::new(values.iter().map(|value| value.0)).try_map(move |name| {
        values.iter().find(|value| value.0 == name).map(|value| value.1).ok_or("not one of the choices")
    })
}

fn property() -> impl TypedValueParser<Value = Property> {
    let spellings = |property: Property| match property {
        Property::BadStates => PossibleValue::new(property.name()).alias("bad-states"),
        _ => PossibleValue::new(property.name()),
    };
    PossibleValuesParser::new(Property::every().map(spellings)).try_map(move |name| {
        Property::every().find(|&property| spellings(property).matches(&name, false)).ok_or("not one of the choices")
    })
}

fn reduction() -> impl TypedValueParser<Value = Reduction> {
    choice(&Reduction::ALL.iter().map(|&reduction| (reduction.name(), reduction)).collect::<Vec<_>>())
}

fn parse_k(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&k| k > 0).ok_or("k is a whole number, at least 1")
}

fn parse_count(text: &str) -> Result<usize, &'static str> {
    text.parse().map_err(|_| "expected a whole number, at least 0")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 30 or 0.5")
}
