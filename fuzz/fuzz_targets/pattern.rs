//! Queue expressions: parsing any text, and matching what parses.

#![no_main]

use ksync_decide::automata::{Automaton, Pattern, QueueContents, System};
use ksync_decide::{Checker, Property, Reason, Target, Verdict};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let pattern: Pattern = match text.parse() {
        Ok(pattern) => pattern,
        Err(error) => return assert!(!format!("{error:#}").contains('\x1b')),
    };
    let system = System::builder()
        .process(Automaton::new("p", "0").send("0", "q", "a", "0").send("0", "q", "b", "1").receive("1", "q", "c", "0"))
        .process(
            Automaton::new("q", "0").receive("0", "p", "a", "0").receive("0", "p", "b", "1").send("1", "p", "c", "0"),
        )
        .build()
        .unwrap();
    let contents = QueueContents::matching(system.queues(), pattern);
    let is_met_at_once = contents.holds_in(&system.start());
    let report =
        Checker::new().max_states(100).never_with(Target::new(), contents).only([Property::BadStates]).verify(&system);
    match report.verdict(Property::BadStates).unwrap() {
        Verdict::Holds(_) => assert!(!is_met_at_once),
        Verdict::Violated(_) => {}
        Verdict::Unknown(unknown) => assert_eq!(unknown.reason, Reason::StateLimit),
    }
});
