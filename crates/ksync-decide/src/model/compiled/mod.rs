//! A group of processes, laid out in flat tables for the searches.
//!
//! Every queue here is FIFO. An unordered queue is compiled into one for each kind of message, which is to say for each
//! sender and label. That is exact. A receive can take its message from the multiset just when the queue of that kind is
//! not empty. Such a queue never has a head that its reader refuses, so it causes no unspecified reception, and to ask
//! that every head can be received is to ask that of every kind. Only a capacity, and a question about the length, must
//! count the [parts](layout::Layout::parts) together.

mod compile;
mod future_peers;
mod group;
mod ids;
mod internal_closure;
mod layout;
mod message_sets;
mod moves;
mod origin;
mod path_marks;
mod schedule;

pub(crate) use self::compile::Parts;
pub(crate) use self::group::Group;
pub(crate) use self::ids::{Action, Edge, LocalState, Message, PairId, Process, QueueId};
pub(crate) use self::internal_closure::InternalClosure;
pub(crate) use self::message_sets::{MessageSets, Storage};
pub(crate) use self::moves::{Move, OwnMove, Victim};
pub(crate) use self::path_marks::PathMarks;
pub(crate) use self::schedule::Schedule;

#[cfg(all(test, feature = "formats"))]
impl Group {
    /// All processes of a system given as text.
    pub(crate) fn parse(text: &str, semantics: ksync_automata::msc::Semantics) -> Self {
        let system = text.parse::<ksync_automata::System>().unwrap().with_semantics(semantics);
        Self::compile(&system, system.processes().collect())
    }
}
