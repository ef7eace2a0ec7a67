//! Deciding a protocol that is built in code: `cargo run -p ksync --example decide`.

use ksync::{Automaton, BuildError, Checker, Property, System};

/// A client subscribes to a feed, and later cancels. A careful one goes on reading until the feed confirms.
fn subscription(is_careful: bool) -> Result<System, BuildError> {
    let mut client = Automaton::new("client", "start")
        .send("start", "feed", "subscribe", "reading")
        .receive("reading", "feed", "item", "reading")
        .send("reading", "feed", "cancel", "leaving")
        .receive("leaving", "feed", "cancelled", "gone");
    if is_careful {
        client = client.receive("leaving", "feed", "item", "leaving");
    }
    let feed = Automaton::new("feed", "idle")
        .receive("idle", "client", "subscribe", "live")
        .send("live", "client", "item", "dry")
        .receive("live", "client", "cancel", "closing")
        .receive("dry", "client", "cancel", "closing")
        .send("closing", "client", "cancelled", "idle")
        .accepting("idle");
    System::builder().process(client).process(feed).build()
}

fn main() -> Result<(), BuildError> {
    let hasty = Checker::new().only([Property::Unspecified]).check(&subscription(false)?);
    println!("A hasty client:\n{hasty}");
    assert!(!hasty.all_hold());

    let careful = subscription(true)?;
    let report = Checker::new().check(&careful);
    println!("A careful client:\n{report}");
    assert!(report.all_hold() && ksync::is_k_synchronizable(&careful, 2));
    Ok(())
}
