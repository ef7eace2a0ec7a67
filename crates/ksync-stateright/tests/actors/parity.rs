//! The same states and the same verdicts as in stateright.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use ksync::{Checker as Limits, Property, Reach, Reason};
use ksync_stateright::{Actors, Shortfall, StateOf, claims, verify, verify_with};
use stateright::actor::{Actor, ActorModel, ActorModelState, Envelope, Id, LossyNetwork, Network, Out, model_timeout};
use stateright::{Checker, Expectation, Model};

use super::{dice, plain_search};

const ACTORS: usize = 3;
const LAST_STATE: u8 = 2;

/// Its reactions are drawn from a seed. It sends only as its state rises, and saves that, so all is finite.
#[derive(Clone, Copy)]
struct Generated {
    seed: u64,
    panics: bool,
}

impl Generated {
    fn react(&self, id: Id, state: &mut Cow<u8>, cause: impl Hash, out: &mut Out<Self>) {
        let before = **state;
        let dice = |salt: u8, bound| dice(self.seed, (id, before, &cause, salt), bound);
        match dice(0, 6) {
            0 => {}
            1 => _ = state.to_mut(),
            2 => out.set_timer(dice(1, 2), model_timeout()),
            _ if before == LAST_STATE => assert!(!self.panics, "the state overflows"),
            _ => {
                *state.to_mut() += 1;
                (0..dice(2, 3)).for_each(|at| out.send(usize::from(dice(3 + at, 10) / 3).into(), dice(6 + at, 2)));
                match dice(9, 6) {
                    0 => out.cancel_timer(dice(1, 2)),
                    1 => out.choose_random("coin", vec![0, 1]),
                    2 => out.remove_random("coin"),
                    _ => {}
                }
                out.save(**state);
            }
        }
    }
}

impl Actor for Generated {
    type Msg = u8;
    type Timer = u8;
    type State = u8;
    type Storage = u8;
    type Random = u8;

    fn on_start(&self, id: Id, saved: &Option<u8>, out: &mut Out<Self>) -> u8 {
        if dice(self.seed, (id, saved), 2) == 0 {
            out.set_timer(0, model_timeout());
        }
        saved.unwrap_or(0)
    }

    fn on_msg(&self, id: Id, state: &mut Cow<u8>, from: Id, message: u8, out: &mut Out<Self>) {
        self.react(id, state, (from, message), out);
    }

    fn on_timeout(&self, id: Id, state: &mut Cow<u8>, timer: &u8, out: &mut Out<Self>) {
        self.react(id, state, ("timer", timer), out);
    }

    fn on_random(&self, id: Id, state: &mut Cow<u8>, value: &u8, out: &mut Out<Self>) {
        self.react(id, state, ("random", value), out);
    }
}

/// Every state that a property was shown.
#[derive(Default)]
struct Log {
    seed: u64,
    shown: Mutex<HashSet<ActorModelState<Generated, u8>>>,
}

type Generic = ActorModel<Generated, Arc<Log>, u8>;

fn own_states(state: &ActorModelState<Generated, u8>) -> Vec<u8> {
    state.actor_states.iter().map(|own| **own).collect()
}

fn model(seed: u64) -> Generic {
    let envelope = |at| Envelope {
        src: usize::from(dice(seed, (at, 0), 5)).into(),
        dst: usize::from(dice(seed, (at, 1), 4)).into(),
        msg: dice(seed, (at, 2), 2),
    };
    let initial = (0..dice(seed, "initial", 4)).map(envelope);
    let network = match seed % 3 {
        0 => Network::new_ordered(initial),
        1 => Network::new_unordered_nonduplicating(initial),
        _ => Network::new_unordered_duplicating(initial),
    };
    ActorModel::new(Arc::new(Log { seed, ..Log::default() }), 0)
        .actors([Generated { seed, panics: false }; ACTORS])
        .init_network(network)
        .lossy_network(if dice(seed, "loss", 3) == 0 { LossyNetwork::Yes } else { LossyNetwork::No })
        .max_crashes(dice(seed, "crashes", 6).saturating_sub(3).into())
        .property(Expectation::Always, "is shown", |model, state| {
            model.cfg.shown.lock().unwrap().insert(state.clone());
            true
        })
}

fn with_history_and_boundary(model: Generic) -> Generic {
    model
        .record_msg_in(|_, history, envelope| {
            (usize::from(envelope.dst) == 0).then_some((2 * history + envelope.msg) % 3)
        })
        .record_msg_out(|_, history, envelope| (usize::from(envelope.src) == 1).then_some((history + 1) % 3))
        .within_boundary(|log, state| state.network.len() <= 2 + log.seed as usize % 4)
        .property(Expectation::Always, "low", |_, state| own_states(state).iter().sum::<u8>() < 4 || state.history == 0)
        .property(Expectation::Sometimes, "quiet", |_, state| state.network.len() == 0 && *state.actor_states[2] > 0)
}

