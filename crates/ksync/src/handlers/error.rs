//! Why handlers could not be explored.

use std::fmt;

use crate::msc::{Name, Printable};
use crate::{UnfoldError, Unknown};

/// Why handlers give no system. A part of one would give wrong verdicts, so none is returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExploreError {
    /// A process gets into more states than are allowed or fit, perhaps because it counts without end.
    #[non_exhaustive]
    TooManyStates {
        /// The process.
        process: Name,
        /// The limit that was given, or else how many states it had when the exploration was stopped.
        limit: usize,
        /// What the process does, step by step, to get into the last of them: at most the last 1,000 steps.
        path: Vec<String>,
        /// The fields of the state that change most on that way, with their first and last values.
        growing: Vec<String>,
    },
    /// A handler of this process has too many combinations of choices.
    TooManyChoices(Name),
    /// A handler of the first process sends to the second, which is not listed.
    UnknownProcess(Name, Name),
    /// The claim of this name speaks of a process that is not listed.
    UnknownInClaim(Name, Name),
    /// The processes are no system: one is listed twice, or there are too many.
    Unfold(UnfoldError),
    /// It could not be proved that every message has been tried in every state that it can meet.
    Unfinished(Unknown),
    /// A method gave two different answers for the same arguments.
    #[non_exhaustive]
    NotPure {
        /// The process that it was called for.
        process: Name,
        /// The method and its arguments.
        call: String,
        /// The two answers.
        answers: [String; 2],
    },
    /// [`Handlers::on_start`](super::Handlers::on_start) refuses, whatever it chooses, so this process cannot start.
    RefusedStart(Name),
    /// A handler of this process sends on this channel, which the [network](super::Handlers::network) does not have.
    UnknownChannel(Name, Name),
    /// A handler of this process defers a message for some of its choices, and not for others, in this call.
    DefersByChoice(Name, String),
    /// Each first state of this process is outside the [boundary](super::Claims::within).
    StartsBeyondBoundary(Name),
    /// These two calls are renamings of each other by the [declared symmetry](super::Claims::interchangeable), but what they
    /// do is not.
    NotSymmetric([String; 2]),
    /// A handler panics. [`Claims::verify`](super::Claims::verify) gives a violation instead, with the way to it.
    #[non_exhaustive]
    Panicked {
        /// The process that it was called for.
        process: Name,
        /// The method and its arguments.
        call: String,
        /// What the panic says.
        message: String,
    },
}

impl fmt::Display for ExploreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyStates { process, limit, path, growing } => {
                write!(
                    f,
                    "process {} has more than {limit} states: {}.",
                    Printable(process),
                    Printable(&growing.join(", and "))
                )?;
                f.write_str(" Bound that with `Claims::within`, or leave it out with `Keyed`.")?;
                path.last().into_iter().try_for_each(|step| write!(f, " In the last step it {}", Printable(step)))
            }
            Self::TooManyChoices(process) => write!(f, "a handler of {} has too many choices", Printable(process)),
            Self::UnknownProcess(sender, receiver) => {
                write!(f, "{} sends to {}, which is not among the processes", Printable(sender), Printable(receiver))
            }
            Self::UnknownInClaim(claim, process) => {
                write!(f, "\"{}\" speaks of {}, which is not among the processes", Printable(claim), Printable(process))
            }
            Self::NotPure { process, call, answers: [first, second] } => write!(
                f,
                "for process {}, {} gave {} once and {} another time. It must depend on its arguments alone: look for \
                 a `HashSet` or `HashMap` that is iterated, a random number, a clock or shared state",
                Printable(process),
                Printable(call),
                Printable(first),
                Printable(second),
            ),
            Self::RefusedStart(process) => {
                write!(f, "`on_start` calls `refuse` for process {}, so that process cannot start", Printable(process))
            }
            Self::UnknownChannel(sender, channel) => {
                write!(
                    f,
                    "{} sends on {}, which is not among the channels of the network",
                    Printable(sender),
                    Printable(channel)
                )
            }
            Self::DefersByChoice(process, call) => write!(
                f,
                "for process {}, {} calls `defer` after only some of its choices; make the choice in an earlier call, and keep it in the state",
                Printable(process),
                Printable(call),
            ),
            Self::StartsBeyondBoundary(process) => {
                write!(f, "process {} starts outside the boundary, so there is nothing to explore", Printable(process))
            }
            Self::NotSymmetric([one, other]) => write!(
                f,
                "the processes are not interchangeable: what happens when {} is no renaming of what happens when {}. With \
                 mailboxes, capacities or crashes, the order of the sends matters too",
                Printable(one),
                Printable(other),
            ),
            Self::Panicked { process, call, message } => {
                write!(f, "for process {}, {} panics: {}", Printable(process), Printable(call), Printable(message))
            }
            Self::Unfold(error) => fmt::Display::fmt(error, f),
            Self::Unfinished(unknown) => {
                write!(f, "it is unknown whether the handlers can do more than was seen: {unknown}")
            }
        }
    }
}

impl std::error::Error for ExploreError {}
