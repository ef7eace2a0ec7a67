//! Systems of finite automata that talk over queues.
//!
//! Build a [`System`] from [`Automaton`]s, from your own types through [`Protocol`], or from a file (the `formats`
//! feature). Step it on real queues with [`Configuration`], and turn an [`Execution`] into a chart.
//!
//! ```
//! use ksync::{Automaton, Execution, Fault, System};
//!
//! let system = System::builder()
//!     .process(Automaton::new("client", "start").send("start", "server", "hello", "done"))
//!     .process(Automaton::new("server", "idle").receive("idle", "client", "bye", "done"))
//!     .build()?;
//! let execution = Execution::replay(&system, system.start().enabled())?;
//! assert!(execution.end().has(Fault::Deadlock));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod configuration;
mod drawing;
mod execution;
mod following;
#[cfg(feature = "formats")]
pub mod format;
mod lint;
mod matching;
mod names;
mod network;
pub mod paper;
mod pattern;
mod protocol;
mod queue_contents;
mod queue_kind;
mod record;
mod routing;
#[cfg(feature = "serde")]
mod serialized;
mod situation;
mod system;
mod transition;
mod twins;
mod unexplored;
mod unhandled;
mod wiring;

pub use builder::{Automaton, BuildError, MAX_PROCESSES, SystemBuilder};
pub use configuration::{Configuration, Envelope, Fault, StepError};
pub use execution::{Execution, ReplayError};
pub use ksync_msc as msc;
pub use lint::Lint;
pub use names::UnknownName;
pub use network::{Channel, ChannelId, Network, Queue};
pub use pattern::{Matcher, Pattern, Positions};
pub use protocol::{Protocol, TypedStep, TypedTransition, UnfoldError, Unfolded};
pub use queue_contents::QueueContents;
pub use queue_kind::{Contradiction, Feature, QueueKind};
pub use record::Record;
pub use system::{Process, System};
pub use transition::{Effect, LabelId, StateId, Step, Transition};
