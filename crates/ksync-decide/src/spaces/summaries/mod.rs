//! Proofs for queues that grow without bound, by summarising them. This needs no k.
//!
//! Say that a sender repeats `data` until it is told to stop, and then sends `end`. Its queue can have infinitely many
//! contents, but they all look alike: `data` may follow `data`, `end` may follow `data`, and nothing follows `end`. The
//! summary of a [`queue`] keeps its first messages exactly, and of the rest little more than which may follow which.
//!
//! Every real configuration then has one *key*, which is its control state and the exact parts of its summaries. The
//! key decides which steps are enabled and which goals are reached. There are finitely many keys, and the [`fixpoint`]
//! of the steps between them covers every reachable configuration. So a goal that no key reaches is unreachable.
//!
//! A goal that some key does reach may still be unreachable, so it is never reported on that ground. Instead,
//! [`refinement`] tries the path to that key on real queues. Either that gives a witness, or it shows which queue needs
//! a sharper summary, and the search starts again. This is known as counterexample-guided abstraction refinement.
//!
//! An unordered queue is compiled into one for each kind of message. The summary of such a queue is a count: exact up to
//! the length of its prefix, and then "many".

mod case;
mod deferring;
mod export;
mod fixpoint;
mod flooding;
mod game;
mod key;
mod listing;
mod liveness;
mod naming;
mod precision;
mod prover;
mod queue;
mod refinement;
mod replay;
mod stubborn_sets;
mod symmetric;
mod table;
mod transitions;
mod victims;

pub(crate) use self::flooding::Flooding;
pub(crate) use self::liveness::{LivenessProver, Queueing, SymmetricProver, is_fair_for_ever};
pub(crate) use self::naming::Naming;
pub(crate) use self::prover::Prover;
pub(crate) use self::queue::{Adjacent, Detail, Shape, Symbol};
pub(crate) use self::refinement::{Conclusion, Strategy};
pub(crate) use self::table::{Summary, Table};
