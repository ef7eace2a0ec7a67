//! `can_reach` and `eventually`: each rule of fairness, the witnesses, and the oracle.

use std::collections::BTreeSet;

use ksync_decide::automata::System;
use ksync_decide::automata::msc::ProcessId;
use ksync_decide::{
    Checker, Invariant, LoadError, Property, Reason, Reduction, Report, Target, Verdict, Violation, Witness,
};
use ksync_oracle::liveness::{self, Executions};
use ksync_oracle::model::Model;
use serde_json::json;

use crate::judge::{self, number};
use crate::p2p;

/// `.fsa` in short: `network | a: x tau y, y b ! m x | b: …`. Each machine starts in its first state.
fn system(text: &str) -> System {
    let mut parts = text.split('|').map(str::trim);
    let network = parts.next().unwrap().replace(", ", "\n");
    let machine = |part: &str| {
        let (name, lines) = part.split_once(": ").unwrap();
        let (steps, marks): (Vec<_>, Vec<_>) = lines.split(", ").partition(|line| !line.starts_with('.'));
        let start = lines.split(' ').next().unwrap();
        format!("\n.outputs {name}\n.state graph\n{}\n.marking {start}\n{}\n.end", steps.join("\n"), marks.join("\n"))
    };
    p2p(&(network + &parts.map(machine).collect::<String>()))
}

fn target(system: &System, pairs: &str) -> Target {
    Target::matching(system, pairs.split(',').map(|pair| pair.split_once('=').unwrap())).unwrap()
}

/// The witness against getting there in the end, or `None` if that is proved. It is the same with no stubborn sets.
fn eventually(text: &str, pairs: &str) -> Option<Witness> {
    let system = system(text);
    let checker = Checker::new().eventually(target(&system, pairs)).only([Property::Eventually]);
    let [report, unreduced] =
        [checker.clone(), checker.without(Reduction::SummaryStubbornSets)].map(|checker| checker.verify(&system));
    let witness = report.witness(Property::Eventually).cloned();
    assert!(report.all_hold() == witness.is_none() && report.all_hold() == unreduced.all_hold(), "{report}{unreduced}");
    witness
}

fn turn(witness: &Witness) -> Vec<String> {
    let Violation::Livelock { start, .. } = *witness.violation() else { panic!("{witness}") };
    witness.execution().sentences().skip(start).collect()
}

#[test]
fn crashes_end_but_may_come_first() {
    assert!(eventually("| a: x tau y, y tau done, y crash x", "a=done").is_none());
    let witness = eventually("| a: x tau y, y tau done, y crash dead", "a=done").unwrap();
    assert_eq!(*witness.violation(), Violation::Stopped);
}

#[test]
fn a_process_that_can_step_only_now_and_then_does() {
    let rivals = ".channel c capacity 1 | a: x c ! a x | b: x c ! b sent | r: x c ? a x, x c ? b x";
    assert!(eventually(rivals, "b=sent").is_none());
}

#[test]
fn a_message_that_can_be_taken_is_taken_and_removed() {
    assert!(eventually("| a: x tau y, y tau x, x b ? stop end | b: x a ! stop end", "a=end").is_none());
    assert!(
        eventually(".network duplicating | a: x b ! m y, y b ! n z | b: x a ? m x, x a ? n end", "b=end").is_none()
    );
}

#[test]
fn loss_is_fair_to_each_message_but_not_to_two_in_a_row() {
    assert!(eventually(".network lossy | a: x b ! m x | b: x a ? m y", "b=y").is_none());
    let twice =
        ".network lossy | a: x b ! m y, y b ! n x | b: x a ? m y, x a ? n x, y a ? m x, y a ? n end, .ignore end *";
    assert!(!eventually(twice, "b=end").unwrap().lost_messages().is_empty());
}

