//! A verifier that embeds ksync, with limits, cancellation and progress: `cargo run -p ksync --example embed`.

use std::sync::mpsc;
use std::time::Duration;

use ksync::{Automaton, BuildError, Cancel, Checker, Property, Reason, Semantics, System, Verdict};

/// A reader waits until a source has filled two queues, and then compares them. It is right only because their lengths
/// are equal, which no search can prove.
fn endless() -> Result<System, BuildError> {
    let source = Automaton::new("source", "writing")
        .send("writing", "left", "data", "half")
        .send("half", "right", "data", "writing")
        .send("writing", "left", "over", "closing")
        .send("closing", "right", "over", "closed")
        .send("closed", "reader", "go", "done");
    let relay = |name| {
        Automaton::new(name, "open")
            .receive("open", "source", "data", "passing")
            .send("passing", "reader", "data", "open")
            .receive("open", "source", "over", "closing")
            .send("closing", "reader", "over", "done")
    };
    let reader = Automaton::new("reader", "waiting")
        .receive("waiting", "source", "go", "reading")
        .receive("reading", "left", "data", "half")
        .receive("half", "right", "data", "reading")
        .receive("reading", "left", "over", "closing")
        .receive("closing", "right", "over", "done");
    System::builder().semantics(Semantics::P2p).processes([source, relay("left"), relay("right"), reader]).build()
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
