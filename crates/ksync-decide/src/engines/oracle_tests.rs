//! The engines that start late, each by itself against the oracle. In a portfolio, small models never get to them.

use std::collections::BTreeMap;

use bitvec::vec::BitVec;
use ksync_automata::System;
use ksync_automata::msc::Semantics;
use ksync_oracle::model::Model;
use ksync_oracle::{calls, explore, futures, generate, networks, stars};

use super::{RealQueueEngine, Role, SingleChartEngine, Task, VariantEngine, relaxation};
use crate::budget::{Budget, Limits};
use crate::compiled::Group;
use crate::facts::{Excess, Facts, LeastK, Status, SyncQuestion};
use crate::goal::{Ending, Goal, GoalId};
use crate::portfolio::{Engine, Portfolio};
use crate::reduction::Reductions;
use crate::static_reductions::bridges;
use crate::static_reductions::calls::has_only_calls;
use crate::static_reductions::variants::Variant;

const GOALS: [Goal<'static>; 5] =
    [Goal::Jam, Goal::Stuck(Ending::Deadlock), Goal::Stuck(Ending::Orphan), Goal::Starvation, Goal::LostMessage];

/// Gives an engine a few turns, and returns how many states it stored.
fn run(mut engine: impl Engine, facts: &mut Facts, limit: usize) -> usize {
    let limits = Limits { states: Some(limit), ..Limits::default() };
    let mut budget = Budget::new(&limits);
    for _ in 0..8 {
        if facts.is_answered()
            || engine.take_turn(10_000_000, facts, &mut budget).is_err()
            || engine.share(facts).is_none()
        {
            break;
        }
    }
    budget.finish().states
}

/// Whether each of the [`GOALS`] is reached, where the oracle can tell.
fn known(model: &Model, limit: usize) -> Vec<Option<bool>> {
    let (seen, futures) = (explore::configurations(model, limit), futures::futures(model, limit));
    let faults = [seen.faults.unspecified, seen.faults.deadlock, seen.faults.orphan];
    let mut known = faults.map(|was_seen| (was_seen || seen.complete).then_some(was_seen)).to_vec();
    known.extend([futures.progress, futures.delivery].map(|holds| holds.map(|holds| !holds)));
    known
}

fn judge(model: &Model, seed: u64, limit: usize, tally: &mut BTreeMap<String, usize>) {
    let semantics = if model.mailbox { Semantics::Mailbox } else { Semantics::P2p };
    let system = model.to_fsa().parse::<System>().unwrap().with_semantics(semantics);
    let group = Group::compile(&system, system.processes().collect());
    let cyclic_pairs = BitVec::repeat(true, group.pairs().len());
    let task = Task::new(group, GOALS.into(), cyclic_pairs, Reductions::default());
    let fresh = || Facts::new(GOALS.len(), SyncQuestion::LeastK);

    let (charts, known) = (explore::charts(model, limit), known(model, limit));

    // Where the oracle gives up on charts, the plain monitored search may not.
    let mut plain = fresh();
    run(RealQueueEngine::new(&task, Role::Monitored), &mut plain, limit);
    let least_k = match plain.least_k {
        _ if charts.complete => Some(charts.least_k.unwrap_or(usize::MAX)),
        LeastK::Proved(_) => Some(plain.k_at_least),
        LeastK::None => Some(usize::MAX),
        LeastK::Open => None,
    };

    let mut count = |what: &str, has_fired: bool| *tally.entry(what.to_owned()).or_default() += usize::from(has_fired);
    let compare = |facts: &Facts, name: &str| {
        let context = || format!("seed {seed}, {name}: {system:?}");
        let lower = if facts.least_k == LeastK::None { usize::MAX } else { facts.k_at_least };
        let upper = if let LeastK::Proved(_) = facts.least_k { lower } else { facts.k_at_most.unwrap_or(usize::MAX) };
        assert!(least_k.is_none_or(|k| (lower..=upper).contains(&k)), "{lower}..={upper}, {}", context());
        assert!(charts.least_k.unwrap_or(usize::MAX) <= upper, "{}", context());
        assert!(!matches!(&facts.excess, Some(Excess::Closed(moves)) if !task.group.allows(moves)), "{}", context());
        for (id, known) in known.iter().enumerate().filter(|&(id, _)| !facts.is_open(GoalId::new(id))) {
            let is_reached = matches!(facts.status(GoalId::new(id)), Status::Reached(_));
            assert!(known.is_none_or(|known| known == is_reached), "goal {id}, {}", context());
        }
    };

    let has_only_calls = has_only_calls(&task.group);
    assert!(!has_only_calls || least_k.or(charts.least_k) == Some(1), "seed {seed}, calls: {system:?}");
    count("calls settled k", has_only_calls && bridges::cyclic_pairs(&task.group).any());

    let mut facts = fresh();
    let prefixes = run(SingleChartEngine::new(&task), &mut facts, limit);
    compare(&facts, "single chart");
    count("single chart settled k", facts.least_k != LeastK::Open);
    count("single chart tried several prefixes", prefixes > 1);

    for variant in Variant::ALL {
        let mut facts = fresh();
        run(VariantEngine::new(&task, variant), &mut facts, limit);
        compare(&facts, variant.reduction().name());
        let has_bound = facts.k_at_most.is_some() || facts.k_at_least > 1 || facts.excess.is_some();
        let differs = variant.suits(&task.group) || variant == Variant::FewProcesses && model.machines.len() > 4;
        count(&format!("{} gave a bound", variant.reduction().name()), has_bound && differs);
    }
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer. Every fourth system is straight lines, and as many are calls.
#[test]
fn late_engines_agree_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(1500, 500);

    let mut tally = BTreeMap::new();
    for seed in seeds {
        let model = match seed % 4 {
            3 => generate::straight_lines(&generate::bytes(seed)),
            1 => calls::calls(&generate::bytes(seed)),
            _ => generate::seeded_model(seed),
        };
        judge(&model, seed, limit, &mut tally);
    }
    println!("{tally:?}");
    assert!(tally.len() == 6 && tally.values().all(|&count| count >= 3), "{tally:?}");
}

fn relaxed_facts<'a>(task: &'a Task<'a>, limit: usize) -> Facts {
    let (mut portfolio, mut facts) = (Portfolio::default(), [task.new_facts(SyncQuestion::NotAsked)]);
    portfolio.add_task(relaxation::engines(task));
    portfolio.run(&mut facts, &mut Budget::new(&Limits { states: Some(limit), ..Limits::default() }), |_| {});
    let [facts] = facts;
    facts
}

