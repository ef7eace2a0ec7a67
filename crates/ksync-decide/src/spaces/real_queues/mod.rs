//! The search of real configurations. If it ends it is exact, whether or not the system has a k.
//!
//! The messages of each pair are kept apart, even in a shared mailbox: [`mailbox_order`] says which of them may be
//! first. A [`monitor`] can measure the conflict graph on the way. A process with an unspecified reception *jams*, as a
//! step of its own, and never moves again; the group is stuck when no step of any kind is left.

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
