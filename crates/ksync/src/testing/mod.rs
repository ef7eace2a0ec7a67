//! Property tests of protocol models, with [`proptest`].
//!
//! The assertions fail with a sequence diagram, and also fail when the answer is unknown. The strategies make charts,
//! systems, networks, executions of a system and small mutations of one, and shrink them towards the smallest.
//!
//! ```
//! use ksync::testing::proptest::prelude::*;
//! use ksync::{Automaton, System, prop_assert_k_synchronizable, prop_assert_safe};
//!
//! /// Every node passes a token on, and then waits for one.
//! fn ring(nodes: usize) -> System {
//!     let name = |node: usize| format!("node{}", node % nodes);
//!     let node = |n| {
//!         let (next, previous) = (name(n + 1), name(n + nodes - 1));
//!         Automaton::new(&name(n), "a").send("a", &next, "token", "b").receive("b", &previous, "token", "a")
//!     };
//!     System::builder().processes((0..nodes).map(node)).build().unwrap()
//! }
//!
//! proptest!(|(nodes in 2..10_usize)| {
//!     prop_assert_k_synchronizable!(ring(nodes), nodes);
//!     prop_assert_safe!(ring(nodes));
//! });
//! ```

mod assertions;
mod conversations;
mod executions;
mod mutations;
mod networks;

pub use assertions::{Failure, require, require_claims, require_verified};
pub use conversations::{Shape, charts, systems};
pub use executions::executions;
pub use mutations::{Mutation, mutations};
pub use networks::{networks, with_mishaps};
pub use proptest;
