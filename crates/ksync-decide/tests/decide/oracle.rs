//! Every setting of the reductions against the oracle, on random models.

use std::collections::BTreeSet;

use ksync_decide::{Checker, Property, Reduction};
use ksync_oracle::model::{Act, Model};
use ksync_oracle::{explore, generate, seeded};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::judge::{Judge, checkers, system};

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_setting_agrees_with_the_oracle(model in generate::models(), salt in 0..10_000_usize) {
        Judge::new(&model, 1000).try_all(&checkers(1500), salt);
    }
}

#[test]
fn every_setting_agrees_with_the_oracle_on_mutants_of_protocols() {
    for seed in 0..150 {
        Judge::new(&generate::mutant(&generate::bytes(seed)), 1000).try_all(&checkers(1500), seed as usize);
    }
}

#[test]
fn the_generator_reaches_every_kind_of_case() {
    let (mut runner, mut kinds) = (TestRunner::new(seeded(0)), BTreeSet::new());
    for _ in 0..600 {
        let model = generate::models().new_tree(&mut runner).unwrap().current();
        let judge = Judge::new(&model, 1500);
        let other = explore::charts(&Model { mailbox: !model.mailbox, ..model.clone() }, 1500);
        let (faults, is_finite) = (judge.configurations.faults, judge.configurations.complete);
        let edges = || {
            model
                .machines
                .iter()
                .enumerate()
                .flat_map(|(process, machine)| machine.edges.iter().map(move |edge| (process, edge.1)))
        };
        let features = [
            ("semantics differ", judge.charts.complete && other.complete && judge.charts.least_k != other.least_k),
            ("internal step", edges().any(|(_, act)| act == Act::Tau)),
            ("self-send", edges().any(|(process, act)| matches!(act, Act::Send(to, _) if to == process))),
            ("acyclic", judge.charts.complete && judge.charts.least_k.is_some()),
            ("unbounded", !is_finite),
            ("deadlock", faults.deadlock),
            ("orphan", faults.orphan),
            ("unspecified", faults.unspecified),
            ("safe", is_finite && faults == Default::default()),
            ("starved without a deadlock", is_finite && !faults.deadlock && judge.futures.progress == Some(false)),
            (
                "undelivered without a fault",
                is_finite && faults == Default::default() && judge.futures.delivery == Some(false),
            ),
            ("no k", judge.charts.least_k.is_none()),
        ];
        kinds.extend(features.into_iter().filter(|feature| feature.1).map(|feature| feature.0.to_owned()));
        kinds.extend(judge.charts.least_k.filter(|&k| judge.charts.complete && k <= 6).map(|k| format!("k = {k}")));
    }
    assert_eq!(kinds.len(), 12 + 6, "{kinds:?}");
}

#[test]
fn the_generator_exercises_every_reduction() {
    let systems: Vec<_> = (0..2500).map(|seed| system(&generate::seeded_model(seed))).collect();
    // The later ones have engines of their own, whose unit tests count how often they fire.
    for &reduction in Reduction::ALL.iter().take_while(|&&reduction| reduction != Reduction::AtomicSteps) {
        let is_for_exchanges =
            matches!(reduction, Reduction::LazySends | Reduction::EagerReceives | Reduction::DeadPins);
        let is_for_summaries = reduction.name().contains("summar")
            || matches!(reduction, Reduction::Localisation | Reduction::SplitMailboxes);
        let checker = Checker::new().max_states(if is_for_summaries { 3000 } else { 200 });
        let checker =
            if is_for_exchanges { checker.without(Reduction::FastPath) } else { checker.only(Property::SAFETY) };
        let checker = if reduction == Reduction::Bridges { checker.only(Property::ALL) } else { checker };
        let states = |checker: &Checker, system| checker.check(system).statistics().states;
        let plain = checker.clone().without(reduction);
        let changed = systems.iter().filter(|system| states(&checker, system) != states(&plain, system));
        assert_eq!(changed.take(10).count(), 10, "{reduction:?}");
    }
}

/// `KSYNC_SYSTEMS=0..1000000 KSYNC_LIMIT=100 cargo test --release -p ksync-decide --all-features -- --ignored
/// --nocapture`
#[test]
#[ignore = "takes an hour for a million systems"]
fn a_long_run_agrees_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(10000, 1000);
    let checkers = checkers(limit);
    let (mut systems, mut exact, mut definite, mut unknown) = (0, 0, 0, 0);
    for seed in seeds {
        let model = generate::seeded_model(seed);
        let mut judge = Judge::new(&model, limit);
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| judge.try_all(&checkers, seed as usize)));
        assert!(outcome.is_ok(), "seed {seed}: {:?}", system(&model));
        systems += 1;
        exact += usize::from(judge.charts.complete && judge.configurations.complete);
        (definite, unknown) = (definite + judge.definite, unknown + judge.unknown);
    }
    println!(
        "{systems} systems, {exact} enumerated whole by the oracle; {definite} definite verdicts, {unknown} unknown"
    );
}
