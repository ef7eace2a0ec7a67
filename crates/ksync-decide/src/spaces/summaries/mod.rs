//! Proofs for queues that grow, by summarising them. This needs no k.
//!
//! A [`queue`] keeps its first messages exactly, and of the rest little more than which may follow which. Every real
//! configuration then has one *key*, which decides the steps that are enabled and the goals that are reached. The
//! [`fixpoint`] of the steps between keys covers every reachable configuration, so a goal that no key reaches is
//! unreachable. A goal that some key does reach is never reported on that ground: [`refinement`] tries the path on real
//! queues, and gets a witness or else a sharper summary. That is counterexample-guided abstraction refinement.

mod case;
mod fixpoint;
mod flooding;
mod game;
mod key;
mod listing;
mod precision;
mod prover;
mod queue;
mod refinement;
mod replay;
mod stubborn_sets;
mod table;
mod victims;

pub(crate) use self::fixpoint::Fixpoint;
pub(crate) use self::flooding::Flooding;
pub(crate) use self::prover::Prover;
pub(crate) use self::queue::Symbol;
pub(crate) use self::refinement::{Conclusion, Strategy};
