//! The paper's procedure: a search, by whole exchanges, of the k-synchronous executions. It ends for every k.
//!
//! A step is an *atomic* exchange: at most k messages, sent and then received, that form one component of the conflict
//! graph. A message that its exchange does not receive stays unmatched, and *closes* its pair. A [`state`] is the
//! control state, the closed pairs and, under mailboxes, the [`rows`] that keep the chart causal.
//!
//! One search answers two questions. It may [`pin`] an unmatched message and follow what receiving it later would
//! close; [`growth`] then says whether k is enough. If so, it has covered every chart, and the [`faults`] and the
//! control states that it did not see cannot occur. `docs/theory.md` relates this to the paper's constructions.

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
