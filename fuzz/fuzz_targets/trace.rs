//! The trace reader, and analysing and drawing whatever it reads.

#![no_main]

use ksync_decide::automata::format::{Source, Trace};
use ksync_decide::automata::msc::{Chart, Diagram, Semantics};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = Source::from_bytes("input", bytes).and_then(|source| Trace::read(&source, None)?.chart());
    let chart = match read {
        Ok(chart) => chart,
        Err(error) => return assert!(!format!("{error:#}").contains('\x1b')),
    };
    assert_eq!(Chart::from_actions(chart.actions()).as_ref(), Ok(&chart));
    assert!(chart.causal_delivery(Semantics::Mailbox).is_err() || chart.causal_delivery(Semantics::P2p).is_ok());
    let diagram = Diagram::new(chart);
    for text in [diagram.to_string(), diagram.svg(), diagram.mermaid(), diagram.plantuml(), diagram.conflict_dot()] {
        assert!(!text.contains('\x1b'));
    }
});
