//! Every engine by itself against the oracle.
//!
//! In a portfolio the quickest engine answers, so on small models most of the others never get a turn. A test of the
//! whole checker therefore says nothing about them, however many models it tries.

mod alone;
mod diagrams;
mod liveness;
mod question;
mod support;
mod traps;

use std::collections::BTreeMap;

use ksync_oracle::model::Model;
use ksync_oracle::{generate, mishaps, networks, replies, stars};

use self::alone::{Score, Trial};
use self::question::Case;
use crate::engines::facts::SyncQuestion;
use crate::engines::registry::ENGINES;
use crate::model::compiled::QueueId;
use crate::model::goal::Goals;
use crate::soundness::reduction::{Reduction, Switches};
use crate::spaces::atomic_steps::earlier_symmetric_queues;

/// How the names of the engines start that a reduction changes, and the reductions that it needs. The others change
/// the task or the schedule, and are tested through the public interface.
fn users(reduction: Reduction) -> (&'static [&'static str], &'static [Reduction]) {
    use Reduction::*;
    match reduction {
        Groups | Quotient | ImpossibleFaults | Calls | FastPath | Upstream => (&[], &[]),
        Bridges | LazySends | EagerReceives | DeadPins => (&["exchanges"], &[]),
        StubbornSets => (&["real"], &[]),
        Gathers | Confluence => (&["real"], &[StubbornSets]),
        DeadQueues => (&["real", "summaries", "liveness"], &[Summaries]),
        Drains => (&["real"], &[]),
        Summaries | SplitMailboxes => (&["summaries"], &[Summaries]),
        SummaryStubbornSets => (&["summaries", "liveness"], &[Summaries]),
        Localisation => (&["summaries, localised", "atomic steps, localised"], &[Summaries, AtomicSteps]),
        AtomicSteps | Slicing | IgnoredMessages | AtomicStubbornSets | Symmetry => {
            (&["atomic", "exact"], &[AtomicSteps, Localisation, Races])
        }
        Diagrams | UnorderedSenders => (&["diagrams"], &[Diagrams]),
        Races => (&["atomic steps, with races"], &[AtomicSteps]),
        SingleChart => (&["single chart"], &[]),
        Coverability => (&["coverability"], &[]),
        MessageSets => (&["exact", "atomic", "summaries", "coverability"], &[Summaries, Coverability, AtomicSteps]),
        PairBound => (&["variant with pairs"], &[]),
        UnlabelledBound => (&["variant without labels"], &[]),
        FewProcesses => (&["variant with few processes"], &[]),
        Relaxation => (&["relaxed"], &[Relaxation]),
        SpareCapacity => (&["relaxed", "diagrams"], &[Relaxation, Diagrams]),
    }
}

#[derive(Debug, Default)]
struct Tally {
    /// By engine, with all reductions on: how often it ran, how often it answered, and its proofs and violations.
    engines: BTreeMap<&'static str, [usize; 4]>,
    /// By reduction: how often switching it off changed what an engine did.
    effects: BTreeMap<&'static str, usize>,
}

