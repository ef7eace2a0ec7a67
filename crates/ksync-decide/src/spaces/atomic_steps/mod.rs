//! A search for goals alone, through configurations whose queues are stored message by message.
//!
//! It does not measure charts, which leaves it free to reorder and rename steps. Its name comes from its first saving,
//! [`Reduction::AtomicSteps`](crate::Reduction::AtomicSteps): a receive and the sends that must follow it are taken as
//! [one step](steps). A broadcast then no longer has an order, so that its receivers are [symmetric](symmetry). On top
//! of that come [slicing], [stubborn sets](stubborn_sets) and the dropping of [ignored messages](ignored_messages).
//!
//! The search comes in several [extents](Extent). The exact one stores every queue as the network has it, and so works
//! on every network. The others [split mailboxes](crate::model::scope), which
//! stores far less, and allows more than the mailboxes do. With a split mailbox, a process counts as blocked as soon as
//! it refuses the head of any of its pairs. If that never happens, whatever is stuck with mailboxes is stuck with pairs
//! too, so the search can rule faults out. A path that it finds counts only if the mailboxes allow it.

mod canonical_order;
mod ignored_messages;
mod passing;
mod prover;
mod races;
mod retrace;
mod slicing;
mod space;
mod steps;
mod stubborn_sets;
mod symmetric_claims;
mod symmetric_queues;
mod symmetry;
mod victims;

pub(crate) use self::canonical_order::{Keys, Swappable};
pub(crate) use self::passing::Losses;
pub(crate) use self::prover::{Extent, Outcome, Prover};
pub(crate) use self::space::AtomicSteps;
pub(crate) use self::symmetric_claims::SymmetricClaims;
pub(crate) use self::symmetric_queues::earlier_symmetric_queues;
pub(crate) use self::symmetry::Swap;
