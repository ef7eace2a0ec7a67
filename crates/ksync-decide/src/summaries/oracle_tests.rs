//! Each strategy by itself against the oracle. In a portfolio, other engines would answer first on most small models.

use ksync_automata::{Queue, QueueContents, System};
use ksync_oracle::expressions::Expression;
use ksync_oracle::model::{self, Model};
use ksync_oracle::{explore, futures, generate, networks};

use super::prover::Prover;
use super::refinement::{Conclusion, Strategy};
use crate::budget::{Budget, Limits};
use crate::compiled::{Group, LocalState, Process};
use crate::goal::{Ending, Goal, GoalId, Goals};
use crate::queue_test::QueueTest;
use crate::reduction::{Reduction, Reductions};
use crate::search::Store;

const OWN_REDUCTIONS: [Reduction; 3] =
    [Reduction::SummaryStubbornSets, Reduction::SplitMailboxes, Reduction::DeadQueues];

/// How many goals were proved unreachable, reached, and left open.
#[derive(Debug, Default)]
struct Tally([usize; 3]);

fn judge(model: &Model, seed: usize, limit: usize, tally: &mut Tally) {
    let system: System = model.to_json().parse().unwrap();
    let group = Group::compile(&system, system.processes().collect());
    let number = |local: LocalState| -> usize {
        system.process(group.origin.id(group.owner(local))).state_name(group.origin.state(local))[1..].parse().unwrap()
    };

    let wanted = [seed, seed / 7].map(|salt| {
        let locals: Vec<LocalState> = group.local_states_of(Process::new(salt % group.process_count())).collect();
        locals[salt / 11 % locals.len()]
    });
    let is_allowed = |local| wanted.iter().all(|&other| other == local || group.owner(other) != group.owner(local));
    let queue = system.queues().get(seed / 3 % system.queues().len().max(1)).copied();
    let key = match queue {
        Some(Queue::Mailbox(receiver)) => model::queue(true, 0, receiver.index()),
        Some(Queue::Pair { receiver, sender }) => model::queue(false, sender.index(), receiver.index()),
        Some(Queue::Channel(channel)) => (model::CHANNEL, channel.index()),
        _ => (0, 0),
    };
    let expression = Expression::random(&generate::bytes(seed as u64), 1, &[0, 1, 2]);
    let contents = QueueContents::Matching([queue].into(), expression.to_scm().parse().unwrap());
    let goals = [
        Goal::Stuck(Ending::Deadlock),
        Goal::Stuck(Ending::Orphan),
        Goal::Jam,
        Goal::Target(group.local_states().map(is_allowed).collect()),
        Goal::Starvation,
        Goal::LostMessage,
        Goal::Queues(QueueTest::new(&system, &group, vec![true; group.local_state_count()], &contents)),
    ];

    let seen = explore::configurations(model, limit);
    let is_target =
        |control: &Vec<usize>| wanted.iter().all(|&local| control[group.owner(local).index()] == number(local));
    let was_seen =
        [seen.faults.deadlock, seen.faults.orphan, seen.faults.unspecified, seen.control_states.iter().any(is_target)];
    let mut known = was_seen.map(|was_seen| (was_seen || seen.complete).then_some(was_seen)).to_vec();
    let futures = futures::futures(model, limit);
    known.extend([futures.progress, futures.delivery].map(|holds| holds.map(|holds| !holds)));

    let was_matched = seen.worlds.iter().any(|world| expression.matches(world, &[key]));
    known.push((was_matched || seen.complete).then_some(was_matched));

    // All on, and then all off or one alone. Goals go in all together, and alone, which allows smaller stubborn sets.
    let alone = Reductions::default().filter(|reduction| OWN_REDUCTIONS.get(seed % 4) == Some(&reduction));
    for (reductions, ids) in [
        (Reductions::default(), 0..4),
        (Reductions::default(), seed % 4..seed % 4 + 1),
        (Reductions::default(), 2..3),
        (Reductions::default(), 3..4),
        (alone, 0..4),
        (Reductions::default(), 4..6),
        (Reductions::default(), 4 + seed % 2..5 + seed % 2),
        (alone, 4..6),
        (Reductions::default(), 6..7),
        (alone, 6..7),
    ] {
        let strategies: &[Strategy] = match ids.start {
            ..4 if group.layout.is_mailboxes_or_pairs() => &[Strategy::Whole, Strategy::Localised],
            4 | 5 => &[Strategy::Futures],
            _ => &[Strategy::Whole],
        };
        for &strategy in strategies {
            let limits = Limits { states: Some(limit), ..Limits::default() };
            let mut budget = Budget::new(&limits);
            let mut prover =
                Prover::new(&group, Goals::new(&goals, ids.clone().map(GoalId::new)), strategy, reductions);
            let mut open: Vec<usize> = ids.clone().collect();

            while let Ok(conclusions) = prover.run(10_000, &mut Store::new(), &mut budget) {
                for conclusion in conclusions {
                    let (Conclusion::Unreachable(id) | Conclusion::Reached(id, _)) = conclusion;
                    let is_reached = matches!(conclusion, Conclusion::Reached(..));
                    assert_eq!(
                        *known[id.index()].get_or_insert(is_reached),
                        is_reached,
                        "seed {seed}, {id:?}, {strategy:?}: {system:?}"
                    );
                    tally.0[usize::from(is_reached)] += 1;
                    open.retain(|&other| other != id.index());
                }
                prover.retain(|id| open.contains(&id.index()));
                if prover.is_finished() {
                    break;
                }
            }
            tally.0[2] += open.len();
        }
    }
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer. Two systems in five have channels, capacities or loss.
#[test]
fn every_strategy_agrees_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(1500, 1000);

    let mut tally = Tally::default();
    for seed in seeds {
        let model = if seed % 5 < 2 { networks::seeded_model(seed) } else { generate::seeded_model(seed) };
        judge(&model, seed as usize, limit, &mut tally);
    }
    let [unreachable, reached, open] = tally.0;
    println!("{unreachable} unreachable, {reached} reached, {open} open");
    assert!(unreachable > open && reached > open / 2, "{tally:?}");
}
