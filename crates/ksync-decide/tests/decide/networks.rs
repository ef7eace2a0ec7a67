//! Every kind of network, queue expressions and bounds against the oracle, with every setting of the
//! reductions.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ksync_decide::automata::format::Output;
use ksync_decide::automata::{Execution, Fault, Feature, Queue, QueueContents, System};
use ksync_decide::{
    Bound, Certificate, Checker, Property, Reason, Rejection, Report, Target, Verdict, Violation, Witness,
};
use ksync_oracle::explore::Configurations;
use ksync_oracle::expressions::Expression;
use ksync_oracle::model::{Model, World};
use ksync_oracle::{explore, generate, mishaps, networks};

use crate::judge::{Judge, checkers, key, number, replay, system, take};

type Tally = BTreeMap<&'static str, usize>;

/// A bad state that speaks of queues, as ksync and as the oracle have it.
struct BadContents {
    target: Target,
    contents: QueueContents,
    holds_in: Box<dyn Fn(&World) -> bool>,
}

fn bad_contents(system: &System, seed: u64) -> Option<BadContents> {
    let (bytes, all) = (generate::bytes(seed ^ 0xffff_0000), system.queues());
    let pick = |at: usize, count: usize| usize::from(bytes[bytes.len() - 1 - at]) % count.max(1);
    let queues: Vec<Queue> =
        (0..1 + pick(0, 5) / 2).map(|at| all.get(pick(1 + at, all.len())).copied()).collect::<Option<_>>()?;
    let keys: Vec<_> = queues.iter().copied().map(key).collect();
    let labels = Vec::from_iter(
        system.labels().map(|label| number(system.label_text(label))).chain([0]).collect::<BTreeSet<_>>(),
    );

    let process = system.processes().nth(pick(4, 2 * system.processes().len()));
    let place =
        process.map(|id| (id, system.process(id).states().nth(pick(5, system.process(id).states().len())).unwrap()));
    let target = place.into_iter().fold(Target::new(), |target, (id, state)| target.and(id, [state]));
    let place = place.map(|(id, state)| (id.index(), number(system.process(id).state_name(state))));
    let is_there = move |world: &World| place.is_none_or(|(process, state)| world.control[process] == state);

    if pick(6, 4) == 0 || queues.iter().any(|&queue| system.queue_kind(queue).is_unordered) {
        let length = pick(7, 4);
        let holds_in = Box::new(move |world: &World| is_there(world) && world.queue(keys[0]).len() > length);
        return Some(BadContents { target, contents: QueueContents::LongerThan(queues[0], length), holds_in });
    }
    let expression = Expression::random(&bytes, queues.len(), &labels);
    let contents = QueueContents::matching(queues, expression.to_scm().parse().unwrap());
    Some(BadContents {
        target,
        contents,
        holds_in: Box::new(move |world| is_there(world) && expression.matches(world, &keys)),
    })
}

fn judge_contents(model: &Model, seen: &Configurations, checkers: &[(String, Checker)], seed: u64, tally: &mut Tally) {
    let system = system(model);
    let Some(bad) = bad_contents(&system, seed) else { return };
    let was_seen = seen.worlds.iter().any(&bad.holds_in);
    let mut known = (was_seen || seen.complete).then_some(was_seen);
    for (context, checker) in checkers {
        let checker = checker.clone().never_with(bad.target.clone(), bad.contents.clone());
        let report = checker.only([Property::BadStates]).verify(&system);
        let (is_reached, what) = match report.verdict(Property::BadStates).unwrap() {
            Verdict::Violated(witness) => {
                assert!((bad.holds_in)(&replay(model, witness).0), "{:?} {context}", bad.contents);
                (true, "contents reached")
            }
            Verdict::Holds(_) if seen.complete => (false, "contents ruled out"),
            Verdict::Holds(_) => (false, "contents ruled out beyond the oracle"),
            Verdict::Unknown(unknown) => {
                assert_eq!(unknown.reason, Reason::StateLimit, "{context}");
                continue;
            }
        };
        assert_eq!(*known.get_or_insert(is_reached), is_reached, "{:?} {:?} {context}", bad.target, bad.contents);
        *tally.entry(what).or_default() += 1;
    }
}