#[test]
fn a_model_has_the_same_states_and_discoveries_as_in_stateright() {
    let (mut outcomes, mut alike) = (BTreeSet::new(), 0);
    for seed in 0..240 {
        let model = || with_history_and_boundary(model(seed));
        let Some(expected) = plain_search(&model()) else { continue };
        let (ours, theirs) = (verify(model()), model().checker().spawn_bfs().join());
        assert!(ours.is_done() && *ours.model().cfg.shown.lock().unwrap() == expected, "seed {seed}");
        let is_alike = theirs.unique_state_count() == expected.len();
        let counts = [ours.unique_state_count(), ours.state_count(), ours.max_depth()];
        assert!(!is_alike || counts == [expected.len(), theirs.state_count(), theirs.max_depth()], "seed {seed}");
        alike += usize::from(is_alike);

        for (name, wanted) in [("low", false), ("quiet", true)] {
            let condition = Model::property(ours.model(), name).condition;
            let exists = expected.iter().any(|state| condition(ours.model(), state) == wanted);
            assert_eq!(ours.discovery(name).is_some(), exists, "seed {seed}: {ours}");
            assert!(!is_alike || theirs.discovery(name).is_some() == exists, "seed {seed}");
            if let Some(path) = ours.discovery(name) {
                let actions = path.into_actions();
                assert!(ours.diagram(name).unwrap().lines().count() >= actions.len());
                ours.assert_discovery(name, actions);
            }
            outcomes.insert((name, exists));
        }
    }
    assert!(outcomes.len() == 4 && alike > 100, "{alike}");
}

