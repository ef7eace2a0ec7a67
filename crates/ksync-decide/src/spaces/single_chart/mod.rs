//! [`Reduction::SingleChart`](crate::Reduction::SingleChart): deciding, from one run, a system in which no process ever
//! has a choice.
//!
//! A fixed computation on a grid may have billions of interleavings, but they all have the same chart.
//!
//! Say that a run with a queue for each pair ends. Say also that in each of its local states, the process can either
//! make one move of its own, or read one queue with at most one transition for its head. Then no step can disable
//! another, so every execution is a prefix of this one, reordered (Kahn, *The semantics of a simple language for
//! parallel programming*, 1974). The end of the run is the only stuck configuration, and it has every unspecified
//! reception and every victim. Components only grow as a chart does, so the least k of the run is that of the system.
//!
//! With mailboxes, the executions are those of its prefixes that [mailboxes allow](prefixes). Then the run need not
//! even end. An execution that leaves it has a process that goes past the place where the run was stopped. So it is
//! enough that the mailboxes let no process get to that place.

mod prefixes;
mod recording;
mod run;

pub(crate) use self::prefixes::Prefixes;
pub(crate) use self::recording::Need;
pub(crate) use self::run::SingleRun;
