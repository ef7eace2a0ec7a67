//! The search by itself against the oracle. In a portfolio, other engines would answer first on most small models.

use std::collections::BTreeMap;

use ksync_automata::{Queue, QueueContents, System};
use ksync_oracle::model::{self, Model};
use ksync_oracle::{calls, explore, futures, generate, networks, stars};

use super::{Extent, Outcome, Prover, earlier_like_queues};
use crate::budget::{Budget, Limits};
use crate::compiled::{Group, LocalState, Process, QueueId};
use crate::goal::{ControlTest, Ending, Goal, GoalId, Goals};
use crate::queue_test::QueueTest;
use crate::reduction::{Reduction, Reductions};

const OWN_REDUCTIONS: [Reduction; 4] =
    [Reduction::Slicing, Reduction::IgnoredMessages, Reduction::AtomicStubbornSets, Reduction::Symmetry];

/// Three targets, two tests, the five goals that need no more than their name, and two lengths if there is a queue.
fn goals(system: &System, group: &Group, seed: usize) -> Vec<Goal<'static>> {
    let pick = |salt: usize| {
        let locals: Vec<LocalState> = group.local_states_of(Process::new(salt % group.process_count())).collect();
        locals[salt / 11 % locals.len()]
    };
    let marks = |wanted: &[LocalState]| {
        let is_allowed = |local| wanted.iter().all(|&other| other == local || group.owner(other) != group.owner(local));
        group.local_states().map(is_allowed).collect()
    };
    let target = |wanted: &[LocalState]| Goal::Target(marks(wanted));
    let length = |wanted: &[LocalState], salt: usize| {
        let queues = group.layout.queues();
        let contents = QueueContents::LongerThan(queues.get(salt % queues.len().max(1))?.name, salt / 13 % 4);
        Some(Goal::Queues(QueueTest::new(system, group, marks(wanted), &contents)))
    };
    // In a star, a swap maps a local state of one member to its twin in another.
    let twin = |local: LocalState| {
        let (owner, other) =
            (group.owner(local), Process::new(1 + group.owner(local).index() % (group.process_count() - 1)));
        group.local_states_of(other).nth(local.index() - group.initial(owner).index()).unwrap_or(local)
    };
    let test = |marked: LocalState| {
        let owner = group.owner(marked);
        Goal::Test(ControlTest {
            passes: Box::new(move |control| control[owner.index()] == marked),
            classes: group.local_states().map(|local| u32::from(local == marked)).collect(),
            watched: vec![owner],
        })
    };
    let (one, other) = (pick(seed / 5), pick(seed / 3));
    let mut goals = vec![
        target(&[pick(seed), pick(seed / 7)]),
        target(&[one]),
        test(other),
        target(&[twin(one)]),
        test(twin(other)),
        Goal::Stuck(Ending::Deadlock),
        Goal::Stuck(Ending::Orphan),
        Goal::Jam,
        Goal::Starvation,
        Goal::LostMessage,
    ];
    goals.extend(length(&[], seed / 2).into_iter().chain(length(&[one], seed / 4)));
    goals
}

/// The oracle's key for a queue.
fn key(group: &Group, queue: QueueId) -> (usize, usize) {
    match group.layout.queue(queue).name {
        Queue::Mailbox(receiver) => model::queue(true, 0, receiver.index()),
        Queue::Pair { receiver, sender } => model::queue(false, sender.index(), receiver.index()),
        Queue::Channel(channel) => (model::CHANNEL, channel.index()),
        _ => unreachable!(),
    }
}

/// Whether each goal is reached, where the oracle can tell.
fn known(model: &Model, system: &System, group: &Group, goals: &[Goal<'_>], limit: usize) -> Vec<Option<bool>> {
    let (seen, futures) = (explore::configurations(model, limit), futures::futures(model, limit));
    let locals = |control: &Vec<usize>| -> Vec<LocalState> {
        let local = |(process, number)| {
            let state = system.process(group.origin.id(process)).find_state(&format!("s{number}")).unwrap();
            group.origin.local_state(process, state).unwrap()
        };
        group.processes().zip(control).map(local).collect()
    };
    let controls: Vec<_> = seen.control_states.iter().map(locals).collect();
    let was_seen = goals[..5].iter().map(|goal| controls.iter().any(|control| goal.is_reached_at(group, control)));
    let was_longer = |goal: &Goal<'_>| {
        let Goal::Queues(test) = goal else { unreachable!() };
        let (queue, length) = test.length_to_exceed().unwrap();
        let mut longer = seen.worlds.iter().filter(|world| world.queue(key(group, queue)).len() > length);
        longer.any(|world| locals(&world.control).iter().all(|local| test.is_allowed[local.index()]))
    };
    let if_known = |was_seen: bool| (was_seen || seen.complete).then_some(was_seen);
    was_seen
        .chain([seen.faults.deadlock, seen.faults.orphan, seen.faults.unspecified])
        .map(if_known)
        .chain([futures.progress, futures.delivery].map(|holds| holds.map(|holds| !holds)))
        .chain(goals[10..].iter().map(was_longer).map(if_known))
        .collect()
}

