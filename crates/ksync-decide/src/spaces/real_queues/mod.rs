//! The search of real configurations, step by step. If it ends it is exact, whether or not the system has a k.
//!
//! Two things set it apart from a plain search. First, the messages of each pair are stored apart, even in a shared
//! mailbox, and [`mailbox_order`] says which of them may be first. Second, a [`monitor`] can measure the conflict graph
//! on the way, which gives the least k.
//!
//! Because the order of a mailbox is left open, a process that waits may face either a message that it takes or one
//! that it refuses. The second case is a step of its own, in which the process *blocks*: it has an unspecified
//! reception, and never moves again. The group is stuck when no step of any kind is left.

mod confluence;
mod dead_queues;
mod drains;
mod gathers;
mod mailbox_order;
mod monitor;
mod position;
mod receptions;
mod settings;
mod space;
mod state;
mod stubborn_sets;
mod victims;

pub(crate) use self::settings::Monitoring;
pub(crate) use self::space::RealQueues;
pub(crate) use self::victims::is_conclusive;
