//! The graphs that are searched.

pub(crate) mod atomic_steps;
pub(crate) mod coverability;
pub(crate) mod diagrams;
pub(crate) mod exchanges;
pub(crate) mod real_queues;
pub(crate) mod single_chart;
pub(crate) mod summaries;
