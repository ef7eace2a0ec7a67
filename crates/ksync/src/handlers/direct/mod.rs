//! A search of the handlers' real configurations that makes each call when it first needs it. It needs no automata.

mod configuration;
mod endings;
mod explorer;
mod rules;
mod search;
mod sleep_sets;
mod walks;

pub(super) use self::configuration::{Action, Taking};
pub(super) use self::endings::Ending;
pub(super) use self::explorer::{Explorer, Stop};
pub(super) use self::rules::Aim;
pub(super) use self::search::{Search, Status};
pub(super) use self::walks::Walks;
