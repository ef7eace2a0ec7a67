//! What a search in another of our crates needs, so that it obeys the limits of a [`Checker`](crate::Checker) and gives
//! the same reports. It is no part of the interface for users: with it, any verdict can be forged.

mod evidence;
mod graph;
mod meter;
mod visited;

pub use self::evidence::{Flaw, ReportParts, proof_by_search, within_boundary, witness_in_order};
pub use self::graph::Graph;
pub use self::meter::Meter;
pub use self::visited::{VisitId, Visited};
pub use crate::support::collections::{HashMap, HashSet, Hasher};
