//! The parts of the search on diagrams that the usual random models seldom get to.

use ksync_oracle::model::{Act, Model};
use ksync_oracle::{generate, mishaps, stars};

use super::alone::Trial;
use super::question::Case;
use crate::engines::facts::SyncQuestion;
use crate::model::goal::Goals;
use crate::soundness::reduction::{Reduction, Switches};
use crate::spaces::diagrams::Survey;
use crate::support::budget::{Budget, Limits};

/// The proofs and the violations that agree with a finished search of the oracle.
fn judge(models: impl Fn(u64) -> Model, count: u64, switches: Switches) -> [usize; 2] {
    let (seeds, limit) = ksync_oracle::extent(count, 1500);
    let mut counts = [0, 0];
    for seed in seeds {
        let mut case = Case::new(&models(seed), limit);
        for questions in case.batches(seed as usize * 7919) {
            let (sync, has_short_turns) = (SyncQuestion::NotAsked, seed % 2 == 0);
            let trial =
                Trial { engine: "diagrams", questions: &questions, sync, switches, has_short_turns, max_states: limit };
            let score = trial.run(&mut case, seed);
            if case.seen.complete {
                counts = [counts[0] + score.proofs, counts[1] + score.violations];
            }
        }
    }
    counts
}

#[test]
fn capacities_with_lengths_in_between_agree_with_the_oracle() {
    let roomy = |seed| {
        let mut model = if seed % 3 == 0 { mishaps::seeded_model(seed) } else { ksync_oracle::any_model(seed) };
        model.all_queues.capacity = Some(4 + seed as usize % 4);
        model
    };
    let [proofs, violations] = judge(roomy, 200, Switches::ALL_ON);
    assert!(proofs > 150 && violations > 150, "{proofs} and {violations}");
}

#[test]
fn mailboxes_with_several_senders_agree_with_the_oracle_whether_split_or_joined_or_not() {
    let star = |seed| Model { mailbox: true, ..stars::star(&generate::bytes(seed)) };
    for reduction in [Reduction::Groups, Reduction::UnorderedSenders, Reduction::AtomicSteps] {
        let [proofs, violations] = judge(star, 60, Switches::ALL_ON.without(reduction));
        assert!(proofs > 40 && violations > 40, "{reduction:?}: {proofs} and {violations}");
    }
}

#[test]
fn crowded_mailboxes_agree_with_the_oracle_whether_their_capacities_are_spare_or_not() {
    let crowded = |seed| {
        let mut model = Model { mailbox: true, ..stars::star(&generate::bytes(seed)) };
        model.all_queues.capacity = Some(1 + seed as usize % 5);
        model.all_queues.lossy = seed % 7 == 0;
        // In some, a member does not wait for answers.
        if let Some(&(from, send, _)) = model.machines[1].edges.iter().find(|edge| matches!(edge.1, Act::Send(..))) {
            model.machines[1].edges.extend((seed % 2 == 0).then_some((from, send, from)));
        }
        model
    };
    for reduction in [Reduction::Groups, Reduction::SpareCapacity] {
        let [proofs, violations] = judge(crowded, 60, Switches::ALL_ON.without(reduction));
        assert!(proofs > 30 && violations > 30, "{reduction:?}: {proofs} and {violations}");
    }
}

#[test]
fn a_survey_has_the_greatest_lengths() {
    let (seeds, limit) = ksync_oracle::extent(600, 300);
    let mut compared = [0, 0];
    for seed in seeds {
        let model = if seed % 3 == 0 { mishaps::seeded_model(seed) } else { ksync_oracle::any_model(seed) };
        let case = Case::new(&model, limit);
        let mut survey = Survey::new(&case.group, Switches::ALL_ON.given(Goals::default().needs(&case.group)));
        let Ok(Some(longest)) = survey.run(300_000, &mut Budget::new(&Limits::default())) else { continue };
        for (queue, most) in longest.lengths {
            let key = case.key(case.group.layout.find(queue)[0]);
            let seen = case.seen.worlds.iter().map(|world| world.queue(key).len()).max().unwrap();
            assert!(
                seen <= most && (seen == most || !longest.are_reached || !case.seen.complete),
                "seed {seed}: {seen}, {most}"
            );
            compared[usize::from(longest.are_reached)] += 1;
        }
    }
    assert!(compared.iter().all(|&count| count > 50), "{compared:?}");
}
