//! The engines for liveness, each alone, on models that go on.
//!
//! Most claims about a random model are false for a plain reason. Here each is about states that the model does get to.

use ksync_oracle::model::{Act, Machine, Medium, Model};
use ksync_oracle::{busy, generate};

use super::alone::Trial;
use super::question::Case;
use super::question::Question::{self, Avoidable, OutOfReach};
use crate::engines::facts::SyncQuestion;
use crate::model::compiled::{Group, LocalState, MessageSets, Process};
use crate::model::goal::{GoalId, Goals};
use crate::soundness::reduction::Switches;
use crate::spaces::atomic_steps::SymmetricClaims;

fn batches(case: &Case, bytes: &[u8]) -> Vec<Vec<Question>> {
    let (group, seen) = (&case.group, &case.seen.control_states);
    let reached = |salt: usize, count: usize| -> Vec<LocalState> {
        let control = seen.iter().nth(usize::from(bytes[salt]) % seen.len()).unwrap();
        let is_in = |&local: &LocalState| control[group.owner(local).index()] == case.number(local);
        let locals: Vec<_> = group.local_states().filter(is_in).collect();
        locals.iter().copied().cycle().skip(bytes[salt + 1].into()).take(count).collect()
    };
    let namesakes = group.local_states().filter(|&local| case.number(local) == usize::from(bytes[16] % 3));
    vec![
        vec![Avoidable(Some(reached(0, 1)), reached(2, 1))],
        vec![Avoidable(Some(Vec::new()), reached(4, 1)), OutOfReach(reached(4, 1))],
        vec![Avoidable(None, reached(6, 2)), Avoidable(Some(reached(8, 2)), reached(10, 1))],
        vec![Avoidable(None, reached(12, 1))],
        vec![OutOfReach(reached(14, 2))],
        namesakes.flat_map(|local| [Avoidable(Some(Vec::new()), vec![local]), OutOfReach(vec![local])]).collect(),
    ]
}

/// For each engine, its proofs and its violations. The later engines must agree with the earlier where the oracle gives up.
fn scores<const N: usize>(systems: u64, model: fn(u64) -> Model, engines: [&str; N]) -> [[usize; 2]; N] {
    let (seeds, limit) = ksync_oracle::extent(systems, 300);
    let mut scores = [[0; 2]; N];
    for seed in seeds {
        let mut case = Case::new(&model(seed), limit);
        for questions in &batches(&case, &generate::bytes(seed)) {
            for (engine, [proofs, violations]) in engines.into_iter().zip(&mut scores) {
                let (sync, switches, has_short_turns) = (SyncQuestion::NotAsked, Switches::ALL_ON, seed % 3 == 0);
                let score = Trial { engine, questions, sync, switches, has_short_turns, max_states: 3 * limit }
                    .run(&mut case, seed);
                (*proofs, *violations) = (*proofs + score.proofs, *violations + score.violations);
            }
        }
    }
    println!("{engines:?}: {scores:?}");
    scores
}

#[test]
fn with_single_steps() {
    let scores = scores(1000, busy::seeded_model, ["liveness, exact", "liveness, summaries"]);
    assert!(scores.as_flattened().iter().all(|&count| count >= 300), "{scores:?}");
}

#[test]
fn on_diagrams() {
    let scores = scores(250, busy::seeded_model, ["liveness, exact", "diagrams, for fair cycles"]);
    assert!(scores.as_flattened().iter().all(|&count| count >= 60), "{scores:?}");
}

#[test]
fn with_symmetry() {
    let engines = ["liveness, exact", "liveness, symmetric and exact", "liveness, symmetric summaries"];
    let scores = scores(700, busy::symmetric_model, engines);
    assert!(scores.iter().all(|&[proofs, _]| proofs >= 40), "{scores:?}");
}

/// The goals that need no proof of their own, if each of four clients of a lossy hub is to get to the state given.
fn images(extra_edge_of_last: Option<(usize, Act, usize)>, states: [usize; 4]) -> Vec<usize> {
    let serve = |client| [(0, Act::Receive(client, 0), client), (client, Act::Send(client, 1), 0)];
    let hub = Machine { edges: (1..=4).flat_map(serve).collect(), accepting: vec![0] };
    let edges = vec![(0, Act::Send(0, 0), 1), (1, Act::Tau, 0), (1, Act::Receive(0, 1), 2)];
    let mut machines = [vec![hub], vec![Machine { edges, accepting: Vec::new() }; 4]].concat();
    machines[4].edges.extend(extra_edge_of_last);
    let case =
        Case::new(&Model { machines, all_queues: Medium { lossy: true, ..Medium::default() }, ..Model::default() }, 1);

    let goal = |(client, state): (usize, usize)| {
        let wanted = case.group.local_states_of(Process::new(client)).filter(|&local| case.number(local) == state);
        case.goal(&Avoidable(None, wanted.collect()))
    };
    let all: Vec<_> = (1..).zip(states).map(goal).collect();
    let goals = Goals::new(&all, (0..4).map(GoalId::new));
    let group = Group::compile_with(&case.system, case.system.processes().collect(), MessageSets::ForLiveness);
    let claims = SymmetricClaims::find(&group, &goals, Switches::ALL_ON.given(goals.needs(&group))).unwrap();
    claims.images.iter().map(|(image, _)| image.index()).collect()
}

#[test]
fn a_claim_follows_only_from_the_same_claim_about_the_same_kind_of_process() {
    assert_eq!(images(None, [2; 4]), [1, 2, 3]);
    assert_eq!(images(None, [2, 2, 1, 2]), [1, 3]);
    // To skip a send looks like losing it, but fairness does not stop that.
    assert_eq!(images(Some((0, Act::Tau, 1)), [2; 4]), [1, 2]);
}