fn judge(model: &Model, seed: usize, limit: usize, tally: &mut BTreeMap<String, usize>) {
    let system: System = model.to_json().parse().unwrap();
    let group = Group::compile(&system, system.processes().collect());
    if !group.layout.is_mailboxes_or_pairs() {
        return;
    }
    let goals = goals(&system, &group, seed);
    let mut known = known(model, &system, &group, &goals, limit);
    let mut count = |what: String| *tally.entry(what).or_default() += 1;

    // Returns how many states it took.
    let mut run = |ids: &[usize], extent, reductions| {
        let limits = Limits { states: Some(limit), ..Limits::default() };
        let mut budget = Budget::new(&limits);
        let asked =
            Goals::new(&goals, ids.iter().copied().map(GoalId::new)).filter(|goal| Prover::suits(&group, goal, extent));
        let mut prover = Prover::new(&group, asked, extent, reductions);
        while let Some(Ok(outcomes)) = (!prover.is_finished()).then(|| prover.run(10_000, &mut budget)) {
            for outcome in outcomes {
                let (Outcome::Unreachable(id) | Outcome::Reached(id, _)) = outcome else { continue };
                let is_reached = matches!(outcome, Outcome::Reached(..));
                let expected = *known[id.index()].get_or_insert(is_reached);
                assert_eq!(
                    expected, is_reached,
                    "seed {seed}, {id:?} of {ids:?}, {extent:?}, {reductions:?}: {system:?}"
                );
                let subject = goals[id.index()].subject();
                count(format!("{subject:?} {}", if is_reached { "reached" } else { "unreachable" }));
            }
        }
        budget.finish().states
    };

    let mut fired = Vec::new();
    let lengths = [&[10][..], &[11], &[10, 11]].into_iter().filter(|_| goals.len() > 10);
    let others = [&[seed % 3][..], &[0, 1, 2], &[1, 3], &[2, 4], &[5 + seed % 5], &[5, 6, 7], &[5, 6, 7, 8, 9]];
    for ids in others.into_iter().chain(lengths) {
        let own = OWN_REDUCTIONS[seed / 12 % 4];
        let [none, alone] = [None, Some(own)]
            .map(|on| run(ids, Extent::Whole, Reductions::default().filter(|other| Some(other) == on)));
        fired.extend((alone < none).then_some(own));
        let whole = run(ids, Extent::Whole, Reductions::default());
        let localised = run(ids, Extent::Localised, Reductions::default());
        fired.extend((1..whole).contains(&localised).then_some(Reduction::Localisation));
    }
    let mut faults = |extent| run(&[5, 6, 7], extent, Reductions::default());
    let [with_races, waiting] = [Extent::WithRaces, Extent::Whole].map(&mut faults);
    run(&[5 + seed % 3], Extent::WithRaces, Reductions::default());
    fired.extend((with_races < waiting && known[7] == Some(false)).then_some(Reduction::Races));
    for reduction in Reduction::ALL.iter().filter(|reduction| fired.contains(reduction)) {
        count(format!("fewer states by {}", reduction.name()));
    }
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer. Every other system is a star. Each reduction is tried alone
/// on a quarter of them.
#[test]
fn atomic_steps_agree_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(1500, 500);

    let mut tally = BTreeMap::new();
    for seed in seeds {
        let model = match seed % 10 {
            9 => calls::calls(&generate::bytes(seed)),
            _ if seed % 2 == 0 => stars::star(&generate::bytes(seed)),
            _ => generate::seeded_model(seed / 2),
        };
        judge(&model, seed as usize, limit, &mut tally);
        if seed % 3 == 0 {
            judge(&networks::on_a_network(model, &generate::bytes(!seed)), seed as usize, limit, &mut tally);
        }
    }
    println!("{tally:?}");
    assert!(tally.len() == 6 + OWN_REDUCTIONS.len() + 2 && tally.values().all(|&count| count >= 10), "{tally:?}");
}

#[test]
fn like_queues_get_equally_long_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(1500, 500);
    let mut compared = 0;
    for seed in seeds {
        let model = Model { mailbox: false, ..stars::star(&generate::bytes(seed)) };
        let system: System = model.to_json().parse().unwrap();
        let (group, seen) =
            (Group::compile(&system, system.processes().collect()), explore::configurations(&model, limit));
        let longest = |queue| seen.worlds.iter().map(|world| world.queue(key(&group, queue)).len()).max();
        for (queue, like) in earlier_like_queues(&group).into_iter().enumerate().filter(|_| seen.complete) {
            let Some(like) = like else { continue };
            assert_eq!(longest(QueueId::new(queue)), longest(like), "seed {seed}, queue {queue}: {system:?}");
            compared += 1;
        }
    }
    println!("{compared} like queues");
    assert!(compared >= 50, "{compared}");
}
