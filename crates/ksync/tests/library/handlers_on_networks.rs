//! Message handlers on every kind of network, against a plain search that calls them directly.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use ksync::handlers::{
    Claims, Context, Event, ExploreError, Handlers, Monitor, Observation, Trigger, conform, reactions,
};
use ksync::{Basis, Channel, Checker, Network, Property, Reach, Reason, Semantics, Verdict};

/// The receiver 3 is the channel `pool`, which processes 1 and 2 read.
const POOL: usize = 3;

type Sends = Vec<(usize, u8)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Cause {
    Start,
    Message(usize, u8),
    Restart,
}

enum Response {
    Refuse,
    Defer,
    Go(u8, Sends),
    /// Only for the plain search.
    CutOff,
}

/// Three processes whose reactions are drawn from a seed. They send only as their state rises, and few crash.
struct Random {
    seed: u64,
    calls: RefCell<BTreeSet<(usize, u8, Cause)>>,
}

impl Random {
    fn dice(&self, about: impl Hash, bound: u8) -> u8 {
        let mut hasher = DefaultHasher::new();
        (self.seed, about).hash(&mut hasher);
        (hasher.finish() % u64::from(bound)) as u8
    }

    fn response(&self, me: usize, state: u8, cause: Cause) -> Response {
        let dice = |salt: u8, bound| self.dice((me, state, cause, salt), bound);
        let next = if cause == Cause::Restart {
            dice(0, 3)
        } else {
            (state + dice(0, 2) + u8::from(cause == Cause::Start)).min(3)
        };
        let receivers = 3 + self.dice("has a pool", 2);
        let sends =
            (0..dice(1, 3)).filter(|_| next > state).map(|at| (dice(2 + at, receivers).into(), dice(5 + at, 2)));
        match (cause, dice(9, 10)) {
            (Cause::Message(..), 0) => Response::Refuse,
            (Cause::Message(..), 1 | 2) => Response::Defer,
            _ => Response::Go(next, sends.collect()),
        }
    }

    fn react(
        &self,
        state: &mut u8,
        cause: Cause,
        context: &mut Context<'_, impl Handlers<Process = usize, Message = u8>>,
    ) {
        self.calls.borrow_mut().insert((*context.me(), *state, cause));
        match self.response(*context.me(), *state, cause) {
            Response::Refuse => context.refuse(),
            Response::Defer => context.defer(),
            Response::CutOff => unreachable!(),
            Response::Go(next, sends) => {
                *state = next;
                for (to, message) in sends {
                    if to == POOL { context.send_on("pool", message) } else { context.send(to, message) }
                }
            }
        }
    }
}

impl Handlers for Random {
    type Process = usize;
    type State = u8;
    type Message = u8;
    type Timer = ();

    fn processes(&self) -> Vec<usize> {
        vec![0, 1, 2]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        let mut state = 0;
        self.react(&mut state, Cause::Start, context);
        state
    }

    fn on_message(&self, state: &mut u8, &from: &usize, &message: &u8, context: &mut Context<'_, Self>) {
        self.react(state, Cause::Message(from, message), context);
    }

    fn on_restart(&self, state: &mut u8, context: &mut Context<'_, Self>) {
        self.react(state, Cause::Restart, context);
    }

    fn may_crash(&self, process: &usize, state: &u8) -> bool {
        self.dice((process, state, "crash"), 5) == 0
    }

    fn may_rest(&self, process: &usize, state: &u8) -> bool {
        self.dice((state, process, "rest"), 8) > 0
    }

    fn reads(&self, &process: &usize, _: &str) -> bool {
        process > 0
    }

