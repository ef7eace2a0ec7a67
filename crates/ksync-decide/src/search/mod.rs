//! Breadth-first search and random walks, over packed states of any kind.

mod bfs;
mod chunk;
mod findings;
pub(crate) mod partial_order;
mod random_walks;
mod retrace;
mod space;
mod store;

pub(crate) use self::bfs::{Search, Turn};
pub(crate) use self::findings::{Evidence, Finding, Findings};
pub(crate) use self::random_walks::RandomWalks;
pub(crate) use self::space::{Halt, Link, Space, Visitor};
pub(crate) use self::store::{StateIndex, Store};
