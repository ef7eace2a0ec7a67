//! Witnesses are short, say why, and are the same on every run.

use ksync_decide::automata::{Automaton, Execution, Fault, System};
use ksync_decide::{Checker, Property, Reach, Reduction, Target, Violation, Witness};
use ksync_oracle::{generate, seeded};
use proptest::prelude::*;

use crate::judge::system;
use crate::{mailbox, p2p};

fn witness(system: &System, checker: Checker, property: Property) -> Witness {
    checker.only([property]).check(system).witness(property).unwrap().clone()
}

fn steps(witness: &Witness) -> Vec<String> {
    witness.execution().records().map(|record| record.to_string()).collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_fault_needs_the_last_step_of_every_process(model in generate::models()) {
        let system = system(&model);
        let report = Checker::new().only(Property::SAFETY).max_states(500).check(&system);
        for (&fault, witness) in Fault::ALL.iter().zip(Property::SAFETY).filter_map(|(fault, &property)| Some((fault, report.witness(property)?))) {
            let steps = witness.execution().steps();
            for last in system.processes().filter_map(|process| steps.iter().rposition(|step| step.process == process)) {
                let shorter = Execution::replay(&system, [&steps[..last], &steps[last + 1..]].concat());
                prop_assert!(!shorter.is_ok_and(|shorter| shorter.end().has(fault)), "{fault}: {witness}");
            }
        }
    }
}

#[test]
fn bystanders_are_left_out() {
    let system = p2p("A: rec x . B!m; B?r; x  B: rec x . {A?m; A!r; x, C?m; x}  C: D!bad; end  D: C?good; end");
    assert_eq!(steps(&witness(&system, Checker::new(), Property::Unspecified)), ["C sends bad to D"]);
    let Reach::Reached(reached) =
        Checker::new().reach(&system, &Target::named(&system, [("C", "end")]).unwrap()).outcome
    else {
        panic!()
    };
    assert_eq!(steps(&reached), ["C sends bad to D"]);
}

#[test]
fn the_head_of_a_mailbox_is_sent_first() {
    let jam = witness(&mailbox("A: C!good; end  B: C!bad; end  C: A?good; end"), Checker::new(), Property::Deadlock);
    assert_eq!(steps(&jam), ["B sends bad to C", "A sends good to C"]);
    assert_eq!(jam.culprits().iter().map(|&message| &*jam.chart().message(message).label).collect::<Vec<_>>(), ["bad"]);
}

#[test]
fn a_loop_is_unrolled_past_the_given_k() {
    let system = p2p("A: B!go; rec x . B?m; x  B: rec x . {A!m; x, A?go; end}");
    let size = |checker| match witness(&system, checker, Property::Sync).violation() {
        Violation::Growing { messages, turn, .. } => (messages.len(), turn.len()),
        Violation::TooLarge { messages, .. } => (messages.len(), 0),
        other => panic!("{other:?}"),
    };
    assert_eq!(size(Checker::new().k(1000)), (1001, 2));
    assert!(size(Checker::new().k(7)).0 > 7);
    assert!(matches!([size(Checker::new()), size(Checker::new().k(1001))], [(4..10, 2), (4..10, 2)]));
}

#[test]
fn a_fault_too_deep_for_breadth_first_search_is_found() {
    let name = |at: usize| (at % 20).to_string();
    let cell = |at| {
        let (left, right) = (name(at + 19), name(at + 1));
        Automaton::new(&name(at), "0")
            .send("0", &left, "m", "1")
            .send("1", &right, "m", "2")
            .receive("2", &left, "m", "3")
            .receive("3", &right, "m", "0")
    };
    let system = System::builder().processes((0..20).map(cell)).build().unwrap();
    assert!(witness(&system, Checker::new().max_states(200_000), Property::Deadlock).execution().steps().len() >= 40);
}

#[test]
fn threads_change_nothing() {
    let diner = |seat: usize| {
        let [first, second] = [seat, (seat + 1) % 5].map(|fork| format!("F{fork}"));
        format!(
            "D{seat}: rec x . {first}!want; {first}?ok; {second}!want; {second}?ok; {first}!drop; {second}!drop; x\n"
        )
    };
    let fork = |at: usize| {
        format!(
            "F{at}: rec x . {{{}}}\n",
            [at, (at + 4) % 5].map(|seat| format!("D{seat}?want; D{seat}!ok; D{seat}?drop; x")).join(", ")
        )
    };
    let system = mailbox(&(0..5).map(diner).chain((0..5).map(fork)).collect::<String>());
    let [one, two, many] = [1, 2, 5].map(|threads| {
        let report = Checker::new()
            .without(Reduction::PairBound)
            .without(Reduction::UnlabelledBound)
            .threads(threads)
            .check(&system);
        (report.verdicts().map(|(_, verdict)| verdict.clone()).collect::<Vec<_>>(), report.statistics().states)
    });
    assert!(one.1 > 20_000, "{} states start no thread", one.1);
    assert_eq!((&one, &one), (&two, &many));
}

#[test]
fn the_witness_of_a_deadlock_settles_what_else_it_shows() {
    let writer =
        |other| format!("rec x . {{{other}!data; x, {other}!stop; rec y . {{{other}?data; y, {other}?stop; end}}}}");
    let system = p2p(&format!("A: {}  B: {}", writer("B"), writer("A"))).with_capacity(std::num::NonZeroUsize::new(64));
    let report = Checker::new().max_states(20_000).verify(&system);
    for property in [Property::Deadlock, Property::Progress, Property::Delivery] {
        assert!(report.witness(property).is_some(), "{property}: {report}");
    }
}

#[test]
fn a_terminal_draws_whole_labels_and_one_row_for_a_message_that_crosses_none() {
    let names: Vec<String> = ('B'..='J').map(String::from).collect();
    let asks: String = names.iter().map(|name| format!("{name}!data; ")).collect();
    let answers: String = names.iter().map(|name| format!("{name}?checksum; ")).collect();
    let members: String = names.iter().map(|name| format!(" {name}: A?data; A!checksum; end")).collect();
    let report = Checker::new().check(&p2p(&format!("A: {asks}{answers}B?more; end {members}")));
    let diagram = report.witness(Property::Deadlock).unwrap().to_string();
    assert!(!diagram.contains('…') && !diagram.contains("received at"), "{diagram}");
    assert_eq!(diagram.matches("checksum").count(), 2 * names.len(), "{diagram}");
}
