//! The paper's constructions on charts, one by one and under its names.
//!
//! They are written to be read, not to be fast, and the tuned analyses use none of them. Where a rule fails as printed,
//! its item says how it was corrected; `docs/theory.md` has the counterexamples.

mod bad;
mod deviation;
mod exchange;
mod extended;
mod feasible;
mod summary;

use std::collections::BTreeSet;

pub use bad::{Badness, post, pre};
pub use deviation::{Deviated, PI, is_borderline_violation, tag};
pub use exchange::KExchange;
pub use extended::{Edge, ExtendedGraph, Vertex};
pub use feasible::Feasibility;
pub use summary::{Sets, Summary};

use crate::{Chart, Kind, MessageId, Name};

/// A set of processes, by name.
pub type Processes = BTreeSet<Name>;

/// The process that does the send or the receive of a message, if it has that event.
fn actor(chart: &Chart, message: MessageId, kind: Kind) -> Option<&Name> {
    let message = chart.message(message);
    match kind {
        Kind::Send => Some(chart.name(message.sender)),
        Kind::Receive => message.receive.map(|_| chart.name(message.receiver)),
    }
}

fn sender(chart: &Chart, message: MessageId) -> &Name {
    chart.name(chart.message(message).sender)
}

/// Whom a message is for, whether or not it is received.
fn addressee(chart: &Chart, message: MessageId) -> &Name {
    chart.name(chart.message(message).receiver)
}

fn is_matched(chart: &Chart, message: MessageId) -> bool {
    chart.message(message).receive.is_some()
}
