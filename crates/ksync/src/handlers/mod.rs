//! Checks message handlers that are written in Rust: "on this message from that peer, change state and send these".
//!
//! Implement [`Handlers`], say what must hold with [`Claims`], and verify. Nobody lists the states or the messages:
//! ksync finds them by running the handlers, and only on what some execution really brings about. A verdict that holds
//! is a proof for queues of any length.
//!
//! ```
//! use ksync::handlers::{Claims, Context, Handlers};
//!
//! /// Process 0 counts the others, which each say hello once.
//! struct Greeters(u8);
//!
//! impl Handlers for Greeters {
//!     type Process = u8;
//!     type State = u8;
//!     type Message = &'static str;
//!     type Timer = ();
//!
//!     fn processes(&self) -> Vec<u8> {
//!         (0..=self.0).collect()
//!     }
//!
//!     fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
//!         if *context.me() != 0 {
//!             context.send(0, "hello");
//!         }
//!         0
//!     }
//!
//!     fn on_message(&self, count: &mut u8, _: &u8, _: &&str, _: &mut Context<'_, Self>) {
//!         *count += 1;
//!     }
//!
//!     fn may_rest(&self, &process: &u8, &count: &u8) -> bool {
//!         process != 0 || count == self.0
//!     }
//! }
//!
//! let claims = Claims::new()
//!     .always("nobody is counted twice", |counts| *counts[0] <= 2)
//!     .sometimes("both are counted", |counts| *counts[0] == 2);
//! assert!(claims.verify(&Greeters(2))?.all_hold());
//! # Ok::<(), ksync::handlers::ExploreError>(())
//! ```

mod automata;
mod binding;
mod caller;
mod claims;
mod code;
mod conformance;
mod context;
mod deciding;
mod dice;
mod direct;
mod error;
mod event;
mod explored;
mod growth;
mod interner;
mod keyed;
mod monitor;
mod panics;
mod purity;
mod queues;
mod state_values;
mod symmetry;
mod table;
mod values;
mod verification;
mod whole_calls;

/// What `ksync-stateright` needs for its own search. It is no part of the interface for users.
#[doc(hidden)]
pub mod embedding {
    pub use ksync_decide::embedding::*;

    pub use super::dice::Dice;
    pub use super::interner::Interner;
    pub use super::panics::catch;
    pub use super::symmetry::{Part, Renamer, RenamingId, Sorter};
}

use std::fmt::Debug;
use std::hash::Hash;

pub use self::claims::Claims;
pub use self::conformance::{ConformanceError, Mismatch, Observation, conform};
pub use self::context::{Context, Reaction, Trigger, reactions};
pub use self::error::ExploreError;
pub use self::event::Event;
pub use self::explored::Explored;
pub use self::keyed::Keyed;
pub use self::monitor::Monitor;
pub use self::verification::Verification;
use crate::{Network, Semantics};

/// Processes that react to messages and timers. Names in diagrams come from `Debug`.
///
/// Each method must depend on its arguments alone, since its answer is remembered. Calls are repeated to test that,
/// and a difference is an [error](ExploreError::NotPure). For anything random, use [`Context::choose`]. A panic in a
/// handler is a violation.
pub trait Handlers: Sized {
    /// Identifies a process.
    type Process: Clone + Eq + Hash + Debug;
    /// The state of any process. Each process may get into only finitely many, or else needs a [boundary](Claims::within).
    /// For a type without `Eq` and `Hash`, see [`Keyed`].
    type State: Clone + Eq + Hash + Debug + Send + Sync + 'static;
    /// What can be sent.
    type Message: Clone + Eq + Hash + Debug;
    /// Something that a process does of its own accord, such as a time-out or a user's request. `()` if there is none.
    type Timer: Clone + Eq + Hash + Debug;

    /// Every process.
    fn processes(&self) -> Vec<Self::Process>;

    /// The first state of [`Context::me`]. It may also send.
    fn on_start(&self, context: &mut Context<'_, Self>) -> Self::State;

    /// Handles a message that a queue offers. What it sends goes out in order, after the state has changed.
    fn on_message(
        &self,
        state: &mut Self::State,
        from: &Self::Process,
        message: &Self::Message,
        context: &mut Context<'_, Self>,
    );

    /// The timers that are running in a state. Each may fire at any moment. In a [fair](crate::Checker::eventually)
    /// execution a process with a timer does not stand still for ever, but it may always do something else. By default, none.
    fn timers(&self, _process: &Self::Process, _state: &Self::State) -> Vec<Self::Timer> {
        Vec::new()
    }

    /// Handles a timer. One that can neither change nor send anything does not count as a step.
    fn on_timer(&self, _state: &mut Self::State, _timer: &Self::Timer, _context: &mut Context<'_, Self>) {}

    /// Whether the process may wait in this state for ever, because it is done or idle. To be left waiting in any other
    /// is a violation.
    fn may_rest(&self, process: &Self::Process, state: &Self::State) -> bool;

    /// Which messages share a queue. By default each pair has one, as with TCP, which allows all that mailboxes do.
    fn semantics(&self) -> Semantics {
        Semantics::P2p
    }

    /// The whole network: capacities, loss, disorder, duplicates, named channels and the limit on crashes. By default,
    /// plain queues with the [semantics](Handlers::semantics).
    fn network(&self) -> Network {
        Network::new(self.semantics())
    }

    /// Whether a process takes messages from a channel of the [network](Handlers::network). Several may, and each
    /// message then goes to one of them. By default, no.
    fn reads(&self, _process: &Self::Process, _channel: &str) -> bool {
        false
    }

    /// Whether the process can crash in this state. By default, no.
    ///
    /// It may do so between two calls, or before any send of the call that brought it into the state. The sends that are
    /// left are then never made. Its queues keep their messages, and nothing can count on a crash.
    fn may_crash(&self, _process: &Self::Process, _state: &Self::State) -> bool {
        false
    }

    /// Brings a process back after a crash. It is given the state that it crashed in, and should keep only what is
    /// durable. By default nothing is, and it [starts](Handlers::on_start) afresh.
    fn on_restart(&self, state: &mut Self::State, context: &mut Context<'_, Self>) {
        *state = self.on_start(context);
    }
}
