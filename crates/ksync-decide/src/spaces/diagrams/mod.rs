//! Sets of configurations as decision diagrams.
//!
//! Thirty nodes of a tree, each with a few states and short queues, have 10²³ configurations. Most of them differ only in
//! how the states of distant parts are combined. A *decision diagram* stores each part once, and so stays small.
//! It has a level for each [variable](variables), which is a process or a queue, and each path from its root
//! to the bottom is one configuration.
//!
//! 1. The variables are put in an [order] that keeps those close which work together.
//! 2. Each step is an [event](events), which changes a few variables.
//! 3. [Saturation](saturation) finds all reachable configurations.
//! 4. The faults are [conditions] on those. What must stay possible is a [game], played by the same saturation
//!    [backwards](attractor). What must happen in the end is proved by ruling out [fair cycles](fair_cycles).
//! 5. If some configuration is bad, a [descent] finds real moves to it, and a [lasso] a loop.
//!
//! The value of a queue is its [summary](crate::spaces::summaries), with its [length] if it has a capacity that
//! is not [spare]. So there are finitely many, and each real configuration is covered by a path. A summary is exact while no message occurs
//! twice in it. Where that is too coarse, the [prover] starts again with sharper ones.
//!
//! # Why not a library
//!
//! OxiDD has binary and ternary diagrams, over variables whose ranges are known beforehand. Here the values of a queue
//! are found during the search, and a node has a branch for each. Saturation also works on the nodes of one level at a
//! time, and every operation must count its work and be able to pause. That leaves little for a library to do: the
//! [`forest`] is all that it would replace.

mod attempt;
mod attractor;
mod cache;
mod case;
mod conditions;
mod counts;
mod descent;
mod effects;
mod events;
mod export;
mod fair_cycles;
mod forest;
mod game;
mod home;
mod lasso;
mod length;
mod narrowing;
mod order;
mod prover;
mod run;
mod saturation;
mod selection;
mod space;
mod spare;
mod starts;
mod succession;
mod survey;
mod variables;

pub(crate) use self::prover::{Prover, has_room_on_the_stack};
pub(crate) use self::survey::{Longest, Survey};
pub(crate) use self::variables::Purpose;
