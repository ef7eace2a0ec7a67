//! Proves message-passing protocols right for **unbounded** FIFO queues, or shows an execution in which they go wrong.
//!
//! There are three ways in: [`Checker::verify`] for automata, [`Claims`](handlers::Claims) for message handlers that
//! are written in Rust, and [`is_k_synchronizable`] for the question that the crate is named after.
//!
//! # Verifying automata
//!
//! A [`System`] is a set of finite automata that send and receive messages. [`Checker::verify`] looks for deadlocks,
//! starved processes, messages that are never received, and states that you call bad.
//!
//! ```
//! use ksync::{Automaton, Checker, Property, System};
//!
//! // Both sides may hang up at the same moment.
//! let side = |me, you| {
//!     Automaton::new(me, "open")
//!         .send("open", you, "bye", "closing")
//!         .receive("closing", you, "ack", "closed")
//!         .receive("open", you, "bye", "told")
//!         .send("told", you, "ack", "closed")
//! };
//! let system = System::builder().process(side("a", "b")).process(side("b", "a")).build()?;
//!
//! let report = Checker::new().verify(&system);
//! let witness = report.witness(Property::Deadlock).expect("each waits for an ack and finds a bye");
//! assert_eq!(witness.execution().steps().len(), 2);
//! println!("{witness}"); // a sequence diagram, and why it is a violation
//! # Ok::<(), ksync::BuildError>(())
//! ```
//!
//! # Verifying your own handlers
//!
//! You need not write the automata. Implement [`Handlers`](handlers::Handlers), and say what must hold with
//! [`Claims`](handlers::Claims). ksync finds the states by running your code.
//!
//! ```
//! use ksync::handlers::{Claims, Context, Handlers};
//!
//! /// Two peers greet each other, and count the greetings that they get.
//! struct Greeting;
//!
//! impl Handlers for Greeting {
//!     type Process = bool;
//!     type State = u8;
//!     type Message = ();
//!     type Timer = ();
//!
//!     fn processes(&self) -> Vec<bool> {
//!         vec![false, true]
//!     }
//!
//!     fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
//!         context.send(!context.me(), ());
//!         0
//!     }
//!
//!     fn on_message(&self, count: &mut u8, _: &bool, _: &(), _: &mut Context<'_, Self>) {
//!         *count += 1;
//!     }
//!
//!     fn may_rest(&self, _: &bool, count: &u8) -> bool {
//!         *count == 1
//!     }
//! }
//!
//! let claims = Claims::new().always("nobody is greeted twice", |counts| *counts[0] <= 1 && *counts[1] <= 1);
//! assert!(claims.verify(&Greeting)?.all_hold());
//! # Ok::<(), ksync::handlers::ExploreError>(())
//! ```
//!
//! # Is it k-synchronizable?
//!
//! Questions about unbounded queues are undecidable in general. They become decidable when a system is
//! *k-synchronizable*, which means that every execution can be rearranged into exchanges of at most k sends followed by
//! their receives. [`is_k_synchronizable`] decides that, and [`Checker::check`] finds the least k. The theory is that
//! of Di Giusto, Laversa and Lozes, *On the k-synchronizability of systems* (arXiv 1909.01627). `verify` needs no k.
//!
//! ```
//! use ksync::{Automaton, System, is_k_synchronizable};
//!
//! // The two greetings can cross, so they need an exchange of two messages.
//! let side = |me, you| Automaton::new(me, "new").send("new", you, "hi", "sent").receive("sent", you, "hi", "done");
//! let system = System::builder().process(side("a", "b")).process(side("b", "a")).build()?;
//! assert!(!is_k_synchronizable(&system, 1));
//! assert!(is_k_synchronizable(&system, 2));
//! # Ok::<(), ksync::BuildError>(())
//! ```
//!
//! # What a verdict means
//!
//! - [`Verdict::Holds`] is a proof for the system's [`Network`]: by default, queues of any length that lose, repeat
//!   and reorder nothing.
//! - [`Verdict::Violated`] carries a [`Witness`]: a real execution, replayed before it is returned.
//! - [`Verdict::Unknown`] says which limit was hit. A search that did not finish never gives `Holds`.
//!
//! # Where things are
//!
//! | To | Use |
//! |---|---|
//! | check message handlers that are written in Rust | [`handlers`] |
//! | describe a system | [`System::builder`], your own types through [`Protocol`], or `text.parse()` |
//! | name, bound or lose on channels | [`Channel`], [`System::with_capacity`], [`System::with_loss`] |
//! | size a queue | [`Checker::queue_bounds`] |
//! | get a yes or no | [`is_k_synchronizable`] |
//! | get verdicts and witnesses, within limits | [`Checker`] |
//! | store a proof, and check it without a search | [`Certificate`] |
//! | step through real queues | [`System::start`], [`Execution`] |
//! | analyse or draw one execution | [`msc`] |
//! | build on the paper's constructions | [`paper`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `formats` (default) | the module `format`: readers and writers for `.fsa`, local types, DOT, SCM, JSON and Promela |
//! | `serde` | serialisation of systems, charts, executions and reports |
//! | `threads` | large searches on all cores |
//! | `proptest` | the module `testing`: strategies, and assertions such as `assert_verified!` |

