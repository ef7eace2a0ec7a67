//! Families of systems that grow with one number. `docs/performance.md` has the figures measured on them.

mod families;
mod machine;

pub use families::Family;
