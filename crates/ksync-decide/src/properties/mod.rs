//! The properties. Each says which configurations violate it, and how its witness is cut down and explained.

mod deadlock;
mod orphan;
mod property;
mod reachability;
mod specification;
pub(crate) mod sync;
mod unspecified;
mod wording;

pub use self::property::Property;
pub(crate) use self::reachability::{Listing, Predicate};
pub(crate) use self::specification::Specification;
