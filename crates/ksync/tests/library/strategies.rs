use std::collections::BTreeSet;

use ksync::testing::proptest::prelude::*;
use ksync::testing::proptest::strategy::ValueTree;
use ksync::testing::proptest::test_runner::{TestError, TestRunner};
use ksync::testing::{Shape, charts, executions, mutations, networks, systems, with_mishaps};
use ksync::{
    Automaton, Checker, Effect, Property, Semantics, System, assert_k_synchronizable, assert_safe, assert_verified,
    prop_assert_k_synchronizable, prop_assert_safe, prop_assert_verified,
};

use crate::examples::example;

fn sample<S: Strategy>(strategy: S) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..300).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

fn smallest<S: Strategy>(strategy: S, test: impl Fn(S::Value) -> Result<(), TestCaseError>) -> (String, S::Value) {
    match TestRunner::deterministic().run(&strategy, test) {
        Err(TestError::Fail(why, value)) => (why.to_string(), value),
        other => panic!("{other:?}"),
    }
}

fn effects(system: &System) -> Vec<(ksync::ProcessId, Effect)> {
    system
        .processes()
        .flat_map(|id| system.process(id).transitions().iter().map(move |transition| (id, transition.effect)))
        .collect()
}

#[test]
fn systems_get_both_answers_to_everything() {
    let reports =
        sample(systems(Shape::new())).into_iter().map(|system| Checker::new().k(1).max_states(1000).check(&system));
    let answers: BTreeSet<_> = reports
        .flat_map(|report| Property::ALL.iter().map(move |&property| (property, report.witness(property).is_some())))
        .collect();
    assert_eq!(answers.len(), 8);
}

#[test]
fn systems_have_the_shape_asked_for() {
    let has = |shape, test: fn(&(ksync::ProcessId, Effect)) -> bool| {
        sample(systems(shape)).iter().any(|system| effects(system).iter().any(test))
    };
    assert_eq!(
        [false, true].map(|on| has(Shape::new().internal_steps(on), |step| step.1 == Effect::Internal)),
        [false, true]
    );
    assert_eq!(
        [false, true]
            .map(|on| has(Shape::new().self_sends(on), |step| matches!(step.1, Effect::Send(to, _) if to == step.0))),
        [false, true]
    );
    for system in sample(systems(Shape::new().processes(5).labels(1).loops(false).semantics(Semantics::P2p))) {
        assert!(system.processes().len() <= 5 && system.labels().len() <= 1 && system.semantics() == Semantics::P2p);
        assert!(sample(executions(&system, 40)).iter().take(5).all(|run| run.steps().len() <= effects(&system).len()));
    }
}

#[test]
fn a_system_shrinks_to_a_smallest_counterexample() {
    let (why, system) = smallest(systems(Shape::new().messages(12).loops(false).branches(0)), |system| {
        prop_assert_k_synchronizable!(system, 1);
        Ok(())
    });
    assert!(
        effects(&system).len() <= 6 && why.contains("not proved k-synchronizable") && why.contains('●'),
        "{why}\n{system:?}"
    );
}

#[test]
fn a_chart_shrinks_to_an_overtaking() {
    let (_, chart) = smallest(charts(Shape::new().messages(12)), |chart| {
        prop_assert!(chart.causal_delivery(Semantics::P2p).is_ok());
        Ok(())
    });
    assert!(chart.messages().len() <= 3, "{chart:?}");
}

#[test]
fn executions_never_need_more_than_the_least_k_and_some_need_it() {
    let needs: BTreeSet<_> = sample(executions(&example("key-exchange.txt"), 20))
        .iter()
        .map(|run| run.chart().least_k(Semantics::P2p).unwrap())
        .collect();
    assert_eq!(needs.last(), Some(&4));
}

#[test]
fn mutations_change_one_transition_and_are_noticed() {
    let system = example("lock.fsa");
    for mutation in sample(mutations(&system)) {
        assert!(
            mutation.system != system && effects(&system).len() - effects(&mutation.system).len() <= 1,
            "{mutation}"
        );
    }
    let (why, mutation) = smallest(mutations(&system), |mutation| {
        prop_assert_safe!(mutation.system, Checker::new().max_states(10_000));
        Ok(())
    });
    assert!(mutation.change.starts_with("in lock, ") && why.contains("violated"), "{mutation}: {why}");
    let idle = System::builder().process(Automaton::new("p", "0")).build().unwrap();
    assert!(mutations(&idle).new_tree(&mut TestRunner::deterministic()).is_err());
}

#[test]
fn assertions_panic_with_the_diagram_and_never_pass_on_unknown() {
    let message = |test: fn()| *std::panic::catch_unwind(test).unwrap_err().downcast::<String>().unwrap();
    assert_safe!(example("sliding-window.fsa"));
    assert_k_synchronizable!(&example("key-exchange.txt"), 4);
    assert!(message(|| assert_safe!(example("hang-up.fsa"))).contains("alice sends bye to bob (not received)"));
    assert!(message(|| assert_k_synchronizable!(example("key-exchange.txt"), 3)).contains("more than k"));
    assert!(message(|| assert_safe!(example("lock.fsa"), Checker::new().max_states(2))).contains("unknown"));
}

#[test]
fn verified_asks_more_than_safe() {
    assert_safe!(example("keepalive.txt"));
    assert_verified!(example("alternating-bit.fsa"));
    let failure = std::panic::catch_unwind(|| assert_verified!(example("keepalive.txt"))).unwrap_err();
    assert!(failure.downcast::<String>().unwrap().contains("Client is in state 1, waiting for closed"));

    let (why, _) = smallest(Just(example("payment.fsa")), |system| {
        prop_assert_verified!(system, Checker::new().only([Property::BadStates]));
        Ok(())
    });
    assert!(why.contains("charged_twice"), "{why}");
}

#[test]
fn networks_and_mishaps_reach_every_feature_and_their_executions_replay() {
    let lock = example("lock.fsa");
    let on_network =
        |(system, network): (System, ksync::Network)| system.on_network(&network.with_max_crashes(2)).unwrap();
    let runs = sample(
        (with_mishaps(&lock, 4), networks(2)).prop_map(on_network).prop_flat_map(|system| executions(&system, 20)),
    );
    assert_eq!(runs.iter().flat_map(|run| run.system().features()).collect::<BTreeSet<_>>().len(), 8);
    for run in &runs {
        let followed = ksync::Execution::follow(run.system(), &run.records().collect::<Vec<_>>()).unwrap();
        assert!(followed.end() == run.end() && !run.end().is_mid_rendezvous(), "{run:?}");
    }
    assert!(runs.iter().any(|run| run.to_string().contains("crashes")));

    let is_ordered = |network: ksync::Network| if network.is_unordered { Err(TestCaseError::fail("")) } else { Ok(()) };
    assert_eq!(smallest(networks(2), is_ordered).1, ksync::Network::default().with_disorder());
}
