//! A system as the searches see it, and what they look for in it.
//!
//! [`compiled`] lays the automata out in flat tables, and [`static_reductions`] learns what it can from those alone. A
//! [`goal`] is a set of configurations to look for. [`queues`] says when a step is enabled and what it does, for any
//! way of storing the queues, and a [`configuration`] stores them exactly. A [`scope`] says which queues are stored at
//! all. [`liveness`] has the claims about what must happen in the end, and [`fairness`] what those may count on.

pub(crate) mod compiled;
pub(crate) mod configuration;
pub(crate) mod fairness;
pub(crate) mod goal;
pub(crate) mod liveness;
pub(crate) mod queue_test;
pub(crate) mod queues;
pub(crate) mod scope;
pub(crate) mod static_reductions;
