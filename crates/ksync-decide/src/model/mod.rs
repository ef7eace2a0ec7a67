//! A system as the searches see it, and what they look for in it.

pub(crate) mod compiled;
pub(crate) mod goal;
pub(crate) mod ordered_queues;
pub(crate) mod queue_test;
pub(crate) mod static_reductions;
