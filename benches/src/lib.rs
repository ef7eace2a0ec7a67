//! Families of systems that grow with one number. `docs/performance.md` has the figures measured on them.

mod families;
mod machine;
mod textbook;
mod versus;

pub use families::Family;
pub use textbook::{protocol, system};
pub use versus::{INVARIANTS_VERSUS_SPIN, LIVENESS_VERSUS_SPIN, Row, VERSUS_SPIN, median};