fn judge(model: &Model, seed: u64, limit: usize, tally: &mut Tally) {
    let mut case = Case::new(model, limit);
    let salt = usize::from_le_bytes(generate::bytes(seed)[..size_of::<usize>()].try_into().unwrap()) / 4;
    for (at, questions) in case.batches(salt).iter().enumerate() {
        let asks_for_k = at == 0 && case.system.is_sync_defined();
        let sync = if asks_for_k { SyncQuestion::LeastK } else { SyncQuestion::NotAsked };
        for engine in alone::engines_for(&case, questions) {
            let has_short_turns = (salt / 17 + at).is_multiple_of(2);
            let switches = Switches::ALL_ON;
            let trial = Trial { engine, questions, sync, switches, has_short_turns, max_states: limit };
            let score = trial.run(&mut case, seed);
            let Score { has_run: true, proofs, violations, .. } = score else { continue };
            let counts = tally.engines.entry(engine).or_default();
            for (count, more) in counts.iter_mut().zip([1, usize::from(proofs + violations > 0), proofs, violations]) {
                *count += more;
            }

            let is_used = |&reduction: &Reduction| users(reduction).0.iter().any(|start| engine.starts_with(start));
            let used: Vec<Reduction> = Reduction::ALL.iter().copied().filter(is_used).collect();
            let Some(reduction) = (salt / 19 + at).checked_rem(used.len()).map(|at| used[at]) else { continue };
            let without = Trial { switches: switches.without(reduction), ..trial }.run(&mut case, seed);
            *tally.effects.entry(reduction.name()).or_default() += usize::from(without != score);

            let on = [&[reduction, Reduction::FastPath], users(reduction).1].concat();
            let others = Reduction::ALL.iter().copied().filter(|other| !on.contains(other));
            Trial { switches: others.fold(switches, Switches::without), has_short_turns: !has_short_turns, ..trial }
                .run(&mut case, seed);
        }
    }
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer.
#[test]
fn every_engine_alone_agrees_with_the_oracle() {
    let (seeds, limit) = ksync_oracle::extent(800, 300);
    let mut tally = Tally::default();
    for seed in seeds {
        judge(&ksync_oracle::any_model(seed), seed, limit, &mut tally);
        let shapes = [networks::pool, replies::votes, replies::credits];
        if let Some(shape) = shapes.get(seed as usize % 6) {
            judge(&shape(&generate::bytes(seed)), seed, limit, &mut tally);
        }
        judge(&mishaps::seeded_model(seed), seed, limit, &mut tally);
        if seed % 8 == 0 {
            judge(&generate::many_processes(&generate::bytes(seed)), seed, limit, &mut tally);
        }
    }
    tally.engines.iter().for_each(|(engine, counts)| println!("{engine}: {counts:?}"));
    println!("{:?}", tally.effects);

    assert_eq!(tally.engines.len(), ENGINES.len() + 1);
    for (&engine, &[runs, answered, proofs, violations]) in &tally.engines {
        if engine.starts_with("liveness, symmetric") {
            // Few of these models are symmetric, so it has a test of its own.
            continue;
        }
        let finds_only = ["random walks", "random walks, exact", "variant with few processes"].contains(&engine);
        let proves_only = ["atomic steps, with races", "relaxed", "variant without labels"].contains(&engine);
        assert!(finds_only || proofs >= 6, "{engine} gave only {proofs} proofs");
        assert!(proves_only || violations >= 6, "{engine} found only {violations} violations");
        let is_partial = finds_only || proves_only || engine.ends_with("localised") || engine == "single chart";
        let least_percent = if is_partial { 8 } else { 70 };
        assert!(100 * answered >= least_percent * runs, "{engine} answered only {answered} times in {runs}");
    }
    for reduction in Reduction::ALL.iter().filter(|&&reduction| !users(reduction).0.is_empty()) {
        assert!(tally.effects[reduction.name()] >= 1, "{reduction:?} seldom did anything");
    }
}

#[test]
fn symmetric_queues_get_equally_long() {
    let (seeds, limit) = ksync_oracle::extent(700, 500);
    let mut compared = 0;
    for seed in seeds {
        let case = Case::new(&Model { mailbox: false, ..stars::star(&generate::bytes(seed)) }, limit);
        let reductions = Switches::ALL_ON.given(Goals::default().needs(&case.group));
        let longest = |queue| case.seen.worlds.iter().map(|world| world.queue(case.key(queue)).len()).max();
        for (queue, other) in earlier_symmetric_queues(&case.group, reductions).into_iter().enumerate() {
            let Some(other) = other.filter(|_| case.seen.complete) else { continue };
            assert_eq!(longest(QueueId::new(queue)), longest(other), "seed {seed}, queue {queue}");
            compared += 1;
        }
    }
    assert!(compared >= 15, "{compared}");
}
