//! The paper's procedure against the tuned one and the oracle.

use std::collections::BTreeSet;

use ksync_decide::automata::msc::paper::{PI, is_borderline_violation, tag};
use ksync_decide::automata::paper::{ConstructionError, SynchronousAutomaton, borderline_violation, instrumented};
use ksync_decide::automata::{Effect, Execution, Record, System};
use ksync_decide::{Checker, is_k_synchronizable};
use ksync_oracle::model::Model;
use ksync_oracle::{explore, generate, seeded};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::judge::system;
use crate::{mailbox, p2p};

fn small_models() -> impl Strategy<Value = Model> {
    let is_small = |model: &Model| {
        model.machines.len() <= 3 && model.machines.iter().map(|machine| machine.edges.len()).sum::<usize>() <= 10
    };
    generate::models().prop_filter("too large for the paper's procedure", is_small)
}

#[test]
fn theorems_4_and_6_agree_with_the_tuned_search_and_the_oracle() {
    let (mut runner, mut kinds, mut decided) = (TestRunner::new(seeded(0)), BTreeSet::new(), 0);
    for _ in 0..300 {
        let (model, k) = (small_models(), 1..=2_usize).new_tree(&mut runner).unwrap().current();
        let (system, oracle) = (system(&model), explore::charts(&model, 500));
        let Ok(violation) = borderline_violation(&system, k, 1500) else { continue };
        assert_eq!(violation.is_none(), is_k_synchronizable(&system, k), "k = {k}: {system:?}");
        let oracle_objects = oracle.least_k.is_none_or(|least| least > k);
        assert!(violation.is_some() == oracle_objects || !oracle.complete && !oracle_objects, "k = {k}: {system:?}");
        if let Some(chart) = &violation {
            let order = chart.causal_delivery(system.semantics()).unwrap();
            assert!(
                Execution::follow(
                    &system,
                    &order.into_iter().map(|event| chart.action(event).into()).collect::<Vec<_>>()
                )
                .is_ok()
            );
            assert!(chart.messages().any(|message| is_borderline_violation(chart, message, k, system.semantics())));
        }
        kinds.insert((model.mailbox, k, violation.is_some()));
        decided += 1;
    }
    assert!(kinds.len() == 8 && decided > 200, "{decided} {kinds:?}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_automaton_accepts_exactly_the_synchronous_charts(model in small_models(), k in 1..=2_usize, walks: [[Index; 10]; 4]) {
        let system = system(&model);
        let Ok(automaton) = SynchronousAutomaton::new(&system, k, 500) else { return Ok(()) };
        for choices in walks {
            let (mut execution, mut state, mut actions) = (Execution::new(&system), automaton.initial(), Vec::new());
            for choice in choices {
                let (enabled, edges) = (execution.end().enabled(), automaton.edges(state).collect::<Vec<_>>());
                if !enabled.is_empty() {
                    execution.push(*choice.get(&enabled)).unwrap();
                }
                if !edges.is_empty() {
                    actions.extend(choice.get(&edges).0.chart().actions());
                    state = choice.get(&edges).1;
                }
            }
            prop_assert_eq!(automaton.accepts(&execution.chart()), execution.chart().is_k_synchronous(k, system.semantics()));
            let word = ksync_decide::automata::msc::Chart::from_actions(actions).unwrap();
            let records: Vec<Record> = word.causal_delivery(system.semantics()).unwrap().into_iter().map(|event| word.action(event).into()).collect();
            prop_assert!(word.is_k_synchronous(k, system.semantics()) && Execution::follow(&system, &records).is_ok());
        }
        if is_k_synchronizable(&system, k) {
            let controls: BTreeSet<_> = automaton.states().map(|state| automaton.configuration(state).0.clone()).collect();
            prop_assert_eq!(controls, Checker::new().control_states(&system).iter().collect());
        }
    }
}

fn records(steps: &[(&str, Effect<&str, &str>)]) -> Vec<Record> {
    let record = |(process, effect): &(&str, Effect<&str, &str>)| Record {
        process: (*process).into(),
        effect: effect.map(|&peer| peer.into(), |&label| label.into()),
        to: None,
    };
    steps.iter().map(record).collect()
}

#[test]
fn pi_must_remember_the_sender() {
    // Q waits for m from R, which never sends it. As printed, it would take P's m from π.
    let (system, printed) =
        (mailbox("P: Q!m; end Q: R?m; end R: end"), mailbox("P: π!qm; end Q: π?m; end π: P?qm; Q!m; end"));
    let detour = |outward, onward| {
        [
            ("P", Effect::Send(PI, outward)),
            (PI, Effect::Receive("P", outward)),
            (PI, Effect::Send("Q", onward)),
            ("Q", Effect::Receive(PI, onward)),
        ]
    };
    assert!(Execution::follow(&printed, &records(&detour("qm", "m"))).is_ok());
    let (outward, onward) = (tag("Q", "m"), tag("P", "m"));
    assert_eq!(
        Execution::follow(&instrumented(&system).unwrap(), &records(&detour(&outward, &onward)))
            .unwrap_err()
            .position(),
        3
    );
}

#[test]
fn a_mailbox_must_hold_the_sender() {
    // With labels alone in the queue, this would be a run, though its receive matches no send.
    let steps = records(&[("P", Effect::Send("Q", "m")), ("Q", Effect::Receive("R", "m"))]);
    assert_eq!(Execution::follow(&mailbox("P: Q!m; end Q: R?m; end R: end"), &steps).unwrap_err().position(), 1);
}

#[test]
fn the_constructions_say_why_they_stop() {
    let system: System = p2p("P: Q!m; end Q: P?m; end");
    assert_eq!(borderline_violation(&system, 0, 100), Err(ConstructionError::ZeroK));
    assert_eq!(borderline_violation(&system, 1, 2), Err(ConstructionError::TooManyStates(2)));
    assert!(matches!(instrumented(&p2p("π: end")), Err(ConstructionError::Instrumenting(_))));
    let dot = SynchronousAutomaton::new(&system, 1, 100).unwrap().dot();
    assert!(dot.contains(r#"0 -> 2 [label="P:Q!m Q:P?m"]"#) && dot.contains("B(Q) = {P}, {}"), "{dot}");
}
