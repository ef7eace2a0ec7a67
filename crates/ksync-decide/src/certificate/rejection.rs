//! Why a certificate proves nothing.

use std::fmt;

use ksync_automata::msc::{Printable, Semantics};
use ksync_automata::{Fault, Network, Record};

use crate::support::unknown::Reason;

/// Why a [`Certificate`](crate::Certificate) was not accepted. A `state` is a position among its states, from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// It is about other automata.
    OtherSystem,
    /// It is about these automata, but with this other kind of queue.
    OtherSemantics(Semantics),
    /// It is about these automata, but on queues that behave otherwise: those of this network.
    OtherNetwork(Network),
    /// It refers to something that does not exist, or a summary in it stands for no queue.
    Malformed(String),
    /// The initial configuration is outside the invariant.
    NotInitial,
    /// A step leads out of the invariant.
    NotInductive {
        /// Where the step starts.
        state: usize,
        /// The step.
        step: Record,
    },
    /// The invariant has a fault that it claims to exclude.
    HasFault {
        /// Where.
        state: usize,
        /// Which.
        fault: Fault,
    },
    /// The invariant has a control state that it claims to exclude, or one in which a process is unexplored.
    HasBadState {
        /// Where.
        state: usize,
    },
    /// The check hit a limit, so the certificate may yet be right.
    Unfinished(Reason),
    /// The invariant is a diagram, and this step leads out of it.
    LeavesDiagram(Record),
    /// The invariant is a diagram, and does not rule out what is described here, though it claims to.
    NotExcluded(String),
    /// It says that the automata show this property by themselves, and they do not.
    NotEvident(String),
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherSystem => {
                f.write_str("it is about another system: a process, a transition or an accepting state differs")
            }
            Self::OtherSemantics(semantics) => write!(f, "it is about this system with {semantics} semantics"),
            Self::OtherNetwork(network) => write!(f, "it is about this system with {network}"),
            Self::Malformed(cause) => write!(f, "it is malformed: {}", Printable(cause)),
            Self::Unfinished(reason) => write!(f, "it was not checked to the end: {reason}"),
            Self::LeavesDiagram(step) => write!(f, "it leaves out what may follow when {step}"),
            Self::NotExcluded(what) => write!(f, "its diagram has what it claims to exclude: {what}"),
            Self::NotEvident(property) => write!(f, "the automata alone do not show that {property} holds"),
            Self::NotInitial => f.write_str("it leaves out the initial configuration"),
            Self::NotInductive { state, step } => {
                write!(f, "it leaves out what may follow its state {state} when {step}")
            }
            Self::HasFault { state, fault } => {
                write!(f, "its state {state} has a fault that it claims to exclude: {fault}")
            }
            Self::HasBadState { state } => write!(f, "its state {state} is one that it claims cannot be reached"),
        }
    }
}

impl std::error::Error for Rejection {}