#[test]
fn on_a_channel_a_message_is_its_label_whoever_sends_it() {
    // In this loop, all that b sends is lost.
    let is_fair = |text: &str, kept, lost| {
        let step = |process, kind, peer, message| json!({"process": process, "kind": kind, "peer": peer, "message": message, "to": "x"});
        let steps = [step("a", "send", "r", kept), step("r", "receive", "a", kept), step("b", "send", "r", lost)];
        let system = system(text);
        let mut stored =
            serde_json::to_value(Checker::new().eventually(target(&system, "r=y")).verify(&system)).unwrap();
        stored["eventually"] = json!({"verdict": "violated", "cause": "livelock", "explanation": "", "witness": steps, "culprits": [], "loop": [0, 1, 2]});
        Report::from_json(&stored.to_string(), &system).map(drop)
    };
    let direct = ".network lossy | a: x r ! m x | b: x r ! m x | r: x a ? m x, x b ? m x, x a ? never y";
    assert_eq!(is_fair(direct, "m", "m(lost)"), Err(LoadError::DoesNotShow(Property::Eventually)));
    let shared = ".channel c lossy | a: x c ! m x | b: x c ! m x | r: x c ? m x, x a ? never y";
    assert_eq!(is_fair(shared, "m@c", "m@c(lost)"), Ok(()));
}

#[test]
fn a_choice_is_not_fair_and_the_witness_says_whose() {
    let system = system("| a: x b ! more x, x b ! stop end | b: x a ? more x, x a ? stop end");
    let report = Checker::new().live().verify(&system);
    let witness = report.witness(Property::Eventually).unwrap();
    assert_eq!(turn(witness), ["a sends more to b", "b receives more from a"]);
    assert!(report.verdict(Property::CanReach).unwrap().holds());
    assert!(
        witness
            .explanation()
            .ends_with("only luck ends the loop: it goes on as long as a chooses in state x to send more.")
    );
}

#[test]
fn a_loop_may_have_no_message() {
    let witness = eventually("| a: s tau x, x tau y, y tau x, y tau end | b: x a ? m y", "a=end").unwrap();
    assert_eq!(turn(&witness).len(), 2);
    assert!(witness.to_string().contains("╭─ loop for ever"), "{witness}");
}

#[test]
fn a_loop_may_have_to_make_its_queues_grow() {
    let doubling = "| a: s b ! m x, x b ? r y, y b ! m z, z b ! m x, x b ? never end | b: x a ? m y, y a ! r x";
    assert_eq!(turn(&eventually(doubling, "a=end").unwrap()).len(), 5);
}

#[test]
fn a_message_behind_a_flood_still_gets_to_the_front() {
    assert!(
        eventually(
            "| a: x b ! m x, x b ? enough y, y b ! last z, z b ! m z | b: s a ! enough x, x a ? m x, x a ? last end",
            "b=end"
        )
        .is_none()
    );
}

#[test]
fn the_order_of_independent_steps_matters_to_a_claim_about_both() {
    let system = system("| a: x tau y, y tau z | b: x tau y, y tau z");
    for (from, is_kept) in [("a=y,b=x", false), ("a=x,b=y", false), ("a=y,b=y", true)] {
        let checker = Checker::new().leads_to(target(&system, from), target(&system, "a=y,b=y"));
        assert_eq!(checker.verify(&system).all_hold(), is_kept, "{from}");
    }
}

/// A stubborn set hurries p back to x, where it would see every message. But it need be there only while there is none.
#[test]
fn a_message_that_another_reader_takes_may_always_be_missed() {
    let rivals = ".channel c capacity 1 | p: x tau y, y tau x, x c ? m done | s: x c ! m x | r: x c ? m x";
    assert!(eventually(rivals, "p=done").is_some());
}

#[test]
fn a_witness_is_fair_to_processes_that_have_no_part_in_it() {
    let witness = eventually("| a: x tau stuck, x tau end | b: x tau y, y tau x", "a=end").unwrap();
    assert!(turn(&witness).iter().all(|step| step.starts_with('b')) && turn(&witness).len() == 2);
}

#[test]
fn a_claim_that_is_given_is_decided_or_named() {
    let system = system("| a: x tau x, x tau end");
    let is_done = Invariant::named(&system, "done", ["a"], |states| states == ["end"]).unwrap();
    let checker = Checker::new().can_reach(is_done.clone()).eventually(is_done);
    assert!(checker.check(&system).witness(Property::Eventually).unwrap().explanation().contains("\"done\""));
    assert_eq!(checker.only(Property::SAFETY).verify(&system).not_asked(), Property::LIVENESS);
    assert!(Checker::new().verify(&system).verdict(Property::Eventually).is_none());
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let system = system("| a: x b ! m y, y b ? r x | b: x a ? m y, y a ! r x, .accepting x");
    let report = Checker::new().live().only(Property::LIVENESS).max_states(2).verify(&system);
    assert!(
        report
            .verdicts()
            .all(|(_, verdict)| matches!(verdict, Verdict::Unknown(why) if why.reason == Reason::StateLimit))
    );
}

