//! The decision procedures, through their public interface.

mod certificates;
mod diagram_certificates;
mod diagrams;
mod judge;
mod large;
mod layers;
mod limits;
mod liveness;
mod networks;
mod oracle;
mod paper;
mod reductions;
mod summaries;
mod traps;
mod witnesses;

use ksync_decide::automata::System;
use ksync_decide::automata::msc::Semantics;

fn p2p(text: &str) -> System {
    text.parse().unwrap_or_else(|error| panic!("{error:#}"))
}

fn mailbox(text: &str) -> System {
    p2p(text).with_semantics(Semantics::Mailbox)
}
