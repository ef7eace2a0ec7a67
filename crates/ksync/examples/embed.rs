//! A verifier that embeds ksync, with limits, cancellation and progress: `cargo run -p ksync --example embed`.

use std::sync::mpsc;
use std::time::Duration;

use ksync::{Automaton, BuildError, Cancel, Checker, Property, Reason, System, Verdict};

/// Both peers write as much as they like before they read: there is no k, and the queues have no bound.
fn endless() -> Result<System, BuildError> {
    let peer = |me, you| {
        Automaton::new(me, "writing")
            .send("writing", you, "data", "writing")
            .send("writing", you, "over", "reading")
            .receive("reading", you, "data", "reading")
            .receive("reading", you, "over", "done")
    };
    System::builder().process(peer("a", "b")).process(peer("b", "a")).build()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (system, cancel, (updates, progress)) = (endless()?, Cancel::new(), mpsc::channel());
    let checker = Checker::new()
        .max_states(100_000_000)
        .max_memory(512 << 20)
        .timeout(Duration::from_secs(600))
        .cancel_on(cancel.clone())
        // The verifier may have stopped listening.
        .on_progress(move |update| updates.send(update).unwrap_or(()));
    let worker = std::thread::spawn(move || checker.check(&system));

    for update in progress.iter().take(3) {
        println!("{} states after {:.1?}", update.statistics.states, update.statistics.elapsed);
    }
    cancel.cancel();

    let report = worker.join().map_err(|_| "the search panicked")?;
    for (property, verdict) in report.verdicts() {
        match verdict {
            Verdict::Holds(proof) => println!("{property}: proved, since {proof}"),
            Verdict::Violated(witness) => println!("{property}: {}", witness.explanation()),
            Verdict::Unknown(unknown) => println!("{property}: no answer, since {unknown}"),
        }
    }
    assert!(
        matches!(report.verdict(Property::Deadlock), Some(Verdict::Unknown(unknown)) if unknown.reason == Reason::Cancelled)
    );
    Ok(())
}