/// Whether some stretch at the end of the witness, with the events of its loop, can be taken ten more times on the
/// oracle's queues, and lengthens this one each time.
fn grows(model: &Model, witness: &Witness, queue: Queue) -> bool {
    let Violation::Unbounded { turn, .. } = witness.violation() else { return false };
    let (system, steps) = (witness.execution().system(), witness.execution().steps());
    (0..=witness.position(turn[0])).any(|start| {
        let once_more = |before: World, _| {
            let after = take(model, system, before.clone(), &steps[start..])?;
            (after.queue(key(queue)).len() > before.queue(key(queue)).len()).then_some(after)
        };
        (0..10).try_fold(replay(model, witness).0, once_more).is_some()
    })
}

fn judge_bounds(model: &Model, seen: &Configurations, checker: &Checker, tally: &mut Tally) {
    for found in checker.queue_bounds(&system(model)).queues {
        let longest = seen.worlds.iter().map(|world| world.queue(key(found.queue)).len()).max().unwrap_or(0);
        let (fits, what) = match &found.bound {
            Bound::Exactly(length, _) => (longest == *length || longest < *length && !seen.complete, "bound proved"),
            Bound::Unbounded(witness) => (grows(model, witness, found.queue), "growth shown"),
            Bound::Unknown { at_least, at_most, why, .. } => {
                let is_between = at_most.is_none_or(|most| longest <= most) && (*at_least <= longest || !seen.complete);
                (is_between && why.reason == Reason::StateLimit, "bound unknown")
            }
            _ => unreachable!(),
        };
        assert!(fits, "{found:?}, and {longest} was seen");
        *tally.entry(what).or_default() += 1;
    }
}

/// Witnesses are stored, read back, followed and drawn.
fn judge_storage(system: &System, checker: &Checker) {
    let report = checker.verify(system);
    for output in [Output::Json, Output::Fsa] {
        let written = output.write(system);
        assert!(!written.losses.is_empty() || written.text.parse::<System>().unwrap() == *system, "{}", written.text);
    }
    let loaded = Report::from_json(&serde_json::to_string(&report).unwrap(), &system.with_loss(false)).unwrap();
    assert_eq!(loaded.network(), system.network());
    for (property, witness) in report.verdicts().filter_map(|(property, verdict)| Some((property, verdict.witness()?)))
    {
        let followed = Execution::follow(system, &witness.execution().records().collect::<Vec<_>>()).unwrap();
        assert!(followed.end() == witness.execution().end() && loaded.witness(property).is_some());
        let diagram = witness.diagram();
        assert!(diagram.svg().ends_with("</svg>\n") && diagram.to_string().contains(&witness.explanation()[..10]));
        assert_eq!(diagram.mermaid().matches("#40;lost#41;").count(), witness.lost_messages().len());
    }
}

fn features(system: &System) -> Vec<&'static str> {
    let channels = || {
        system
            .queues()
            .into_iter()
            .filter_map(|queue| if let Queue::Channel(id) = queue { Some((queue, id)) } else { None })
    };
    let features = [
        ("with a capacity", system.network().has_capacity()),
        ("with loss", system.network().has_loss()),
        ("with disorder", system.network().has(Feature::Disorder)),
        ("with duplicates", system.network().has(Feature::Duplicates)),
        ("with rendezvous", system.network().has(Feature::Rendezvous)),
        ("with deferral", system.features().contains(&Feature::Deferral)),
        ("with crashes", system.features().contains(&Feature::Crashes)),
        ("with limited crashes", system.features().contains(&Feature::CrashBudget)),
        ("with several readers", channels().any(|(queue, _)| system.readers(&queue).len() > 1)),
        ("with several senders", channels().any(|(_, id)| system.senders_on(id).len() > 1)),
        (
            "with an unread channel",
            channels().any(|(queue, id)| system.readers(&queue).is_empty() && !system.senders_on(id).is_empty()),
        ),
        ("with a k to speak of", system.is_sync_defined()),
        ("with neither layout", system.layout().is_none()),
    ];
    features.into_iter().filter(|feature| feature.1).map(|feature| feature.0).collect()
}

