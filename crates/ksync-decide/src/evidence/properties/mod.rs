//! The properties. Each says which configurations violate it, and how its witness is cut down and explained.

mod bad_states;
mod can_reach;
mod condition;
mod deadlock;
pub(crate) mod delivery;
mod eventually;
mod invariant;
pub(crate) mod livelock;
mod liveness;
mod never;
mod orphan;
mod progress;
mod property;
mod queue_contents;
mod reachability;
mod specification;
pub(crate) mod sync;
mod unspecified;
mod wording;

pub(crate) use self::bad_states::{BadStates, Forbidden};
pub(crate) use self::can_reach::CanReach;
pub use self::condition::Condition;
pub(crate) use self::eventually::{Eventually, Owed};
pub use self::invariant::Invariant;
pub(crate) use self::liveness::Liveness;
pub use self::property::{ParsePropertyError, Property};
pub(crate) use self::queue_contents::ForbiddenContents;
pub(crate) use self::reachability::{Listing, Predicate};
pub(crate) use self::specification::Specification;
