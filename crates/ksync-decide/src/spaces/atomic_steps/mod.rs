//! [`Reduction::AtomicSteps`](crate::Reduction::AtomicSteps): a search for goals alone, with a queue for each pair.
//!
//! It does not measure charts, and keeps no order between the senders of a mailbox. That lets it take a receive and the
//! sends after it as [one step](steps), under which a broadcast is [symmetric](symmetry).
//!
//! **Mailboxes.** Every execution with mailboxes is one with a queue for each pair, so no control state is lost. The
//! head of a mailbox is the head of one of its pairs, so a process counts as blocked as soon as it refuses any of those.
//! If that never happens, whatever is stuck with mailboxes is stuck with pairs. What is found counts only if mailboxes
//! allow it too.
//!
//! **Lengths.** It can also look for a queue that is longer than some length. A send never spoils that, so only the
//! receives from that queue count as steps that the goal sees. A mailbox is as long as its pairs together.

mod canonical_order;
mod ignored_messages;
mod localisation;
mod prover;
mod races;
mod retrace;
mod slicing;
mod space;
mod state;
mod steps;
mod stubborn_sets;
mod symmetric_queues;
mod symmetry;
mod victims;

pub(crate) use self::prover::{Extent, Outcome, Prover};
pub(crate) use self::symmetric_queues::earlier_symmetric_queues;
