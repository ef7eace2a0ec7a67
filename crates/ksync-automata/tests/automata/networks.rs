//! Named channels, capacities, loss and queue expressions: on real queues, and in files.

use std::collections::{BTreeSet, HashSet};
use std::num::NonZeroUsize;

use ksync_automata::format::{Cause, Output, Reader, Source};
use ksync_automata::msc::Semantics;
use ksync_automata::{
    Automaton, BuildError, Channel, Execution, Fault, Pattern, QueueContents, StepError, System, SystemBuilder,
};
use ksync_oracle::{explore, mishaps, networks};

use crate::support::{read, system, warnings};

/// The control states and the faults, by the system's own steps. `None` if there are too many configurations.
fn behaviour(system: &System) -> Option<(usize, BTreeSet<Fault>)> {
    let (mut seen, mut unvisited) = (HashSet::from([system.start()]), vec![system.start()]);
    while let Some(now) = unvisited.pop().filter(|_| seen.len() < 500) {
        for step in [now.enabled(), now.possible_crashes()].concat() {
            let mut next = now.clone();
            next.step(step).unwrap();
            unvisited.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    let faults = Fault::ALL.iter().copied().filter(|&fault| seen.iter().any(|now| now.has(fault))).collect();
    (seen.len() < 500).then(|| {
        (
            seen.iter().filter(|now| !now.is_mid_rendezvous()).map(|now| now.control()).collect::<HashSet<_>>().len(),
            faults,
        )
    })
}

#[test]
fn real_queues_agree_with_the_oracle_and_survive_being_written() {
    let mut compared = 0;
    for seed in 0..1000 {
        let model = if seed < 400 { networks::seeded_model(seed) } else { mishaps::seeded_model(seed) };
        let original = system(&model.to_json());
        assert_eq!(system(&Output::Json.write(&original).text), original);
        assert_eq!(postcard::from_bytes::<System>(&postcard::to_allocvec(&original).unwrap()).unwrap(), original);
        let copies = original.processes().map(|id| original.automaton(id, Some));
        assert_eq!(System::builder().network(original.network().clone()).processes(copies).build().unwrap(), original);
        assert!(model.is_plain() || system(&model.to_fsa()) == original, "seed {seed}");
        for output in [Output::Fsa, Output::Kmc, Output::Dot, Output::Scm] {
            let written = output.write(&original);
            assert!(system(&written.text) == original || !written.losses.is_empty(), "seed {seed}, {output:?}");
            let is_about_more = |loss: &String| !loss.contains("unreachable") && !loss.contains("mailbox");
            assert!(output != Output::Fsa || !written.losses.iter().any(is_about_more), "seed {seed}");
        }

        let seen = explore::configurations(&model, 400);
        let Some((controls, faults)) = behaviour(&original).filter(|_| seen.complete) else { continue };
        let expected = [seen.faults.deadlock, seen.faults.orphan, seen.faults.unspecified];
        assert_eq!(
            (controls, Fault::ALL.iter().map(|fault| faults.contains(fault)).collect()),
            (seen.control_states.len(), expected.to_vec()),
            "seed {seed}"
        );
        if model.is_fifo() && !original.network().has_capacity() {
            assert_eq!(behaviour(&system(&Output::Scm.write(&original).text)).unwrap().0, controls, "seed {seed}");
        }
        compared += 1;
    }
    assert!(compared > 400, "{compared}");
}

fn pipe() -> SystemBuilder {
    System::builder()
        .process(Automaton::new("p", "0").send_on("0", "c", "m", "0"))
        .process(Automaton::new("q", "0").receive_on("0", "c", "m", "0"))
}

#[test]
fn a_channel_is_declared_once() {
    assert!(pipe().build().unwrap_err().to_string().contains("no channel named `c`"));
    assert_eq!(
        pipe().channel(Channel::new("c")).channel(Channel::new("c")).build(),
        Err(BuildError::DuplicateChannel("c".into()))
    );
}

#[test]
fn a_send_waits_for_room_even_if_it_would_lose_its_message() {
    let channel = Channel::new("c").with_capacity(NonZeroUsize::MIN).with_loss();
    let system = pipe().channel(channel).capacity(NonZeroUsize::MAX).build().unwrap();
    let &[kept, lost] = &system.start().enabled()[..] else { panic!() };
    let mut execution = Execution::replay(&system, [lost, kept]).unwrap();
    assert_eq!(execution.to_string(), "p sends m@c(lost) to q\np sends m@c to q\n");
    assert_eq!([execution.push(kept), execution.push(lost)], [Err(StepError::FullQueue), Err(StepError::FullQueue)]);
    assert_eq!(execution.end().situation(kept.process), "p is in state 0, waiting to send m, but channel c is full");
}

#[test]
fn loss_can_be_taken_back() {
    let plain = system("A: B!m; end  B: A?m; end");
    assert_ne!(plain.with_loss(true), plain);
    assert_eq!(Output::Json.write(&plain.with_loss(true).with_loss(false)), Output::Json.write(&plain));
}

#[test]
fn a_label_that_looks_like_a_derived_one_stays_apart_from_it() {
    let lookalikes = Automaton::new("r", "0").send("0", "q", "m@c", "0").send("0", "q", "m@c'(lost)", "0");
    let system = pipe().process(lookalikes).channel(Channel::new("c").with_loss()).build().unwrap();
    let names: Vec<&str> = system.labels().map(|label| &**system.label(label)).collect();
    assert_eq!(names, ["m@c", "m@c'(lost)", "m@c'", "m@c'(lost)'"]);
    assert_eq!(crate::support::system(&Output::Json.write(&system).text), system);
}

#[test]
fn the_chart_has_the_reader_that_took_each_message() {
    let system = pipe()
        .process(Automaton::new("r", "0").receive_on("0", "c", "m", "0"))
        .channel(Channel::new("c"))
        .build()
        .unwrap();
    let mut execution = Execution::new(&system);
    for _ in 0..2 {
        execution.push(*execution.end().enabled().last().unwrap()).unwrap();
    }
    assert_eq!(execution.to_string(), "p sends m@c to r\nr receives m@c from p\n");
    assert_eq!(Execution::follow(&system, &execution.records().collect::<Vec<_>>()).unwrap(), execution);
}

/// The text must never change: it is what users have stored.
#[test]
fn version_3_of_the_json_opens() {
    let stored = r#"{"version": 3, "semantics": "mailbox", "capacity": 5, "lossy": false,
        "channels": [{"name": "c", "capacity": null, "lossy": true}],
        "processes": [
            {"name": "p", "initial": "0", "transitions": [{"from": "0", "kind": "send", "channel": "c", "message": "m", "to": "0"}]},
            {"name": "q", "initial": "0", "transitions": [{"from": "0", "kind": "receive", "channel": "c", "message": "m", "to": "0"}]}]}"#;
    let built = pipe().channel(Channel::new("c").with_loss()).capacity(NonZeroUsize::new(5).unwrap()).build().unwrap();
    assert_eq!(system(stored), built);
    assert_eq!(
        built.network().to_string(),
        "mailbox queues and named channels of at most 5 messages (but channel c lossy)"
    );
    let other = r#"{"version": 1, "processes": [{"name": "r", "initial": "0"}]}"#;
    assert!(read(&[("a", stored), ("b", other)]).unwrap_err().to_string().contains("differs from an earlier one"));
}

/// Channel 0 is unused, and p sends `a` on 1 and then `b` on 2.
fn scm(options: &str, expression: &str) -> String {
    format!(
        "scm x : nb_channels = 3 ; {options} parameters : real a ; real b ; real c ;
        automaton p : initial : 0 state 0 : to 1 : when true , 1 ! a ; state 1 : to 2 : when true , 2 ! b ; state 2 :
        automaton q : initial : 0 state 0 : to 0 : when true , 1 ? a ;
        automaton r : initial : 0 state 0 : to 0 : when true , 2 ? b ;
        bad_states : (with {expression})"
    )
}

#[test]
fn an_expression_has_a_part_for_each_channel_whatever_their_layout() {
    for options in ["", "lossy : 2"] {
        let matches = |expression| {
            let model = read(&[("x", &scm(options, expression))]).unwrap();
            assert_eq!(model.system.is_sync_defined(), options.is_empty());
            assert_eq!(model.warnings.len(), usize::from(["c|#.a.#.b", "a.#.b.#"].contains(&expression)));
            let mut now = model.system.start();
            (0..2).for_each(|_| now.step(now.enabled()[0]).unwrap());
            model.queue_bad_states[0].1.holds_in(&now)
        };
        let expressions =
            ["_.#.a.#.b", "c^*.#.(a|c)^+.#.b^*", "c|#.a.#.b", "(#|a|b)^*", "#.#.b", "a.#.b.#", "#.a.a^+.#.b"];
        assert_eq!(expressions.map(matches), [true, true, true, true, false, false, false]);
    }
}

#[test]
fn an_expression_that_cannot_be_meant_is_not_checked() {
    for (text, cause) in [
        (scm("", "a.#.b"), "a part for each of the 3 channels"),
        (scm("", "#.aa.#"), "no message named `aa`"),
        (scm("", "#.#").replace("= 3", "= 2"), "more channels are used"),
        (scm("", "#^*").replace("= 3", "= 99999999999999999999999"), "too many channels"),
    ] {
        assert_eq!(read(&[("x", &text)]).unwrap().uncheckable_bad_states(), 1);
        assert!(warnings(&[("x", &text)])[0].contains(cause), "{cause}");
    }
    let merged = scm("", "#.#").replace("automaton r : initial : 0 state 0 :", "").replace("2 ! b", "1 ! b");
    let mailbox = Reader::new().semantics(Semantics::Mailbox).read(&[Source::new("x", &merged).unwrap()]).unwrap();
    assert_eq!(mailbox.uncheckable_bad_states(), 1);
}

#[test]
fn a_deep_expression_is_matched_and_a_long_one_refused() {
    let start = system("A: end").start();
    let matches = |text: String| QueueContents::matching([], text.parse::<Pattern>().unwrap()).holds_in(&start);
    assert!(matches(format!("{}a{}^*", "(".repeat(1_000_000), ")".repeat(1_000_000))));
    assert!(matches(format!("{}_{}", "(a|".repeat(15_000), ")^+".repeat(15_000))));
    let too_long = ("a.".repeat(1_000_000) + "a").parse::<Pattern>().unwrap_err();
    assert!(matches!(too_long.cause(), Cause::Limit { .. }));
}