    fn network(&self) -> Network {
        let semantics = [Semantics::P2p, Semantics::Mailbox][usize::from(self.dice("semantics", 2))];
        let mut network = Network::new(semantics).with_max_crashes(self.dice("crashes", 2).into());
        network.channels.extend((self.dice("has a pool", 2) == 1).then(|| Channel::new("pool")));
        if self.dice("rendezvous", 5) == 0 {
            return network.with_rendezvous();
        }
        network.capacity = NonZeroUsize::new(self.dice("capacity", 6).saturating_sub(3).into());
        [network.is_lossy, network.is_unordered, network.is_duplicating] =
            [0, 1, 2].map(|salt| self.dice(salt, 3) == 0);
        network
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct World {
    /// With what each has yet to send.
    states: [(u8, Sends); 3],
    queues: BTreeMap<(usize, usize), Vec<(usize, u8)>>,
    crashes: usize,
    watched: u8,
}

#[derive(Default)]
struct Seen {
    calls: BTreeSet<(usize, u8, Cause)>,
    states: BTreeSet<[u8; 3]>,
    deadlocks: bool,
    watched: BTreeSet<u8>,
    /// No process may get into this state.
    outside: Option<u8>,
    is_monitored: bool,
    cut_off: usize,
}

/// What a monitor makes of a call. The order of calls matters to it.
fn watch(watched: u8, me: usize) -> u8 {
    (2 * watched + me as u8 + 1) % 7
}

impl Seen {
    fn call(&mut self, model: &Random, world: &World, me: usize, cause: Cause) -> Result<World, Response> {
        self.calls.insert((me, world.states[me].0, cause));
        let mut next = world.clone();
        match model.response(me, world.states[me].0, cause) {
            Response::Go(state, _) if Some(state) == self.outside => {
                self.cut_off += 1;
                return Err(Response::CutOff);
            }
            Response::Go(state, sends) => next.states[me] = (state, sends),
            other => return Err(other),
        }
        if self.is_monitored && cause != Cause::Start && (!next.states[me].1.is_empty() || cause == Cause::Restart) {
            next.watched = watch(world.watched, me);
        }
        Ok(next)
    }

    fn sends(&mut self, model: &Random, world: &World, me: usize, (to, message): (usize, u8)) -> Vec<World> {
        let (network, mut next) = (model.network(), world.clone());
        next.states[me].1.remove(0);
        if network.is_rendezvous {
            let readers = (0..3).filter(|&other| {
                other != me && (other == to || to == POOL && other > 0) && world.states[other].1.is_empty()
            });
            return readers
                .filter_map(|reader| self.call(model, &next, reader, Cause::Message(me, message)).ok())
                .collect();
        }
        let lost = network.is_lossy.then(|| next.clone());
        let queue = next
            .queues
            .entry((to, if network.semantics == Semantics::P2p && to != POOL { me } else { 0 }))
            .or_default();
        queue.push((me, message));
        if network.capacity.is_some_and(|most| queue.len() > most.get()) {
            Vec::new()
        } else {
            lost.into_iter().chain([next]).collect()
        }
    }

    fn receives(&mut self, model: &Random, world: &World, me: usize) -> Vec<World> {
        let (network, mut nexts) = (model.network(), Vec::new());
        for (key, queue) in world.queues.iter().filter(|(key, _)| key.0 == me || key.0 == POOL && me > 0) {
            for (at, &(from, message)) in queue.iter().enumerate() {
                let outcome = self.call(model, world, me, Cause::Message(from, message));
                if let Ok(next) = &outcome {
                    nexts.extend(network.is_duplicating.then(|| next.clone()));
                    nexts.push(next.clone());
                    nexts.last_mut().unwrap().queues.get_mut(key).unwrap().remove(at);
                }
                if !network.is_unordered && !matches!(outcome, Err(Response::Defer)) {
                    break;
                }
            }
        }
        nexts
    }

    /// `None` for the few models that would take most of the time.
    fn enumerate(model: &Random) -> Option<Self> {
        Self::default().search(model)
    }

    fn search(self, model: &Random) -> Option<Self> {
        let (mut found, most) = (self, ksync_oracle::extent(0, 10_000).1);
        let start =
            (0..3).fold(World::default(), |world, me| found.call(model, &world, me, Cause::Start).ok().unwrap());
        let (mut seen, mut unvisited) = (HashSet::new(), vec![start]);
        while let Some(world) = unvisited.pop() {
            if !seen.insert(world.clone()) {
                continue;
            } else if seen.len() > most {
                return None;
            }
            let mut is_stuck = true;
            for me in 0..3 {
                let cut_off = found.cut_off;
                let nexts = match world.states[me].1.first() {
                    Some(&send) => found.sends(model, &world, me, send),
                    None => found.receives(model, &world, me),
                };
                is_stuck &= nexts.is_empty() && found.cut_off == cut_off;
                unvisited.extend(nexts);
                if Some(world.crashes) < model.network().max_crashes && model.may_crash(&me, &world.states[me].0) {
                    unvisited.extend(
                        found
                            .call(model, &world, me, Cause::Restart)
                            .map(|next| World { crashes: next.crashes + 1, ..next }),
                    );
                }
            }
            let is_waiting =
                |(me, (state, unsent)): (usize, &(u8, Sends))| !unsent.is_empty() || !model.may_rest(&me, state);
            found.deadlocks |= is_stuck && world.states.iter().enumerate().any(is_waiting);
            found.watched.insert(world.watched);
            found.states.insert([0, 1, 2].map(|me| world.states[me].0));
        }
        Some(found)
    }
}

#[test]
fn handlers_get_exactly_the_calls_and_the_verdicts_of_their_network() {
    let (mut verdicts, mut restarts, mut copies) = (BTreeSet::new(), 0, 0);
    for seed in ksync_oracle::extent(400, 0).0 {
        let model = Random { seed, calls: RefCell::default() };
        let (Some(seen), sum) = (Seen::enumerate(&model), 5 + (seed % 4) as u8) else { continue };
        let whole = Claims::new().verify(&model).unwrap();
        assert_eq!(*model.calls.borrow(), seen.calls, "seed {seed}");

        let claimed = Claims::new()
            .always("sum", move |states| states.iter().copied().sum::<u8>() != sum)
            .verify(&model)
            .unwrap();
        let holds = [(&claimed, Property::BadStates), (&whole, Property::Deadlock)]
            .map(|(run, property)| run.report().verdict(property).unwrap().holds());
        assert_eq!(
            holds,
            [seen.states.iter().all(|states| states.iter().sum::<u8>() != sum), !seen.deadlocks],
            "seed {seed}: {whole}"
        );
        verdicts.insert(holds);

        for (run, property) in [(&claimed, Property::BadStates), (&whole, Property::Deadlock)] {
            let Some(witness) = run.report().witness(property) else { continue };
            let mut states = [0; 3];
            for event in
                run.explored().events(witness.execution()).into_iter().filter(|event| event.trigger != Trigger::Resume)
            {
                let after = reactions(&model, &event.process, Some(&states[event.process]), &event.trigger).unwrap();
                assert_eq!(after[0].state, event.state, "seed {seed}");
                states[event.process] = event.state;
                restarts += usize::from(event.trigger == Trigger::Restart);
                copies += usize::from(event.takes_copy);
            }
            assert!(run.explored().end_states(witness.execution()).into_iter().all(|(me, state)| states[me] == state));
        }
    }
    assert!(verdicts.len() == 4 && restarts > 5 && copies > 5, "{restarts} {copies}");
}

fn states_alone<H: Handlers>() -> Claims<H> {
    Claims::new().checker(Checker::new().only([Property::BadStates]))
}

/// The automata have only the table in common with the direct search, and their engines have an oracle of their own.
#[test]
fn the_direct_search_agrees_with_the_checker_on_every_property() {
    let mut verdicts = BTreeSet::new();
    for seed in ksync_oracle::extent(300, 0).0 {
        let direct = Claims::new().verify(&Random { seed, calls: RefCell::default() }).unwrap();
        let report = Checker::new().verify(direct.explored().system());
        for (property, verdict) in direct.report().verdicts() {
            assert!(verdict.holds() || verdict.witness().is_some(), "seed {seed}: {direct}");
            assert_eq!(verdict.holds(), report.verdict(property).unwrap().holds(), "seed {seed}, {property}");
            verdicts.insert((property, verdict.holds()));
        }
    }
    assert_eq!(verdicts.len(), 2 * 5);
}

/// Here loss and duplicates are left out where they cannot matter, and moves can be asleep.
#[test]
fn a_search_for_states_alone_finds_every_combination() {
    for seed in ksync_oracle::extent(400, 0).0 {
        let model = Random { seed, calls: RefCell::default() };
        let Some(seen) = Seen::enumerate(&model) else { continue };
        let shown = Arc::new(Mutex::new(BTreeSet::new()));
        let log = Arc::clone(&shown);
        let claims = states_alone().always("is shown", move |states: &[&u8]| {
            log.lock().unwrap().insert([0, 1, 2].map(|me| *states[me]));
            true
        });
        assert!(claims.verify(&model).unwrap().all_hold());
        assert!(shown.lock().unwrap().is_superset(&seen.states), "seed {seed}");
        assert_eq!(*model.calls.borrow(), seen.calls, "seed {seed}");
    }
}

#[test]
fn a_monitor_takes_exactly_the_values_of_some_order_of_calls() {
    let mut counts = BTreeSet::new();
    for seed in ksync_oracle::extent(300, 0).0 {
        let model = Random { seed, calls: RefCell::default() };
        let Some(seen) = Seen { is_monitored: true, ..Seen::default() }.search(&model) else { continue };
        let chosen = |event: &Event<Random>| {
            let is_seen =
                event.trigger != Trigger::Start && (!event.sends.is_empty() || event.trigger == Trigger::Restart);
            is_seen.then_some(event.process)
        };
        let monitor = Monitor::new(0, chosen, |watched, &me| *watched = watch(*watched, me));
        let monitor =
            (0..7).fold(monitor, |monitor, value| monitor.sometimes(&value.to_string(), move |&now| now == value));
        let claims = if seed % 2 == 0 { Claims::new() } else { states_alone() };
        let verification = claims.monitor(monitor).verify(&model).unwrap();
        assert_eq!(*model.calls.borrow(), seen.calls, "seed {seed}");
        for value in 0..7 {
            match verification.sometimes(&value.to_string()).unwrap() {
                Reach::Reached(witness) => {
                    let system = witness.execution().system();
                    assert!(seen.watched.contains(&value) && system == verification.explored().system(), "seed {seed}");
                }
                Reach::Unreachable(_) => assert!(!seen.watched.contains(&value), "seed {seed}"),
                unknown => panic!("seed {seed}: {unknown}"),
            }
        }
        counts.insert(seen.watched.len());
    }
    assert_eq!(counts.len(), 7);
}

#[test]
fn a_boundary_takes_executions_away_and_invents_no_fault() {
    let (mut cut, mut deadlocks) = (0, BTreeSet::new());
    for seed in ksync_oracle::extent(300, 0).0 {
        let model = Random { seed, calls: RefCell::default() };
        let (Some(seen), sum) = (Seen { outside: Some(3), ..Seen::default() }.search(&model), 4 + (seed % 3) as u8)
        else {
            continue;
        };
        let claims = Claims::new().within("below 3", |&state| state < 3);
        let within =
            claims.sometimes("sum", move |states| states.iter().copied().sum::<u8>() == sum).verify(&model).unwrap();
        assert_eq!(*model.calls.borrow(), seen.calls, "seed {seed}");
        let is_reached = matches!(within.sometimes("sum"), Some(Reach::Reached(_)));
        assert_eq!(is_reached, seen.states.iter().any(|states| states.iter().sum::<u8>() == sum), "seed {seed}");
        assert_eq!(within.report().verdict(Property::Deadlock).unwrap().holds(), !seen.deadlocks, "seed {seed}");

        let whole = Claims::new().verify(&model).unwrap();
        for (property, verdict) in within.report().verdicts() {
            match verdict {
                Verdict::Holds(proof) => assert_eq!(proof.bases().contains(&Basis::WithinBoundary), seen.cut_off > 0),
                Verdict::Violated(_) => assert!(whole.report().witness(property).is_some(), "seed {seed}, {property}"),
                Verdict::Unknown(unknown) => assert_eq!(unknown.reason, Reason::BeyondBoundary, "seed {seed}"),
            }
        }
        cut += usize::from(seen.cut_off > 0);
        deadlocks.insert((seen.cut_off > 0, seen.deadlocks));
    }
    assert!(cut > 50 && deadlocks.len() == 4, "{cut}");
}

/// The same, beside processes that flood themselves, so that no search of configurations ends or gets far.
struct Flooded(Random);

impl Handlers for Flooded {
    type Process = usize;
    type State = u8;
    type Message = u8;
    type Timer = u8;

    fn processes(&self) -> Vec<usize> {
        vec![0, 1, 2, 4, 5, 6]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        let mut state = 0;
        self.react(&mut state, Trigger::Start, context);
        state
    }

    fn on_message(&self, state: &mut u8, &from: &usize, &message: &u8, context: &mut Context<'_, Self>) {
        self.react(state, Trigger::Message(from, message), context);
    }

    fn on_restart(&self, state: &mut u8, context: &mut Context<'_, Self>) {
        self.react(state, Trigger::Restart, context);
    }

    fn timers(&self, &process: &usize, _: &u8) -> Vec<u8> {
        if process > POOL { vec![0, 1] } else { vec![] }
    }

    fn on_timer(&self, _: &mut u8, &message: &u8, context: &mut Context<'_, Self>) {
        context.send(*context.me(), message);
    }

    fn may_crash(&self, process: &usize, state: &u8) -> bool {
        *process < POOL && self.0.may_crash(process, state)
    }

    fn may_rest(&self, _: &usize, _: &u8) -> bool {
        true
    }

    fn reads(&self, process: &usize, channel: &str) -> bool {
        *process < POOL && self.0.reads(process, channel)
    }

    fn network(&self) -> Network {
        self.0.network()
    }
}

impl Flooded {
    fn react(&self, state: &mut u8, trigger: Trigger<usize, u8, u8>, context: &mut Context<'_, Self>) {
        let cause = match trigger {
            _ if *context.me() > POOL => return,
            Trigger::Message(from, message) => Cause::Message(from, message),
            Trigger::Restart => Cause::Restart,
            _ => Cause::Start,
        };
        self.0.react(state, cause, context);
    }
}

#[test]
fn beside_endless_queues_the_calls_and_the_states_are_still_exact() {
    let mut answers = BTreeSet::new();
    for seed in ksync_oracle::extent(150, 0).0 {
        let model = Flooded(Random { seed, calls: RefCell::default() });
        let (Some(seen), sum) = (Seen::enumerate(&model.0), 5 + (seed % 4) as u8) else { continue };
        let claims =
            states_alone().always_of("sum", [0, 1, 2], move |states| states.iter().copied().sum::<u8>() != sum);
        let verification = claims.verify(&model).unwrap();
        let holds = seen.states.iter().all(|states| states.iter().sum::<u8>() != sum);
        let is_refuted = verification.report().witness(Property::BadStates).is_some();
        assert_eq!([verification.all_hold(), !is_refuted], [holds; 2], "seed {seed}: {verification}");
        let calls = model.0.calls.borrow();
        assert!(if holds { *calls == seen.calls } else { calls.is_subset(&seen.calls) }, "seed {seed}");
        answers.insert(holds);
    }
    assert_eq!(answers.len(), 2);
}

#[test]
fn an_implementation_is_driven_only_through_what_its_network_allows() {
    let mut restarts = 0;
    for seed in 0..200 {
        let model = Random { seed, calls: RefCell::default() };
        let mut states = [0; 3];
        let implementation = |&me: &usize, trigger: &_| {
            let reaction = reactions(&model, &me, Some(&states[me]), trigger).unwrap().remove(0);
            restarts += usize::from(*trigger == Trigger::Restart);
            states[me] = reaction.state;
            Observation::sent(reaction.sends).in_state(reaction.state)
        };
        conform(&model, (0..30).map(|at| model.dice(at, 60)), implementation).unwrap();
        assert!(Seen::enumerate(&model).is_none_or(|seen| model.calls.borrow().is_subset(&seen.calls)), "seed {seed}");
    }
    assert!(restarts > 10, "{restarts}");
}

/// One process, which counts its restarts, and sends itself a message that it may defer.
struct Loner {
    network: Network,
    channel: Option<&'static str>,
    wavers: bool,
}

impl Handlers for Loner {
    type Process = ();
    type State = u32;
    type Message = ();
    type Timer = ();

    fn processes(&self) -> Vec<()> {
        vec![()]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u32 {
        match self.channel {
            Some(channel) => context.send_on(channel, ()),
            None => context.send((), ()),
        }
        0
    }

    fn on_message(&self, _: &mut u32, (): &(), (): &(), context: &mut Context<'_, Self>) {
        if self.wavers && context.choose([false, true]) {
            context.defer();
        }
    }

    fn on_restart(&self, restarts: &mut u32, _: &mut Context<'_, Self>) {
        *restarts += 1;
    }

    fn may_crash(&self, (): &(), _: &u32) -> bool {
        true
    }

    fn may_rest(&self, (): &(), _: &u32) -> bool {
        true
    }

    fn network(&self) -> Network {
        self.network.clone()
    }
}

fn loner() -> Loner {
    Loner { network: Network::default().with_max_crashes(2), channel: None, wavers: false }
}

#[test]
fn a_limit_on_crashes_keeps_a_count_of_restarts_finite() {
    let claims =
        Claims::new().always("at most two", |counts| *counts[0] <= 2).sometimes("two", |counts| *counts[0] == 2);
    assert!(claims.verify(&loner()).unwrap().all_hold());
    let endless = Loner { network: Network::default(), ..loner() };
    assert!(matches!(Claims::new().max_states(50).verify(&endless), Err(ExploreError::TooManyStates { .. })));
}

#[test]
fn what_cannot_be_modelled_is_an_error() {
    let error = |model| Claims::new().verify(&model).unwrap_err().to_string();
    assert!(error(Loner { wavers: true, ..loner() }).contains("calls `defer` after only some of its choices"));
    assert!(error(Loner { channel: Some("jobs"), ..loner() }).contains("jobs, which is not among the channels"));
    assert!(
        error(Loner { network: Network::default().with_rendezvous().with_loss(), ..loner() })
            .contains("cannot be lossy")
    );
}