/// stateright can miss a counterexample where paths join, so the judge is a plain search with its steps.
#[test]
fn eventually_is_violated_exactly_if_some_execution_ends_without_it() {
    let is_met = |_: &Generic, state: &ActorModelState<Generated, u8>| state.network.len() == 2;
    let mut outcomes = BTreeSet::new();
    for seed in 0..150 {
        let model = || model(seed).property(Expectation::Eventually, "two", is_met);
        if plain_search(&model()).is_none() {
            continue;
        }
        let (plain, mut seen, mut ends_without) = (model(), HashSet::new(), false);
        let mut unvisited = plain.init_states();
        while let Some(state) = unvisited.pop() {
            if !is_met(&plain, &state) && seen.insert(state.clone()) {
                ends_without |= plain.next_states(&state).is_empty();
                unvisited.extend(plain.next_states(&state));
            }
        }
        let [ours, theirs] = [verify(model()).discovery("two"), model().checker().spawn_bfs().join().discovery("two")]
            .map(|path| path.is_some());
        assert!(ours == ends_without && ours >= theirs, "seed {seed}");
        outcomes.insert(ours);
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn actors_get_into_the_same_combinations_of_states_as_in_stateright() {
    let combinations: Vec<Vec<u8>> = (0..27).map(|number| vec![number % 3, number / 3 % 3, number / 9]).collect();
    let mut sizes = BTreeSet::new();
    for seed in 0..240 {
        let Some(states) = plain_search(&model(seed)) else { continue };
        let expected: BTreeSet<Vec<u8>> = states.iter().map(own_states).collect();
        let each = combinations.iter().cloned().fold(claims(), |claims, wanted| {
            claims.sometimes(&format!("{wanted:?}"), move |states: &[&StateOf<Generated>]| {
                states.iter().map(|state| ***state).eq(wanted.clone())
            })
        });
        let ours = each.verify(&Actors::from(model(seed))).unwrap();
        for combination in &combinations {
            match ours.sometimes(&format!("{combination:?}")).unwrap() {
                Reach::Reached(_) => assert!(expected.contains(combination), "seed {seed}"),
                Reach::Unreachable(_) => assert!(!expected.contains(combination), "seed {seed}"),
                unknown => panic!("seed {seed}: {unknown}"),
            }
        }
        sizes.insert(expected.len());
    }
    assert!(sizes.len() > 10, "{sizes:?}");
}

fn failure(assertion: impl FnOnce()) -> String {
    *std::panic::catch_unwind(std::panic::AssertUnwindSafe(assertion)).unwrap_err().downcast().unwrap()
}

#[test]
fn a_panic_in_an_actor_fails_with_the_way_to_it() {
    let panicking = |seed| Generic { actors: vec![Generated { seed, panics: true }; ACTORS], ..model(seed) };
    let mut panics = 0;
    for seed in (0..80).filter(|&seed| plain_search(&model(seed)).is_some()) {
        let (ours, narrow) = (verify(panicking(seed)), claims().verify(&Actors::from(panicking(seed))).unwrap());
        let has_panicked = matches!(ours.shortfall(), Some(Shortfall::Panicked { .. }));
        assert_eq!(narrow.report().witness(Property::BadStates).is_some(), has_panicked, "seed {seed}");
        assert_eq!(std::panic::catch_unwind(|| plain_search(&panicking(seed))).is_err(), has_panicked, "seed {seed}");
        if has_panicked {
            let text = failure(|| ours.assert_properties());
            assert!(
                text.contains("panics: the state overflows")
                    && text.contains(", and panics\n")
                    && text.contains("is unknown"),
                "{text}"
            );
            panics += 1;
        }
    }
    assert!((5..50).contains(&panics), "{panics}");
}

/// It sends itself a message whenever its timer fires.
#[derive(Clone, Copy)]
struct Flood;

impl Actor for Flood {
    type Msg = ();
    type Timer = ();
    type State = bool;
    type Storage = ();
    type Random = ();

    fn on_start(&self, _: Id, _: &Option<()>, out: &mut Out<Self>) -> bool {
        out.set_timer((), model_timeout());
        true
    }

    fn on_timeout(&self, id: Id, _: &mut Cow<bool>, (): &(), out: &mut Out<Self>) {
        out.send(id, ());
        out.set_timer((), model_timeout());
    }
}

#[test]
fn an_endless_queue_stops_the_whole_state_search_but_not_the_narrower_claim() {
    let model = || {
        let model = ActorModel::<Flood>::new((), ()).actor(Flood).init_network(Network::new_ordered([]));
        model.property(Expectation::Always, "on", |_, state| *state.actor_states[0])
    };
    let stopped = verify_with(model(), &Limits::new().max_states(500));
    assert!(matches!(stopped.shortfall(), Some(Shortfall::Stopped(unknown)) if unknown.reason == Reason::StateLimit));
    assert!(failure(|| stopped.assert_no_discovery("on")).contains("ksync_stateright::Actors") && !stopped.all_hold());
    let narrow = claims().always("on", |states: &[&StateOf<Flood>]| **states[0]);
    assert!(narrow.verify(&Actors::from(model())).unwrap().all_hold());
}

/// Each of these counts to 12 by itself.
struct Counter;

impl Actor for Counter {
    type Msg = ();
    type Timer = ();
    type State = u8;
    type Storage = ();
    type Random = ();

    fn on_start(&self, _: Id, _: &Option<()>, out: &mut Out<Self>) -> u8 {
        out.set_timer((), model_timeout());
        0
    }

    fn on_timeout(&self, _: Id, count: &mut Cow<u8>, (): &(), out: &mut Out<Self>) {
        *count.to_mut() += 1;
        if **count < 12 {
            out.set_timer((), model_timeout());
        }
    }
}

#[test]
fn a_deep_bug_does_not_wait_for_all_that_is_shallower() {
    let model = ActorModel::new((), ()).actors((0..6).map(|_| Counter));
    let found = verify(
        model.property(Expectation::Always, "not done", |_, state| state.actor_states.iter().any(|count| **count < 12)),
    );
    assert_eq!(found.assert_any_discovery("not done").into_actions().len(), 6 * 12);
    assert!(found.unique_state_count() < 10_000, "of 13 to the 6th, {} states", found.unique_state_count());
}

/// It handles its message only every other time that it is asked: first if the flag is set.
struct Moody(AtomicBool);

impl Actor for Moody {
    type Msg = ();
    type Timer = ();
    type State = bool;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> bool {
        out.send(id, ());
        false
    }

    fn on_msg(&self, _: Id, state: &mut Cow<bool>, _: Id, (): (), _: &mut Out<Self>) {
        if self.0.fetch_not(Ordering::Relaxed) {
            *state.to_mut() = true;
        }
    }
}

#[test]
fn an_actor_whose_answer_changes_proves_nothing() {
    for handles_first in [false, true] {
        let model = ActorModel::new((), ())
            .actor(Moody(handles_first.into()))
            .init_network(Network::new_unordered_nonduplicating([]));
        let verified = verify(model.property(Expectation::Always, "true", |_, _| true));
        assert!(matches!(verified.shortfall(), Some(Shortfall::NotPure(_))) && !verified.all_hold(), "{verified}");
    }
}