pub mod handlers;
#[cfg(feature = "proptest")]
pub mod testing;

/// The paper's constructions, one by one and under its names, for building on and for reading.
///
/// They are far slower than a [`Checker`], which uses none of them. `docs/theory.md` maps the paper to these items, and
/// `cargo run -p ksync --example paper` walks through its examples.
pub mod paper {
    #[doc(inline)]
    pub use ksync_decide::automata::msc::paper::*;
    #[doc(inline)]
    pub use ksync_decide::automata::paper::*;
}

#[cfg(feature = "formats")]
#[doc(inline)]
pub use ksync_decide::automata::format;
#[doc(inline)]
pub use ksync_decide::automata::msc::{self, Chart, ProcessId, Semantics};
#[doc(inline)]
pub use ksync_decide::automata::{
    Automaton, BuildError, Channel, ChannelId, Configuration, Contradiction, Effect, Envelope, Execution, Fault,
    Feature, LabelId, Lint, MAX_PROCESSES, Matcher, Network, Pattern, Positions, Process, Protocol, Queue,
    QueueContents, QueueKind, Record, ReplayError, StateId, Step, StepError, System, SystemBuilder, Transition,
    TypedStep, TypedTransition, UnfoldError, Unfolded, UnknownName,
};
#[doc(inline)]
pub use ksync_decide::{
    Basis, Bound, Cancel, Certificate, CertificateError, Checker, Condition, ControlStates, GrowingQueue, Invariant,
    ParsePropertyError, Progress, Proof, Property, QueueBound, QueueBounds, Reach, ReachReport, Reason, Reduction,
    Rejection, Report, Statistics, Target, Unknown, Verdict, Violation, Witness, is_k_synchronizable,
};
#[cfg(feature = "formats")]
#[doc(inline)]
pub use ksync_decide::{LoadError, ReadCertificateError};

/// Compiles and runs the code in the README and the manual.
#[cfg(all(doctest, feature = "formats", feature = "proptest"))]
mod manual {
    #[doc = include_str!("../../../README.md")]
    struct Readme;
    #[doc = include_str!("../../../docs/library.md")]
    struct Library;
    #[doc = include_str!("../../../docs/handlers.md")]
    struct Handlers;
    #[doc = include_str!("../../../docs/channels.md")]
    struct Channels;
    #[doc = include_str!("../../../docs/networks.md")]
    struct Networks;
    #[doc = include_str!("../../../docs/liveness.md")]
    struct Liveness;
    #[doc = include_str!("../../../docs/tutorial.md")]
    struct Tutorial;
}
