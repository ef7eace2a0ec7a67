//! [`Reduction::SingleChart`](crate::Reduction::SingleChart): systems in which no process ever has a choice.
//!
//! Say that a run with a queue for each pair ends, and that in each of its local states the process can either make one
//! move of its own, or read one queue with at most one transition for its head. Then no step can disable another, so
//! every execution is a prefix of this one, reordered (Kahn, *The semantics of a simple language for parallel
//! programming*, 1974). Its end is the only stuck configuration, and has every jam and every victim. Components only
//! grow as a chart does, so its least k is that of the system.
//!
//! With mailboxes, the executions are those of its prefixes that [mailboxes allow](prefixes). Then the run need not
//! even end. An execution that leaves it has a process that goes past where it was stopped, so it is enough that
//! mailboxes let none get there.

mod prefixes;
mod recording;
mod run;

pub(crate) use self::prefixes::Prefixes;
pub(crate) use self::recording::Need;
pub(crate) use self::run::SingleRun;