/// With only the engines of the relaxed group, for a jam and for one local state.
#[test]
fn what_a_relaxed_group_rules_out_is_not_reached() {
    let (seeds, limit) = ksync_oracle::extent(1500, 500);
    let mut ruled_out = [0, 0];
    for seed in seeds {
        let model = networks::seeded_model(seed);
        let system: System = model.to_json().parse().unwrap();
        let seen = explore::configurations(&model, limit);
        for (kind, count) in ruled_out.iter_mut().enumerate() {
            let group = Group::compile(&system, system.processes().collect());
            let wanted = group.local_states().nth(seed as usize % group.local_state_count()).unwrap();
            let owner = group.origin.id(group.owner(wanted));
            let name = system.process(owner).state_name(group.origin.state(wanted));
            let is_allowed = |local| local == wanted || group.owner(local) != group.owner(wanted);
            let (goal, was_seen) = match kind {
                0 => (Goal::Jam, seen.faults.unspecified),
                _ => (
                    Goal::Target(group.local_states().map(is_allowed).collect()),
                    seen.control_states.iter().any(|control| format!("s{}", control[owner.index()]) == **name),
                ),
            };
            let cyclic_pairs = BitVec::repeat(true, group.pairs().len());
            let mut task = Task::new(group, [goal].into(), cyclic_pairs, Reductions::default());
            task.relax();
            let is_open = relaxed_facts(&task, limit).has_open_goal();
            assert!(is_open || !was_seen, "seed {seed}, goal {kind}: {system:?}");
            *count += usize::from(!is_open);
        }
    }
    println!("ruled out: {ruled_out:?} jams and states");
    assert!(ruled_out.iter().all(|&count| count >= 20), "{ruled_out:?}");
}

/// With only those engines too. What they rule out beyond a jam rests on the capacities.
#[test]
fn what_a_relaxed_group_with_spare_capacities_rules_out_is_not_reached() {
    let (seeds, limit) = ksync_oracle::extent(1500, 500);
    let (mut with_capacity, mut spare) = (0, 0);
    for seed in seeds {
        let bytes = generate::bytes(seed);
        let plain = match seed % 3 {
            0 => calls::calls(&bytes),
            1 => stars::star(&bytes),
            _ => generate::seeded_model(seed),
        };
        let model = networks::on_a_network(plain, &generate::bytes(!seed));
        let system: System = model.to_json().parse().unwrap();
        let group = Group::compile(&system, system.processes().collect());
        if !group.layout.has_capacity() {
            continue;
        }
        let cyclic_pairs = BitVec::repeat(true, group.pairs().len());
        let mut task = Task::new(group, GOALS.into(), cyclic_pairs, Reductions::default());
        task.relax();
        let facts = relaxed_facts(&task, 10 * limit);
        for (id, known) in known(&model, limit).into_iter().enumerate() {
            assert!(facts.is_open(GoalId::new(id)) || known != Some(true), "seed {seed}, goal {id}: {system:?}");
        }
        with_capacity += 1;
        spare += usize::from((1..GOALS.len()).any(|id| !facts.is_open(GoalId::new(id))));
    }
    println!("spare capacities settled a goal on {spare} of {with_capacity} systems");
    assert!(spare >= 20, "{spare}");
}
