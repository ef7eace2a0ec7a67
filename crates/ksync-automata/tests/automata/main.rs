//! Systems, their real queues and their files, through the public interface.

mod building;
mod dot;
mod mpstk;
mod networks;
mod queues;
mod reading;
mod refusals;
mod support;
mod traces;
mod writing;