/// `KSYNC_SYSTEMS` and `KSYNC_LIMIT` make the run longer. Every tenth system is plain, for the expressions and bounds.
#[test]
fn every_setting_agrees_with_the_oracle_on_every_network() {
    let (seeds, limit) = ksync_oracle::extent(400, 400);
    let model = |seed| if seed % 10 == 9 { generate::seeded_model(seed / 10) } else { networks::seeded_model(seed) };
    judge_all(seeds, model, limit, 16);
}

#[test]
fn every_setting_agrees_with_the_oracle_on_mishaps() {
    let (seeds, limit) = ksync_oracle::extent(500, 300);
    judge_all(seeds, mishaps::seeded_model, limit, 22);
}

/// `cases` is how many different things the tally must have seen.
fn judge_all(seeds: Range<u64>, model: fn(u64) -> Model, limit: usize, cases: usize) {
    let (checkers, mut tally) = (checkers(limit), Tally::new());
    for seed in seeds {
        let model = model(seed);
        let (_, one_checker) = &checkers[if seed % 2 == 0 { 0 } else { seed as usize / 2 % checkers.len() }];
        let mut judge = Judge::new(&model, limit);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            judge.try_all(&checkers, seed as usize);
            judge_contents(&model, &judge.configurations, &checkers, seed, &mut tally);
            judge_bounds(&model, &judge.configurations, &one_checker.clone().max_states(10 * limit), &mut tally);
            judge_storage(&system(&model), one_checker);
        }));
        assert!(outcome.is_ok(), "seed {seed}: {:?}", system(&model));
        features(&system(&model)).into_iter().for_each(|feature| *tally.entry(feature).or_default() += 1);
        *tally.entry("enumerated whole").or_default() += usize::from(judge.configurations.complete);
        *tally.entry("definite verdicts").or_default() += judge.definite;
        *tally.entry("unknown verdicts").or_default() += judge.unknown;
    }
    println!("{tally:#?}");
    assert!(tally.len() == cases && tally.values().all(|&count| count >= 3), "{tally:#?}");
    assert!(tally["definite verdicts"] > tally["unknown verdicts"], "{tally:#?}");
}

#[test]
fn channels_that_are_mailboxes_or_pairs_have_the_least_k_of_those() {
    let mut compared = 0;
    for seed in 0..1500 {
        let named = system(&networks::seeded_model(seed));
        let Some(layout) = named.layout().filter(|_| named.is_sync_defined()) else { continue };
        let unnamed = Output::Dot.write(&named).text.parse::<System>().unwrap();
        let [named, unnamed] = [named, unnamed.with_semantics(layout)]
            .map(|system| Checker::new().max_states(500).only([Property::Sync]).check(&system));
        if [&named, &unnamed]
            .iter()
            .all(|report| report.least_k().is_some() || report.witness(Property::Sync).is_some())
        {
            assert_eq!(named.least_k(), unnamed.least_k(), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_certificate_is_accepted_for_its_network_and_for_no_fault_that_happens() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in ksync_oracle::extent(1400, 0).0 {
        let model = if seed % 2 == 0 { networks::seeded_model(seed / 2) } else { mishaps::seeded_model(seed / 2) };
        let (system, seen) = (system(&model), explore::configurations(&model, 500));
        let faults = [
            ("deadlock", seen.faults.deadlock),
            ("orphan", seen.faults.orphan),
            ("unspecified", seen.faults.unspecified),
        ];
        let absent: Vec<Fault> =
            Fault::ALL.iter().zip(faults).filter(|(_, (_, happens))| !happens).map(|(&fault, _)| fault).collect();
        let Ok(certificate) = Checker::new().max_states(2000).certificate(&system, &absent, &[]) else { continue };
        assert_eq!(certificate.check(&system), Ok(()), "seed {seed}");
        let other = system.with_capacity(NonZeroUsize::new(7));
        assert_eq!(certificate.check(&other), Err(Rejection::OtherNetwork(system.network().clone())));
        accepted += 1;
        for (name, _) in faults.into_iter().filter(|&(_, happens)| happens) {
            let mut json = serde_json::json!(certificate);
            json["faults"] = serde_json::json!([name]);
            let forged: Certificate = serde_json::from_value(json).unwrap();
            assert!(matches!(forged.check(&system), Err(Rejection::HasFault { .. })), "seed {seed}, {name}");
            rejected += 1;
        }
    }
    assert!(accepted > 700 && rejected > 200, "{accepted} {rejected}");
}