#[test]
fn a_stored_loop_is_judged_again() {
    let system = system("| a: x b ! more x, x b ! stop end | b: x a ? more x, x a ? stop end");
    let report = Checker::new().live().verify(&system);
    let mut stored = serde_json::to_value(&report).unwrap();
    let loaded = Report::from_json(&stored.to_string(), &system).unwrap();
    assert_eq!(loaded.witness(Property::Eventually), report.witness(Property::Eventually));

    // Without the receive the loop can still be repeated, but is not fair to b.
    stored["eventually"]["witness"].as_array_mut().unwrap().pop();
    stored["eventually"]["loop"].as_array_mut().unwrap().pop();
    assert!(Report::from_json(&stored.to_string(), &system).is_err());
}

/// Repeats the loop on the oracle's queues, and then judges one turn by the oracle's rules.
fn assert_fair(model: &Model, witness: &Witness, start: usize) {
    let (system, (stem, turn)) = (witness.execution().system(), witness.execution().steps().split_at(start));
    let mut world = judge::take(model, system, model.start(), stem).unwrap();
    for _ in 0..start + 2 * turn.len() {
        world = judge::take(model, system, world, turn).expect("the loop can be repeated");
    }
    let (mut owed, mut done, mut rest) = (BTreeSet::new(), BTreeSet::new(), turn);
    while !rest.is_empty() {
        let take = |count: usize| Some((count, judge::take(model, system, world.clone(), &rest[..count])?));
        let (count, next) = take(1).or_else(|| take(2)).unwrap();
        let edges = liveness::edges(model, &world);
        owed.extend(liveness::owed(&edges));
        // Steps that lead to the same configuration are not told apart, which errs on the lenient side.
        let taken: Vec<_> = edges.iter().filter(|edge| edge.to == next).collect();
        done.extend(taken.iter().flat_map(|edge| edge.events.iter().copied()));
        owed.extend(taken[0].loss.filter(|_| taken.len() == 1));
        (world, rest) = (next, &rest[count..]);
    }
    assert!(owed.is_subset(&done), "{witness}");
}

#[test]
fn live_agrees_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(700, 300);
    let (mut asked, mut definite, mut loops) = (0, 0, 0);
    for seed in seeds {
        for model in [ksync_oracle::busy::seeded_model(seed), ksync_oracle::any_model(seed)] {
            let (system, executions) = (judge::system(&model), Executions::new(&model, limit));
            let (mut can_reach, mut eventually) = (Vec::new(), Vec::new());
            for (at, process) in (0..model.machines.len()).map(|at| (at, system.process(ProcessId::new(at)))) {
                let finals = process.states().filter(|&state| process.is_final(state));
                let finals: Vec<usize> = finals.map(|state| number(process.state_name(state))).collect();
                let is_final = |control: &[usize]| finals.contains(&control[at]);
                if !finals.is_empty() {
                    can_reach.push(executions.can_reach(&is_final));
                    eventually.push(executions.eventually(Some(&|_| true), &is_final));
                }
            }
            let report = Checker::new().live().only(Property::LIVENESS).max_states(20 * limit).verify(&system);
            for ((property, verdict), answers) in report.verdicts().zip([can_reach, eventually]) {
                let context = format!("seed {seed}, {property} {verdict}{system:?}");
                match verdict {
                    Verdict::Holds(_) => assert!(!answers.contains(&Some(false)), "{context}"),
                    Verdict::Violated(_) => assert!(answers.iter().any(|&answer| answer != Some(true)), "{context}"),
                    Verdict::Unknown(why) => assert_ne!(why.reason, Reason::WitnessRejected, "{context}"),
                }
                (asked, definite) = (asked + 1, definite + usize::from(!matches!(verdict, Verdict::Unknown(_))));
                if let Some(witness) = verdict.witness()
                    && let Violation::Livelock { start, .. } = *witness.violation()
                {
                    assert_fair(&model, witness, start);
                    loops += 1;
                }
            }
        }
    }
    assert!(100 * definite >= 97 * asked && 20 * loops >= asked, "{definite} of {asked} definite, with {loops} loops");
}
