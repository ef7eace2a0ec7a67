//! The paper's examples, computed: `cargo run -p ksync --example paper`.

use std::collections::BTreeSet;

use ksync::msc::{Diagram, MessageId};
use ksync::paper::{
    Badness, Deviated, ExtendedGraph, Feasibility, KExchange, PI, Summary, SynchronousAutomaton, borderline_violation,
    instrumented, post, pre,
};
use ksync::{Automaton, Chart, Semantics, System};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const MAILBOX: Semantics = Semantics::Mailbox;

/// Reads actions such as `p:q!1 q:p?1`. Only the order of each process's own matters.
fn chart(text: &str) -> Outcome<Chart> {
    let mut builder = Chart::builder();
    for word in text.split_whitespace() {
        let [process, peer, label] = word.split([':', '!', '?']).collect::<Vec<_>>()[..] else {
            return Err(word.into());
        };
        builder =
            if word.contains('!') { builder.send(process, peer, label) } else { builder.receive(process, peer, label) };
    }
    Ok(builder.build()?)
}

fn deviate(text: &str, label: &str) -> Outcome<Deviated> {
    let original = chart(text)?;
    let message = original.messages().find(|&message| &*original.message(message).label == label);
    Ok(message.and_then(|message| Deviated::new(&original, message)).ok_or("that message is not received last")?)
}

fn invalid_execution() -> Outcome {
    println!("# An invalid execution");
    let (exchanges, mut summary) = (["q:r!1 q:s!2 s:q?2", "p:s!3 p:r!4 s:p?3 r:p?4"], Summary::new(MAILBOX));
    for text in exchanges {
        summary = summary.after(&KExchange::new(chart(text)?.actions()).ok_or("not an exchange")?);
        let sets = summary.of("r");
        println!(
            "after {text}: C_S,r = {:?}, C_R,r = {:?}, causal: {}",
            sets.senders,
            sets.receivers,
            summary.is_causal()
        );
    }
    let graph = ExtendedGraph::new(&chart(&exchanges.join(" "))?, MAILBOX);
    println!("Theorem 2 on the whole chart, causal: {}", graph.satisfies_causal_delivery());
    Ok(())
}

fn judge(title: &str, deviated: &Deviated) -> Outcome {
    let word = deviated.word().ok_or("not a word of exchanges")?;
    print!("\n# {title}\n{}", Diagram::new(deviated.chart().clone()));
    let is_feasible = Feasibility::accepts(&word, MAILBOX);
    println!("feasible: {is_feasible}");
    if is_feasible {
        println!("bad for k = 1, 2, 3, 4: {:?}", [1, 2, 3, 4].map(|k| Badness::accepts(&word, k)));
    }
    Ok(())
}

fn reach_and_co_reach() -> Outcome {
    let deviated = deviate("r:s!0 p:s!1 s:p?1 s:r!2 r:s?2 r:q!3 q:r?3 q:p!4 p:q?4 s:r?0", "0")?;
    judge("Reachable and co-reachable processes", &deviated)?;
    let (chart, pi) = (deviated.chart(), [PI.into()].into());
    let labels = |messages: BTreeSet<MessageId>| {
        messages.into_iter().map(|message| &*chart.message(message).label).collect::<Vec<_>>().join(" ")
    };
    println!(
        "Post: {}\nPre: {}\nboth: {}",
        labels(post(chart, &pi)),
        labels(pre(chart, &pi)),
        labels(deviated.component())
    );
    Ok(())
}

fn membership() -> Outcome {
    let peer = |me, you, out, back| Automaton::new(me, "0").send("0", you, out, "1").receive("1", you, back, "2");
    let system = System::builder().process(peer("p", "q", "1", "2")).process(peer("q", "p", "2", "1")).build()?;
    println!("\n# The system of the deviated message\nS′ is {:?}", instrumented(&system)?);
    print!("Its 1-synchronous charts:\n{}", SynchronousAutomaton::new(&system, 1, 1000)?.dot());
    for k in [1, 2] {
        match borderline_violation(&system, k, 10_000)? {
            Some(chart) => print!("It is not {k}-synchronizable:\n{}", Diagram::new(chart)),
            None => println!("It is {k}-synchronizable."),
        }
    }
    Ok(())
}

fn main() -> Outcome {
    invalid_execution()?;
    judge("A deviated message", &deviate("p:q!1 q:p!2 p:q?2 q:p?1", "1")?)?;
    judge("A non-feasible execution", &deviate("p:q!1 p:q!2 q:p?2 q:p?1", "1")?)?;
    reach_and_co_reach()?;
    judge("Problem execution (a)", &deviate("q:r!1 q:s!2 s:q?2 p:s!3 s:p?3 p:r!4 r:p?4 r:q?1", "1")?)?;
    judge("Problem execution (b)", &deviate("p:r!1 p:q!2 q:p?2 r:q!3 q:r?3 r:p?1", "1")?)?;
    judge("Problem execution (c)", &deviate("p:r!1 p:q!2 q:p?2 q:p!3 r:q!4 q:r?4 r:p?1", "1")?)?;
    membership()
}
