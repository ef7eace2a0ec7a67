//! Message sequence charts, and what makes one *k-synchronous*.
//!
//! A [`Chart`] is an execution with the order between independent events forgotten. It is k-synchronous when queues
//! could have produced it ([`Chart::causal_delivery`]) and it splits into rounds of at most k messages, each of which
//! sends before it receives ([`Chart::split`]). These analyses are linear in the number of events.
//!
//! ```
//! use ksync::msc::{Chart, Semantics};
//!
//! // Two messages cross, so they share an exchange.
//! let chart = Chart::builder()
//!     .send("p", "q", "ping")
//!     .receive("p", "q", "pong")
//!     .send("q", "p", "pong")
//!     .receive("q", "p", "ping")
//!     .build()?;
//! assert_eq!(chart.least_k(Semantics::Mailbox), Ok(2));
//! # Ok::<(), ksync::msc::ChartError>(())
//! ```
//!
//! Definitions and theorems are numbered as in Di Giusto, Laversa and Lozes, *On the k-synchronizability of systems*
//! (arXiv 1909.01627).

mod action;
mod builder;
mod causal;
mod chart;
mod conflict;
mod draw;
mod exchanges;
mod ids;
mod linearisations;
mod order;
pub mod paper;
mod semantics;
mod text;

pub use action::{Action, Kind, Name};
pub use builder::{ChartBuilder, ChartError};
pub use causal::CausalViolation;
pub use chart::{Chart, Event, Message};
pub use conflict::{ConflictGraph, Dependency, RsCycle};
pub use draw::Diagram;
pub use exchanges::{Exchange, Obstacle};
pub use ids::{EventId, MessageId, ProcessId};
pub use linearisations::Linearisations;
pub use petgraph;
pub use semantics::{ParseSemanticsError, Semantics};
pub use text::{Markup, Printable};
