//! The paper's procedure: a search through the k-synchronous executions, by whole exchanges. It ends for every k.
//!
//! An *exchange* is at most k sends, followed by the receives of some of those messages. If two processes each send a
//! greeting and then take the other's, that is an exchange of two messages. A system is k-synchronizable if each of its
//! executions can be reordered into such exchanges. Between exchanges, the queues hold only messages that will never be
//! received, so they need not be stored, and the number of states is finite.
//!
//! A step of this search is an *atomic* exchange, whose messages form one component of the conflict graph. A message
//! that its exchange does not receive stays *unmatched* for ever. That *closes* its pair, since nothing behind it can
//! be received. A [`state`] has the control state and the closed pairs. With mailboxes it also has the [`rows`] that
//! keep the order of different senders consistent.
//!
//! One search answers two questions. The first is whether k is enough. For that, it may [`pin`] an unmatched message,
//! which means supposing that the message is received later after all, and [`growth`] measures the component that this
//! receive would close. If k is enough, then the search has covered every chart of the system. That answers the second
//! question: the [`faults`] and the control states that it did not see cannot occur. `docs/theory.md` relates all this
//! to the paper.

mod builder;
mod dead_pins;
mod eager_receives;
mod expand;
mod fate;
mod faults;
mod growth;
mod lazy_sends;
mod own_paths;
mod partial_exchange;
mod pin;
mod rows;
mod settling;
mod space;
mod state;
mod take_exchange;

pub(crate) use self::growth::{Growth, Pump};
pub(crate) use self::space::{Exchanges, Pins};
