//! Every setting of the reductions against the oracle, on random models.

use std::collections::BTreeSet;

use ksync_decide::{Checker, Reduction};
use ksync_oracle::model::{Act, Model};
use ksync_oracle::{explore, generate, loops, seeded};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::judge::{Judge, checkers, system};

/// A checker that always said `unknown` would agree with the oracle too.
fn judge_all(models: impl Iterator<Item = Model>, least_percent_definite: usize) {
    let (checkers, mut definite, mut unknown) = (checkers(1500), 0, 0);
    for (salt, model) in models.enumerate() {
        let mut judge = Judge::new(&model, 1000);
        judge.try_all(&checkers, 17 * salt);
        assert!(judge.definite > 0 || !judge.configurations.complete, "no answer for {:?}", system(&model));
        (definite, unknown) = (definite + judge.definite, unknown + judge.unknown);
    }
    println!("{definite} definite, {unknown} unknown");
    assert!(100 * definite >= least_percent_definite * (definite + unknown), "{definite} definite, {unknown} unknown");
}

#[test]
fn every_setting_agrees_with_the_oracle() {
    judge_all((0..100).map(|seed| generate::model(&generate::bytes(seed))), 75);
}

#[test]
fn every_setting_agrees_with_the_oracle_on_mutants_of_protocols() {
    judge_all((0..80).map(|seed| generate::mutant(&generate::bytes(seed))), 30);
}

#[test]
fn every_setting_agrees_with_the_oracle_beside_busy_loops() {
    judge_all((0..70).map(loops::seeded_model), 75);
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
            (
                "starved without a deadlock",
                is_finite && !faults.deadlock && judge.possibilities.progress == Some(false),
            ),
            (
                "undelivered without a fault",
                is_finite && faults == Default::default() && judge.possibilities.delivery == Some(false),
            ),
            ("no k", judge.charts.least_k.is_none()),
        ];
        kinds.extend(features.into_iter().filter(|feature| feature.1).map(|feature| feature.0.to_owned()));
        kinds.extend(judge.charts.least_k.filter(|&k| judge.charts.complete && k <= 6).map(|k| format!("k = {k}")));
        if kinds.len() == 12 + 6 {
            return;
        }
    }
    panic!("it reaches only {kinds:?}");
}

/// The reductions that change an engine are counted where each engine runs alone.
#[test]
fn the_generator_exercises_the_reductions_that_change_a_task() {
    use Reduction::*;
    let systems: Vec<_> = (0..2500).map(|seed| system(&ksync_oracle::any_model(seed))).collect();
    for reduction in [Groups, Quotient, ImpossibleFaults, Calls, FastPath] {
        let checker = Checker::new().max_states(200);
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
        let model = ksync_oracle::any_model(seed);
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
