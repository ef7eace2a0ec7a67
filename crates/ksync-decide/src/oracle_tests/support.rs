//! Nothing is proved by code that has not declared it, and the manual says who has declared what.

use std::fmt::Write;

use super::question::{Case, Question};
use crate::engines::Task;
use crate::engines::facts::{Facts, LeastK, SyncQuestion};
use crate::engines::portfolio::Portfolio;
use crate::engines::registry::{self, ENGINES};
use crate::model::compiled::{Group, MessageSets};
use crate::model::goal::Goal;
use crate::plan::structural_facts;
use crate::soundness::reduction::{Reduction, Switches};
use crate::soundness::{Features, GoalKinds, Support};
use crate::support::budget::{Budget, Limits};
use crate::support::unknown::Reason;

/// What the shortcuts and the whole portfolio make of some goals, and whether any reduction was allowed for them.
fn solve(group: Group, goals: Vec<Goal<'static>>, sync: SyncQuestion) -> (Facts, bool) {
    let mut task = Task::new(group, goals.into(), Switches::ALL_ON);
    let is_reduced = Reduction::ALL.iter().any(|&reduction| task.reductions().has(reduction));
    let (mut portfolio, mut facts) = (Portfolio::default(), [structural_facts(&task, sync, true)]);
    task.relax(&mut facts[0]);
    portfolio.add_task(registry::members(&task));
    portfolio.run(&mut facts, &mut Budget::new(&Limits { states: Some(300), ..Limits::default() }), |_| {});
    let [facts] = facts;
    (facts, is_reduced)
}

#[test]
fn nothing_is_said_about_a_network_with_an_unknown_feature() {
    let mut answered = 0;
    for seed in 0..200 {
        let case = Case::new(&ksync_oracle::any_model(seed), 1);
        for questions in case.batches(seed as usize) {
            let goals = || questions.iter().map(|question| case.goal(question)).collect();
            let is_liveness = case.goal(&questions[0]).claim().is_some();
            let sets = if is_liveness { MessageSets::ForLiveness } else { MessageSets::Off };
            let group = Group::compile_with(&case.system, case.system.processes().collect(), sets);
            let mut parts = group.to_parts();
            parts.layout.add_unknown_feature();
            let (facts, is_reduced) = solve(Group::assemble(parts), goals(), SyncQuestion::LeastK);
            assert_eq!((facts.open_goals().count(), facts.least_k), (questions.len(), LeastK::Open), "seed {seed}");
            assert!(facts.stop == Some(Reason::NoEngineLeft) && !is_reduced, "seed {seed}");

            let (facts, _) = solve(group, goals(), SyncQuestion::NotAsked);
            answered += usize::from(facts.is_answered());
        }
    }
    assert!(answered > 700, "without the feature, only {answered} were answered");
}

#[test]
fn nothing_is_said_about_an_unknown_kind_of_goal() {
    for seed in 0..200 {
        let case = Case::new(&ksync_oracle::any_model(seed), 1);
        for goals in [vec![Goal::Unknown], vec![Goal::Unknown, case.goal(&Question::Deadlock)]] {
            let (facts, is_reduced) = solve(Group::assemble(case.group.to_parts()), goals, SyncQuestion::NotAsked);
            assert!(facts.open_goals().next().is_some_and(|goal| goal.index() == 0) && !is_reduced, "seed {seed}");
        }
    }
}

/// Flags as the manual spells them. All of those that exist are "all".
fn listed<'a>(names: impl Iterator<Item = &'a str>, count_of_all: usize) -> String {
    let names: Vec<String> = names.map(|name| name.to_lowercase().replace('_', " ")).collect();
    match names.len() {
        0 => "none".to_owned(),
        count if count == count_of_all => "all".to_owned(),
        _ => names.join(", "),
    }
}

fn table(title: &str, rows: impl Iterator<Item = (String, Support)>) -> String {
    let mut text = format!("\n| {title} | Features of the network | Kinds of goal |\n|---|---|---|\n");
    for (name, Support(features, goals)) in rows {
        let features = listed(features.iter_names().map(|(name, _)| name), Features::all().iter().count() - 1);
        let goals = listed(goals.iter_names().map(|(name, _)| name), GoalKinds::all().iter().count());
        writeln!(text, "| {name} | {features} | {goals} |").unwrap();
    }
    text
}

/// To write the tables anew, run this with `KSYNC_UPDATE=1`.
#[test]
fn the_manual_has_the_declarations() {
    const MARK: &str = "<!-- The rest of this page is generated from the declarations. -->\n";
    let engines =
        ENGINES.iter().flat_map(|engine| engine.supports.iter().map(|&support| (engine.name.to_owned(), support)));
    let reductions = Reduction::ALL.iter().map(|reduction| (format!("`{}`", reduction.name()), reduction.support()));
    let others = [
        ("certificates", Support::CERTIFICATES),
        ("one fault settles another", Support::IMPLICATIONS),
        ("`relaxation`, where no final state has a send", Support::RELAXED_ORPHANS),
        ("`spare-capacity`, for `relaxation`", Support::SPARE_FOR_RELAXATION),
        ("`atomic-steps`, in diagrams", Support::JOINED_EVENTS),
    ];
    let tables = table("Engine", engines)
        + &table("Reduction", reductions.filter(|(_, support)| !support.1.is_empty()))
        + &table("Other", others.into_iter().map(|(name, support)| (name.to_owned(), support)));

    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/support.md");
    let page = std::fs::read_to_string(path).unwrap();
    let (prose, stored) = page.split_once(MARK).unwrap();
    if std::env::var_os("KSYNC_UPDATE").is_some() {
        std::fs::write(path, [prose, MARK, &tables].concat()).unwrap();
    } else {
        assert_eq!(stored, tables);
    }
}
