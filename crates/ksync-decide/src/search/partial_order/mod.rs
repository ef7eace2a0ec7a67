//! Partial-order reduction: trying only some orders of steps that do not affect each other.
//!
//! If ten processes each have one step to take, a plain search stores 1,024 states on its way to the one in which all
//! have moved. If the steps are independent, eleven are enough. Every search here that saves states in this way does it
//! with *stubborn sets* (Valmari, *Stubborn sets for reduced state space generation*, 1990), and rests on the argument
//! below.
//!
//! # Stubborn sets
//!
//! A process *waits for* another if some future step of the other could enable a step of the process, disable one, or
//! fail to commute with one. For example, a process that reads an empty queue waits for its sender. A [`StubbornSet`]
//! is a set of processes that waits for no outsider, and in which somebody can move. In each state, the search takes
//! only the steps of one such set.
//!
//! Take any run from that state to a goal. There are two cases.
//!
//! 1. Some member moves in the run. The first step of a member depends on none of the outsiders' steps before it, so it
//!    can be moved to the front. The search takes that step, and what is left of the run is shorter.
//! 2. No member moves. Then the run is still possible after any step of a member. A step is *reliable* if the run then
//!    still ends in the goal. The search can take such a step, but the run gets no shorter.
//!
//! A set *serves* a goal if case 2 cannot happen. Every set serves a goal about stuck configurations, since a member
//! that can move stays able to. A set serves "process p is in state s" if it has p, and p is not there yet.
//!
//! # The ignoring proviso
//!
//! Case 2 could go on for ever. If one process loops on an internal step, it is a stubborn set in every state, and the
//! others never move. The *ignoring proviso* forbids that. Each state names a reliable successor as its *follower*, and
//! following those leads to a cycle. Once the search has run out of states, one state of each such cycle is *forced*:
//! its set is enlarged until it serves the goal, and it is expanded again. So from every state, reliable steps lead to
//! a set that serves the goal, and there the run gets shorter. By induction the search reaches the goal.
//!
//! Forcing a state can add states and findings like any other expansion. That is why the proviso is part of
//! [`Search::run`](super::Search::run), and not something that its callers do afterwards.
//!
//! # Steps of other kinds
//!
//! The argument asks only who waits for whom, so it carries over to every network.
//!
//! - A **rendezvous** is a step of both its processes. Each waits for every process that could still be the other end
//!   of one of its transitions. So either both are members, or neither moves from its present state while the members
//!   stand still.
//! - Taking a **copy** needs what the receive needs, and changes less.
//! - A state that **defers** has a head of its own. Once it has one, no send can change that, so it waits for a sender
//!   only while it has none.
//! - A **crash** of a member is taken like its other steps. But it is never reliable, and does not count when we ask
//!   whether somebody in the set can move. If nobody can, every crash is taken. Where crashes are limited, one can
//!   disable another, so a process that can crash waits for all that ever can.
//!
//! # What a space adds
//!
//! A space says who waits for whom ([`Waits`]), which steps are reliable, and what it takes to serve its goals. It is
//! free to choose among the stubborn sets, and that choice decides only how fast it is.

mod cycles;
mod proviso;
mod stubborn_set;
mod victims;

pub(crate) use self::cycles::CycleWalk;
pub(crate) use self::stubborn_set::{StubbornSet, Waits};
pub(crate) use self::victims::VictimSpace;
