//! What must stay possible, and what must happen in the end.
//!
//! Both are read off the transitions of a [fixpoint](super::fixpoint), whose queues are kept either whole or as
//! summaries. One fixpoint serves all claims.
//!
//! - A target can always be reached if every state wins the [game](super::game) for it: see [`reach`].
//! - It is reached in every fair execution unless, while it is [owed](owing), the system can get stuck or stay in a
//!   [fair component](components). Such a component gives a [loop](turns), which is [tried](replay) on real queues.
//!
//! A fixpoint that is not complete proves nothing, but the violations in it are real. So it is also looked at on the
//! way, which is how a search that would never end finds a loop.
//!
//! Where processes are symmetric, a [second search](symmetric_prover) tries for a proof on far fewer states.
//!
//! # Stubborn sets
//!
//! The fixpoint takes only the steps of a [stubborn set](crate::search::partial_order) in each state. For that to be
//! sound here, each fair execution must have a twin in the fixpoint which is as fair, and breaks the same claims.
//!
//! **The twin has the same steps.** In a fair execution some member of the set moves, since one of them can, and stays
//! able to until one does. So the first step of a member can be moved to the front, and so on for ever. That could put
//! off some process for good, so the ignoring proviso is made stronger: *every* cycle has, for each process, a state whose
//! set includes it. Then each step gets its turn. The twin has the same steps of each process, the same order of sends
//! and of receives on each queue, and ends stuck in the same configuration if it ends.
//!
//! **It breaks the same claims.** A claim that watches one process depends on that one's own steps alone. If it watches
//! several, a process with a step that it may see waits for all of them, so those steps keep their order.
//!
//! **It is as fair.** Loss and crashes are a matter of which steps there are. A process that stops for good stays in one
//! local state. It can step infinitely often from there just if its queues come to rest in a way that lets it, or its
//! rivals or partners go on for ever, and the twin agrees on both. A message that its only reader can take infinitely
//! often, but never removes, stays within that reader's sight for good, in the twin as well.
//!
//! That leaves the [fleeting](crate::model::fairness::Duties::fleeting) duties, which a twin may raise though the
//! execution does not. A proof on a reduced fixpoint does without them. If it would need them, the search starts again
//! with no stubborn sets.
//!
//! **What can be reached.** A configuration from which the target is out of reach stays so after any step but a crash.
//! It is a victim in all but name, and the [argument for those](super::victims) holds, with the usual proviso. A step
//! that a set adds to a run cannot spoil the target at its end: if the claim may see that step, every watched process is a
//! member, and the run moves none of them.

mod components;
mod judge;
mod owing;
mod prover;
mod reach;
mod replay;
mod symmetric_prover;
mod turns;

pub(crate) use self::prover::{LivenessProver, Queueing};
pub(crate) use self::replay::is_fair_for_ever;
pub(crate) use self::symmetric_prover::SymmetricProver;
